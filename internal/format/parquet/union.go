package parquet

import (
	"fmt"
	"io"
)

// A Union is the columns of several tables. The zero value has none.
type Union struct{ first *Table }

// Add takes in the columns of t, or returns why they cannot share a file with the others.
func (u *Union) Add(t *Table) error {
	if u.first == nil || u.first.file.rows == 0 {
		u.first = t
	}
	if mine, firsts := t.Difference(u.first); mine != firsts && t.file.rows > 0 {
		return fmt.Errorf("has %s, where %s has %s", mine, u.first.file.name, firsts)
	}
	return nil
}

// NewWriter returns a writer of the rows of any table that was added.
func (u *Union) NewWriter(out io.Writer, added []Added) *Writer { return u.first.NewWriter(out, added) }
