package output

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"slices"

	"github.com/urlsieve/urlsieve/internal/format"
	"github.com/urlsieve/urlsieve/internal/rows"
)

const (
	// HeadSize is how far into a file its header is looked for, below any title rows.
	HeadSize = 256 << 10
	// emptyStream is the most that a compressor writes before it is given anything.
	emptyStream = 20
	// longestRow bounds what a survey holds, and how far from its end a plain file is read.
	longestRow = 2 * rows.DefaultMaxRow
)

// A survey is what a file needs before rows can be added to it. Sizes are those of its content.
type survey struct {
	size   int64
	keep   int64  // what follows is a torn row
	lacks  []byte // ends what is kept
	cutOff bool   // the compressed stream has no end
}

func (f *File) survey(shape format.Shape, stored int64) (found survey, err error) {
	content, err := f.content()
	if err != nil {
		return found, err
	}
	defer content.Close()
	lines := bufio.NewReaderSize(content, HeadSize+len(shape.Preamble)+len(shape.Header))
	head, err := lines.Peek(lines.Size())
	if found.cutOff = errors.Is(err, io.ErrUnexpectedEOF); err != nil && !found.cutOff && !errors.Is(err, io.EOF) {
		return found, err
	}
	found.size, found.keep = int64(len(head)), int64(len(head))
	if found.cutOff && len(head) == 0 && stored > emptyStream {
		return found, io.ErrUnexpectedEOF // what it was to hold is unknown
	}
	if rest, torn := bytes.CutPrefix(slices.Concat(shape.Preamble, shape.Header), head); torn && err != nil {
		if len(head) > 0 {
			found.lacks = rest
		}
		return found, nil
	}
	if err := checkHead(shape, head); err != nil {
		return found, err
	}

	tail := tail{shape: shape}
	if f.compressor == nil && stored > longestRow {
		// Even if this is inside a quoted cell, the quotes that follow soon put the scan in step.
		tail.size = stored - longestRow
		lines.Reset(io.NewSectionReader(f.file, tail.size, longestRow))
	}
	err = tail.read(lines)
	if found.cutOff = found.cutOff || errors.Is(err, io.ErrUnexpectedEOF); !found.cutOff && !errors.Is(err, io.EOF) {
		return found, err
	}
	found.size = tail.size
	found.keep, found.lacks, err = tail.judge()
	return found, err
}

// checkHead wants the header as a whole row, not as a part of one.
func checkHead(s format.Shape, head []byte) error {
	head = bytes.TrimPrefix(head, []byte(rows.ByteOrderMark))
	if s.Header == nil {
		if s.Begins != nil && !s.Begins(head) {
			return errOtherRows
		}
		return nil
	}
	header := bytes.TrimRight(bytes.TrimPrefix(s.Header, []byte(rows.ByteOrderMark)), "\r\n")
	for len(head) > 0 {
		if rest, found := bytes.CutPrefix(head, header); found && (len(rest) == 0 || isLineEnd(rest[0])) {
			return nil
		}
		end := bytes.IndexAny(head, "\r\n")
		if end < 0 {
			break
		}
		head = head[end+1:]
	}
	return ErrOtherHeader
}

func isLineEnd(c byte) bool { return c == '\n' || c == '\r' }

// A tail finds the last row of a file, if that is not whole.
type tail struct {
	shape  format.Shape
	size   int64
	row    []byte // what follows the last whole row, up to longestRow
	torn   int64  // the size of all that
	quoted bool
	opens  bool // a quote at the next byte would open a cell, or be the second of a pair
}

func (t *tail) read(lines *bufio.Reader) error {
	for t.opens = true; ; {
		piece, err := lines.ReadSlice('\n')
		t.size, t.torn = t.size+int64(len(piece)), t.torn+int64(len(piece))
		t.followQuotes(piece)
		switch {
		case err == nil && !t.quoted:
			t.row, t.torn = t.row[:0], 0
		case len(t.row) < longestRow:
			t.row = append(t.row, piece...)
		}
		if err != nil && !errors.Is(err, bufio.ErrBufferFull) {
			return err
		}
	}
}

// followQuotes reads as spreadsheets do: a quote inside a cell that began without one is text.
func (t *tail) followQuotes(piece []byte) {
	for t.shape.Delimiter != 0 && len(piece) > 0 {
		before, after, found := bytes.Cut(piece, []byte(`"`))
		if n := len(before); n > 0 {
			t.opens = before[n-1] == t.shape.Delimiter || isLineEnd(before[n-1])
		}
		if found && (t.quoted || t.opens) {
			t.quoted, t.opens = !t.quoted, true
		}
		piece = after
	}
}

func (t *tail) judge() (keep int64, lacks []byte, err error) {
	ended := len(t.row) == 0 || t.torn == int64(len(t.row)) && t.row[len(t.row)-1] == '\n'
	if t.shape.EndsRow == nil {
		switch {
		case t.quoted && !t.holdsRows():
			lacks = []byte("\"\n")
		case !ended:
			lacks = []byte("\n")
		}
		return t.size, lacks, nil
	}
	for line := range bytes.Lines(t.row) {
		switch whole := t.shape.EndsRow(line); {
		case whole && t.quoted: // whole rows follow the quote, and are not to be dropped
			return 0, nil, errStrayQuote
		case whole && line[len(line)-1] != '\n':
			return t.size, []byte("\n"), nil
		}
	}
	if t.torn > int64(len(t.row)) {
		return 0, nil, errOtherRows
	}
	return t.size - t.torn, nil, nil
}

// holdsRows reports whether an open quote is that of a malformed row with sound ones below it.
// Closing it would make them all one cell.
func (t *tail) holdsRows() bool {
	_, below, _ := bytes.Cut(t.row, []byte("\n"))
	for line := range bytes.Lines(below) {
		if bytes.HasSuffix(line, []byte("\n")) && bytes.Contains(line, []byte("://")) &&
			bytes.Count(line, []byte{t.shape.Delimiter}) >= bytes.Count(t.shape.Header, []byte{t.shape.Delimiter}) {
			return true
		}
	}
	return false
}
