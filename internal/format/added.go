package format

import (
	"bytes"
	"slices"

	"github.com/urlsieve/urlsieve/internal/pipeline"
	"github.com/urlsieve/urlsieve/internal/rows/lex"
)

// A Column is added to each row.
type Column struct {
	Name   string
	Number bool // JSON does not quote it
	Inert  bool // a table keeps a spreadsheet from taking it for a formula
	Leads  bool // if no other is added to a list, it stands before each line, with a tab
	// Value appends the cell of row i, and is safe for concurrent use. An empty cell is a null.
	Value pipeline.Record
}

// Added is the columns that an output adds, and the rule for a clash of names: a column that an earlier
// run added is replaced, and any other is kept, as input_NAME.
type Added struct {
	Columns []Column
	// IsStale reports whether an earlier run added the named one of the input's columns. If it is nil,
	// those are the ones that Columns name, other than that of the URLs.
	IsStale func(name string, all []string) bool
}

func (a Added) has(name string) bool {
	return slices.ContainsFunc(a.Columns, func(c Column) bool { return c.Name == name })
}

// giveWay renames the input's columns, and returns which are left out.
func (a Added) giveWay(names []string, urlColumn int) (stale []bool) {
	stale = make([]bool, len(names))
	for i, name := range names {
		if stale[i] = a.has(name) && i != urlColumn; a.IsStale != nil {
			stale[i] = a.IsStale(name, names)
		}
	}
	for i, name := range names {
		if !stale[i] && a.has(name) {
			for slices.Contains(names, name) {
				name = "input_" + name
			}
			names[i] = name
		}
	}
	return stale
}

func (c *Column) appendCell(dst, value []byte, delimiter byte) []byte {
	if c.Inert {
		return lex.AppendTextCell(dst, value, delimiter)
	}
	return lex.AppendCell(dst, value, delimiter)
}

func (c *Column) appendMember(dst, value []byte) []byte {
	return c.appendJSONValue(append(lex.AppendJSONString(dst, []byte(c.Name)), ':'), value)
}

func (c *Column) appendJSONValue(dst, value []byte) []byte {
	switch {
	case len(value) == 0:
		return append(dst, "null"...)
	case c.Number:
		return append(dst, value...)
	}
	return lex.AppendJSONString(dst, value)
}

// Before returns a record with the column's cell and a tab before each line of the given one.
func (c Column) Before(record pipeline.Record) pipeline.Record {
	return func(dst []byte, b *pipeline.Batch, i int) []byte {
		b.Scratch = record(b.Scratch[:0], b, i)
		for line := range bytes.Lines(b.Scratch) {
			dst = append(append(c.Value(dst, b, i), '\t'), line...)
		}
		return dst
	}
}

// values returns what makes the added cells of a row. It is for one goroutine, and each call spoils the
// cells of the one before.
func (a Added) values() func(b *pipeline.Batch, i int) [][]byte {
	cells := make([][]byte, len(a.Columns))
	return func(b *pipeline.Batch, i int) [][]byte {
		for j := range cells {
			cells[j] = a.Columns[j].Value(cells[j][:0], b, i)
		}
		return cells
	}
}
