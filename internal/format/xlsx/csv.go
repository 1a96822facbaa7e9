package xlsx

import (
	"bytes"
	"errors"
	"io"

	"github.com/urlsieve/urlsieve/internal/rows/lex"
)

// A csvReader gives a sheet as CSV whose rows have one width. An empty row is a blank line, so that
// messages count lines as the sheet does rows.
type csvReader struct {
	cells *cellReader
	links *links
	width int

	written place // of the last cell
	text    bytes.Buffer
	err     error
}

func (r *csvReader) Read(p []byte) (int, error) {
	for r.err == nil && r.text.Len() < len(p) {
		if r.err = r.cells.next(); r.err == nil {
			r.err = r.writeCell()
		} else if errors.Is(r.err, io.EOF) {
			r.endRow()
		}
	}
	if r.text.Len() == 0 {
		return 0, r.err
	}
	return r.text.Read(p)
}

func (r *csvReader) repeat(c byte, times int) {
	for range times {
		r.text.WriteByte(c)
	}
}

func (r *csvReader) endRow() {
	if r.written.row > 0 {
		r.repeat(',', r.width-int(r.written.column))
		r.text.WriteByte('\n')
	}
}

func (r *csvReader) writeCell() error {
	const lastRow = 1 << 20 // of Excel
	c := r.cells
	if int(c.column) > r.width {
		return damaged(c.part, errors.New("it changed while it was read"))
	}
	if c.row != r.written.row {
		r.endRow()
		r.repeat('\n', int(min(c.row, lastRow)-min(r.written.row, lastRow))-1)
		r.written.column = 1
	}
	r.repeat(',', int(c.column-r.written.column))
	r.written = c.place
	text := c.text
	if target, err := r.links.targetAt(c.place); err != nil {
		return err
	} else if target != nil && !isWholeURL(text) {
		text = target
	}
	if isSafe := !c.isString || len(bytes.Trim(text, "+-.0123456789")) == 0 && bytes.LastIndexAny(text, "+-") <= 0; isSafe {
		r.text.Write(lex.AppendCell(r.text.AvailableBuffer(), text, ','))
	} else {
		r.text.Write(lex.AppendTextCell(r.text.AvailableBuffer(), text, ','))
	}
	return nil
}
