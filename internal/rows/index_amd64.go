//go:build !purego

package rows

import (
	"slices"

	"golang.org/x/sys/cpu"

	"github.com/urlsieve/urlsieve/internal/rows/lex"
)

var hasVectors = cpu.X86.HasAVX2 && cpu.X86.HasBMI1 && cpu.X86.HasPOPCNT && cpu.X86.HasPCLMULQDQ

const (
	indexWindow = 16 << 10
	indexSlack  = 64 // entries that the vector code may write past the last
)

// A rowIndex locates the cells of a window that begins with a row.
type rowIndex struct {
	// after[n] is the offset after the nth separator or line end outside quotes; after[0] is 0.
	after [indexWindow + indexSlack]uint16
	ends  [indexWindow + indexSlack]rowEnd
}

// A rowEnd is a CR or an LF outside quotes.
type rowEnd struct {
	mark   uint16 // its place in after
	quoted uint16 // line-end bytes inside quotes, so far
}

// indexAVX2 indexes size bytes, a multiple of 64, up to the first block in which a quote touches
// unquoted text. quoteMask is all ones, or 0 if quotes are text. It returns the number of ends.
//
//go:noescape
func indexAVX2(index *rowIndex, start *byte, size int, separator byte, quoteMask uint64) (ends int, ascii bool)

// splitRegular adds the next rows for as long as they follow RFC 4180, which may be none. It costs
// no branch for a cell or a quote.
func (c *Chunk) splitRegular() (ascii bool, err error) {
	base := c.pos
	size := min(len(c.data)-base, indexWindow, c.maxRow) &^ 63 // so no row in it is too long
	if !hasVectors || size == 0 {
		return false, nil
	}
	var quoteMask uint64
	if c.layout.Syntax().Quoting {
		quoteMask = ^quoteMask
	}
	count, ascii := indexAVX2(&c.index, &c.data[base], size, c.layout.Separator, quoteMask)

	ends, last := c.index.ends[:min(count, MaxTableRows-len(c.spans))], rowEnd{}
	for next := 0; next < len(ends) && err == nil; next++ {
		if !c.reviewAll {
			if next, last = c.addOrdinary(base, ends, next, last); next == len(ends) {
				break
			}
		}
		err = c.addIndexed(base, last, ends[next])
		last = ends[next]
	}
	return ascii, err
}

// addIndexed adds any row that lies between two ends.
func (c *Chunk) addIndexed(base int, last, end rowEnd) error {
	cells, column := c.index.after[last.mark:end.mark+1], c.layout.Column
	width := len(cells) - 1
	at := base + int(cells[width]) - 1
	if at < c.pos { // the line feed of a CRLF
		return nil
	}
	var urlStart, urlEnd, innerLines int
	if column < width {
		urlStart, urlEnd = base+int(cells[column]), base+int(cells[column+1])-1
	}
	if end.quoted != last.quoted {
		innerLines = lex.CountLineEnds(c.data[c.pos:at])
	}
	err := c.addRow(at, urlStart, urlEnd, width, 0)
	if err == nil {
		c.Lines += innerLines
	}
	return err
}

// addOrdinary is addIndexed for the rows from ends[next] on that need no review, and returns where it
// stopped. Nearly all rows are such, and a loop that makes no call takes half the time.
func (c *Chunk) addOrdinary(base int, ends []rowEnd, next int, last rowEnd) (int, rowEnd) {
	window, after := c.data[base:], &c.index.after
	column, width := c.layout.Column, c.layout.Width
	if column >= width || width != c.layout.Filled || c.pos != base+int(after[last.mark]) {
		return next, last
	}
	c.spans = slices.Grow(c.spans, len(ends)-next)
	spans, added := c.spans[len(c.spans):cap(c.spans)], 0
	for ; next < len(ends) && int(ends[next].mark-last.mark) == width && ends[next].quoted == last.quoted; next++ {
		start, end := int(after[last.mark]), int(after[ends[next].mark])
		urlStart, urlEnd := int(after[int(last.mark)+column]), int(after[int(last.mark)+column+1])-1
		if !beginsPlainly(window[urlStart]) || urlStart == urlEnd || end-1-start == c.headerSize || window[start] == ByteOrderMark[0] {
			break
		}
		if window[end-1] == '\r' && end < len(window) && window[end] == '\n' {
			if next+1 == len(ends) {
				break
			}
			next, end = next+1, end+1
		}
		s := &spans[added]
		s.start, s.end, s.urlStart, s.urlEnd = uint32(base+start), uint32(base+end), uint32(base+urlStart), uint32(base+urlEnd)
		s.line, s.fault, s.complete = uint32(c.Lines+added), 0, true
		added, last = added+1, ends[next]
	}
	c.spans, c.Lines, c.pos = c.spans[:len(c.spans)+added], c.Lines+added, base+int(after[last.mark])
	return next, last
}
