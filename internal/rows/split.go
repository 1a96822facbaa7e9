package rows

import (
	"bytes"
	"fmt"
	"unicode/utf8"

	"github.com/urlsieve/urlsieve/internal/hint"
	"github.com/urlsieve/urlsieve/internal/link"
	"github.com/urlsieve/urlsieve/internal/rows/lex"
)

// MaxTableRows bounds the rows of a Table, and so the memory that a chunk of tiny rows needs.
const MaxTableRows = 8192

// A Chunk is a piece of one file that holds whole rows, each with an ending. The zero value is ready
// for Reader.Next, and keeps its buffers from one use to the next.
type Chunk struct {
	Table
	File         *File
	FirstLine    int64 // of the chunk in its file; 0 if it goes on where the previous chunk ended
	Lines        int   // that Split has passed so far
	FirstNotUTF8 int   // the first row of the Table whose URL is not UTF-8, or -1

	layout  *Layout
	maxRow  int
	recoded bool
	pos     int
	buffer  []byte
	release func()

	preloaded int // bytes in the second half of buffer

	filledByDecoder bool
	chunkSize       int
	base            *link.Base
	divider         *divider // nil unless a row may count as several

	headerSize int
	reviewAll  bool // the URL is no cell
	marks      [markWindow]uint16
	index      rowIndex
	json       jsonPaths
}

// Done reports whether Split has reached the end of the chunk.
func (c *Chunk) Done() bool {
	if c.divider != nil {
		return c.divider.done
	}
	return c.pos == len(c.data)
}

// Release gives back what the chunk borrowed from its Reader, which may be waiting for it.
func (c *Chunk) Release() {
	if c.divider != nil {
		c.divider.release()
	}
	if c.release != nil {
		c.release()
		c.release, c.unescaped = nil, nil // which may have grown as long as the row
	}
}

// LongRowError refuses a row that is longer than Options.MaxRow.
func LongRowError(maxRow int) error {
	return hint.With(fmt.Errorf("the row is longer than %d bytes", maxRow), "raise --max-row-size")
}

// Split replaces the Table with the chunk's next rows, leaving out blank ones and repeats of the
// header. After an error, the Table holds the rows before the bad one, and Lines counts up to it.
func (c *Chunk) Split() (err error) {
	if c.divider != nil {
		err = c.divider.split()
	} else {
		err = c.splitRows()
	}
	if c.base != nil {
		c.resolve(c.base)
	}
	return err
}

