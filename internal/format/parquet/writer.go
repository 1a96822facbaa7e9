package parquet

import (
	"cmp"
	"encoding/binary"
	"io"
	"strconv"
	"sync"

	"github.com/urlsieve/urlsieve/internal/format/parquet/column"
)

// An Added is a column that a Writer puts after the others, in place of any that has its name.
type Added struct {
	Name     string
	IsNumber bool // a 64-bit integer; else a string
}

// A Writer writes rows of a Table as a Parquet file. It notes which rows are added, and copies one
// row group in the background while the rows of the next are noted.
type Writer struct {
	table   *Table
	added   []Added
	file    *file // of the last row
	rowSize int64 // the average in its group

	noting, copying *selection
	busy            sync.WaitGroup
	copier          copier // belongs to the background while that is busy
}

// NewWriter returns a writer to out. The table's first file must be open.
func (t *Table) NewWriter(out io.Writer, added []Added) *Writer {
	w := &Writer{table: t, added: added}
	w.noting, w.copying = &selection{added: make([]texts, len(added))}, &selection{added: make([]texts, len(added))}
	footer := newFooter(t.first, t.url, added)
	w.copier = copier{table: t, footer: footer, out: column.Writer{Output: column.NewOutput(out)}, marks: make([]mark, len(t.first.leaves))}
	w.copier.out.Append([]byte(magic))
	return w
}

// Add adds a row, given the file, line and raw form that it had in the pipeline, and the text of each
// added column, which is empty for a null. An error may be that of an earlier row.
func (w *Writer) Add(name string, line int64, raw []byte, added [][]byte) (err error) {
	if w.file == nil || w.file.name != name {
		w.spendFile()
		if w.file, err = w.table.reopen(name); err != nil {
			return err
		}
	}
	row := line - 1
	continues := w.noting.continues(w.file, row)
	if w.noting.isFull(!continues) {
		if err := w.startCopying(); err != nil {
			return err
		}
		continues = false
	}
	s := w.noting
	if !continues {
		s.parts = append(s.parts, part{w.file, w.file.groupOf(row), len(s.rows)})
		g := s.parts[len(s.parts)-1].group
		w.rowSize = g.size / g.rows
	}
	s.rows, s.size = append(s.rows, row), s.size+w.rowSize
	if w.table.hasPieces() {
		s.pieces.data = w.table.appendPiece(s.pieces.data, raw)
		s.pieces.end()
	}
	for i, value := range added {
		cells := &s.added[i]
		if !w.added[i].IsNumber {
			cells.data = append(cells.data, value...)
		} else if number, err := strconv.ParseInt(string(value), 10, 64); err == nil {
			cells.data = binary.LittleEndian.AppendUint64(cells.data, uint64(number))
		}
		cells.end()
	}
	return nil
}

func (w *Writer) spendFile() {
	if w.file != nil {
		w.noting.spent, w.file = append(w.noting.spent, w.file), nil
	}
}

// wait lets the background finish, and empties its selection.
func (w *Writer) wait() error {
	w.busy.Wait()
	for _, f := range w.copying.spent {
		w.table.release(f.name, f.handle)
	}
	w.copying.reset()
	return w.copier.err
}

func (w *Writer) startCopying() error {
	if err := w.wait(); err != nil {
		return err
	}
	w.noting, w.copying = w.copying, w.noting
	if s := w.copying; len(s.rows) > 0 {
		w.busy.Go(func() { w.copier.err = w.copier.writeGroup(s) })
	}
	return nil
}

// Finish writes the last rows and the footer.
func (w *Writer) Finish() error {
	if err := cmp.Or(w.startCopying(), w.wait()); err != nil {
		return err
	}
	w.copier.out.Append(w.copier.footer.encode())
	return w.copier.out.Flush()
}

// Close frees its memory and files. Nothing is written once it returns.
func (w *Writer) Close() {
	w.spendFile()
	_ = w.wait()
	w.noting, w.copying = w.copying, w.noting
	_ = w.wait()
	w.copier.cursor.Close()
	w.copier.loader.Close()
}
