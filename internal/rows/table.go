package rows

import (
	"bytes"
	"errors"

	"github.com/urlsieve/urlsieve/internal/link"
	"github.com/urlsieve/urlsieve/internal/rows/jsonscan"
)

// A Fault says why a row has no URL cell to look at.
type Fault uint8

// The faults. The zero value is a sound row.
const (
	OpenQuote Fault = iota + 1
	TooWide
	TooShort
	BadJSON
	NoField
	Undecodable
	Null
	Blank // a line that is kept only for its place
)

var faultErrors = [...]error{
	OpenQuote:   errors.New("a quote is never closed"),
	TooWide:     errors.New("the row has more cells than the table has columns"),
	TooShort:    errors.New("the row ends before the URL column"),
	BadJSON:     errors.New("the line is not valid JSON"),
	NoField:     errors.New("the URL field is missing or is not a string"),
	Undecodable: errors.New("the URL has a character that cannot be decoded"),
	Null:        errors.New("the URL is null"),
	Blank:       errors.New("the line is blank"),
}

// Err returns the fault in a user's words, or nil for a sound row.
func (f Fault) Err() error { return faultErrors[f] }

// A span locates a row in Table.data. A URL that starts past the end of data is in Table.unescaped.
type span struct {
	start, end       uint32
	urlStart, urlEnd uint32
	line             uint32
	fault            Fault
	complete         bool
}

// A Table is a run of rows. The slices it returns are valid until its Chunk is split or read again.
type Table struct {
	data      []byte
	unescaped []byte
	spans     []span
	located   []jsonscan.Value // in data, for each row as many as its File has paths; or none
}

// Len returns the number of rows.
func (t *Table) Len() int { return len(t.spans) }

// Size returns the bytes that the Table refers to, which are at least those of its rows.
func (t *Table) Size() int { return len(t.data) }

// Raw returns row i as it was written, with its ending.
func (t *Table) Raw(i int) []byte { return t.data[t.spans[i].start:t.spans[i].end] }

// URL returns the unquoted URL cell of row i. It is empty if the row has a fault.
func (t *Table) URL(i int) []byte {
	s := &t.spans[i]
	if size := uint32(len(t.data)); s.urlStart >= size {
		return t.unescaped[s.urlStart-size : s.urlEnd-size]
	}
	return t.data[s.urlStart:s.urlEnd]
}

// Fault returns what is wrong with the form of row i.
func (t *Table) Fault(i int) Fault { return t.spans[i].fault }

// IsComplete reports whether row i is known to have just as many cells as its layout has columns.
func (t *Table) IsComplete(i int) bool { return t.spans[i].complete }

// Line returns the number of lines in the chunk before row i.
func (t *Table) Line(i int) int { return int(t.spans[i].line) }

// Reset empties a Table that is filled by Append.
func (t *Table) Reset() {
	t.data, t.unescaped, t.spans, t.located = t.data[:0], t.unescaped[:0], t.spans[:0], t.located[:0]
}

// Append adds a copy of a row to a Table that is not a Chunk's.
func (t *Table) Append(raw, url []byte, line int, fault Fault) {
	start := uint32(len(t.data))
	end := start + uint32(len(raw))
	t.data = append(append(t.data, raw...), url...)
	t.spans = append(t.spans, span{start, end, end, uint32(len(t.data)), uint32(line), fault, false})
}

// addSpan adds a row that has no URL yet. It sets each field in place, since to copy a span that was just
// built stalls the processor.
func (t *Table) addSpan(start, end, line int) *span {
	t.spans = append(t.spans, span{})
	s := &t.spans[len(t.spans)-1]
	s.start, s.end, s.line = uint32(start), uint32(end), uint32(line)
	return s
}

// setUnescaped makes t.unescaped[from:] the URL of s.
func (t *Table) setUnescaped(s *span, from int) {
	s.urlStart, s.urlEnd = uint32(len(t.data)+from), uint32(len(t.data)+len(t.unescaped))
}

// resolve points the Table's rows at the URLs that their links lead to.
func (t *Table) resolve(base *link.Base) {
	for i := range t.spans {
		if url := t.URL(i); len(url) > 0 && !bytes.HasPrefix(url, []byte("https://")) {
			from := len(t.unescaped)
			t.unescaped = base.Append(t.unescaped, url)
			t.setUnescaped(&t.spans[i], from)
		}
	}
}