func (c *Chunk) splitRows() error {
	if c.filledByDecoder {
		c.finishDecoded()
		return nil
	}
	c.spans, c.unescaped, c.located, c.FirstNotUTF8 = c.spans[:0], c.unescaped[:0], c.located[:0], -1
	c.headerSize, c.reviewAll = len(TrimLineEnd(c.layout.Header)), c.layout.Kind == Fields || c.layout.Kind == Words
	if c.layout.Kind == Fields {
		err := c.splitJSON()
		c.checkText(0)
		return err
	}
	for c.pos < len(c.data) && len(c.spans) < MaxTableRows {
		pos, rows := c.pos, len(c.spans)
		ascii, err := c.splitRegular()
		if c.pos == pos && err == nil {
			ascii, err = false, c.splitAny()
		}
		if !ascii {
			c.checkText(rows)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// replacement is what a decoder puts for any bytes that it does not know, so it would merge URLs.
const replacement = "\ufffd"

// checkText looks at the URLs of the rows from the given one on.
func (c *Chunk) checkText(from int) {
	for i := from; i < len(c.spans); i++ {
		switch s, url := &c.spans[i], c.URL(i); {
		case isLongASCII(url):
		case c.recoded && bytes.Contains(url, []byte(replacement)):
			s.fault, s.urlStart, s.urlEnd = Undecodable, 0, 0
		case c.FirstNotUTF8 < 0 && !utf8.Valid(url):
			c.FirstNotUTF8 = i
		}
	}
}

// splitAny adds at least one row, whatever its quotes, on any processor.
func (c *Chunk) splitAny() error {
	data, syntax, column := c.data, c.layout.Syntax(), c.layout.Column
	quote := byte(lex.NoSeparator)
	if syntax.Quoting {
		quote = '"'
	}
	var (
		start, cellStart = c.pos, c.pos
		cell             int // index of the cell being read
		urlStart, urlEnd int
		skipTo           int // marks before this are inside a quoted cell, or a CRLF
		innerLines       int
		fault            Fault
		doubtful         bool // quoted words at the start of a cell hold a separator
	)
	for base := start; base < len(data); base += markWindow {
		for _, mark := range appendMarks(c.marks[:0], data[base:min(base+markWindow, len(data))], syntax.Separator, quote) {
			at := base + int(mark)
			b := data[at]
			if at < skipTo {
				if at >= c.pos && lex.IsLineEnd(b) && lex.AfterLineEnd(data, at) == at+1 {
					innerLines++
				}
				continue
			}
			if b == '"' {
				if fault == 0 && (at == cellStart || data[at-1] == ' ' && syntax.BeginsCell(data, at)) {
					switch end, how := syntax.FindClose(data, at, at+1, c.pos+c.maxRow); how {
					case lex.Closed:
						skipTo = end + 1
					case lex.Followed:
						skipTo, doubtful = end+1, doubtful || bytes.IndexByte(data[at:end], syntax.Separator) >= 0
					case lex.Broken, lex.Undecided:
						fault = OpenQuote
					case lex.Literal:
					}
				}
				continue
			}
			if cell == column {
				urlStart, urlEnd = cellStart, at
			}
			cell++
			cellStart = at + 1
			if !lex.IsLineEnd(b) {
				continue
			}

			if at-c.pos > c.maxRow {
				return LongRowError(c.maxRow)
			}
			if doubtful && cell < c.layout.Width { // they were stray quotes, and the cells have shifted
				fault = OpenQuote
			}
			if err := c.addRow(at, urlStart, urlEnd, cell, fault); err != nil {
				return err
			}
			if c.Lines += innerLines; len(c.spans) == MaxTableRows {
				return nil
			}
			cellStart, skipTo = c.pos, c.pos
			cell, urlStart, urlEnd, innerLines, fault, doubtful = 0, 0, 0, 0, 0, false
		}
		if c.pos == len(data) || hasVectors && c.pos > start {
			return nil
		}
	}
	return LongRowError(c.maxRow) // the Reader gave up on finding the row's end
}

// addRow takes the row from c.pos to the line end at index at, which has width cells.
func (c *Chunk) addRow(at, urlStart, urlEnd, width int, fault Fault) error {
	data, start := c.data, c.pos
	end := lex.AfterLineEnd(data, at)
	s := c.addSpan(start, end, c.Lines)
	s.urlStart, s.urlEnd, s.fault, s.complete = uint32(urlStart), uint32(urlEnd), fault, width == c.layout.Width
	if !beginsPlainly(data[urlStart]) || urlStart == urlEnd || width > c.layout.Filled || fault != 0 ||
		c.reviewAll || at-start == c.headerSize || data[start] == ByteOrderMark[0] {
		if err := c.review(s, data[start:at], width); err != nil {
			return err
		}
	}
	c.Lines++
	c.pos = end
	return nil
}

// beginsPlainly reports whether a cell that begins with first is neither quoted nor blank.
func beginsPlainly(first byte) bool { return first > '"' && first <= 'z' }

// review finishes or removes the last row of the Table, which is not an ordinary one.
func (c *Chunk) review(s *span, row []byte, width int) error {
	layout := c.layout
	url := c.data[s.urlStart:s.urlEnd]
	switch {
	case layout.KeepBlank && lex.Cell{Raw: row}.IsBlank():
		s.fault = Blank
	case c.isFiller(row):
		c.spans = c.spans[:len(c.spans)-1]
		return nil
	case layout.Kind == Fields:
		if err := c.reviewJSON(s, row); err != nil {
			c.spans = c.spans[:len(c.spans)-1]
			return err
		}
	case layout.Kind == Words:
		c.readWord(s, row)
	case s.fault != 0:
	case width <= layout.Column:
		s.fault = TooShort
	case width > layout.Filled && !layout.Syntax().BlankFrom(row, layout.Filled):
		s.fault = TooWide
	case len(url) > 0 && url[0] <= '"' && layout.Syntax().Quoting:
		c.unquote(s, url)
	}
	if s.fault != 0 {
		s.urlStart, s.urlEnd = 0, 0
	}
	return nil
}

// unquote points s at the text of its URL cell, which may be quoted.
func (c *Chunk) unquote(s *span, cell []byte) {
	if cell[0] == '"' && bytes.IndexByte(cell[1:], '"') == len(cell)-2 {
		s.urlStart, s.urlEnd = s.urlStart+1, s.urlEnd-1
		return
	}
	first, _ := c.layout.Syntax().First(cell)
	if first.HasLooseQuote() {
		s.fault = OpenQuote
		return
	}
	from := len(c.unescaped)
	c.unescaped = first.AppendText(c.unescaped)
	c.setUnescaped(s, from)
}

func (c *Chunk) readWord(s *span, line []byte) {
	start, end, found := lex.LocateWord(line, c.layout.Column)
	if !found {
		s.fault = TooShort
		return
	}
	from := len(c.unescaped)
	c.unescaped = lex.AppendWord(c.unescaped, line[start:end])
	c.setUnescaped(s, from)
}

// isFiller reports whether a row is blank or repeats the header, as in files joined with cat.
func (c *Chunk) isFiller(row []byte) bool {
	row = bytes.TrimPrefix(row, []byte(ByteOrderMark))
	if bytes.Equal(row, TrimLineEnd(c.layout.Header)) {
		return true
	}
	if c.layout.Kind != Cells {
		return lex.Cell{Raw: row}.IsBlank()
	}
	return c.layout.Syntax().BlankFrom(row, 0)
}
