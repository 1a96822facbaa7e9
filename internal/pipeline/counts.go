package pipeline

import (
	"math"

	"github.com/urlsieve/urlsieve/internal/choose/keep"
)

// Counts says what became of the rows so far.
type Counts struct {
	Unique, Duplicates, Invalid, Filtered int64
	Held                                  int64 // waiting for the end of the input

	// These two are parts of Filtered.
	ByFilter []int64 // as in Selection.Filters
	OverCap  int64

	LimitReached bool

	// Each place is FILE:LINE, or "" if there is none.
	FirstInvalid       string
	FirstInvalidReason error
	FirstNotUTF8       string // of a URL

	Ranks keep.Doubts // about the cells that the Chooser compared
	lacks lackWatch
}

// Rows returns the number of rows that were judged.
func (c Counts) Rows() int64 { return c.Unique + c.Duplicates + c.Invalid + c.Filtered }

// A tally counts rows by their status.
type tally [math.MaxUint8 + 1]int64

func (c *Counts) add(t *tally) {
	c.Unique += t[Unique] + t[Always]
	c.Duplicates += t[Duplicate]
	c.Invalid += t[Invalid]
	c.Filtered += t[Filtered] + t[overCap]
	c.OverCap += t[overCap]
	for i := range c.ByFilter {
		rows := t[int(byFilter)+i]
		c.Filtered += rows
		c.ByFilter[i] += rows
	}
}
