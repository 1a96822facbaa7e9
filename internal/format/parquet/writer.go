package parquet

import (
	"cmp"
	"io"
	"sync"

	"github.com/urlsieve/urlsieve/internal/format/parquet/column"
)

// An Added is a column that a Writer puts after the others, in place of any that has its name.
type Added struct {
	Name     string
	IsNumber bool // a 64-bit integer; else a string
}

// A Writer writes rows of Tables that have one schema as a Parquet file. It notes which rows are added, and copies one
// row group in the background while the rows of the next are noted.
type Writer struct {
	added   []Added
	table   *Table // of the last row
	file    *file  // likewise
	rowSize int64  // the average in its group
	size    int64

	noting, copying *selection
	busy            sync.WaitGroup
	copier          copier // belongs to the background while that is busy
}

// NewWriter returns a writer to out, with the schema of t.
func (t *Table) NewWriter(out io.Writer, added []Added) *Writer {
	w := &Writer{added: added}
	w.noting, w.copying = &selection{added: make([]texts, len(added))}, &selection{added: make([]texts, len(added))}
	footer := newFooter(t.file, t.url, added)
	w.copier = copier{table: t, footer: footer, out: column.Writer{Output: column.NewOutput(out)}, marks: make([]mark, len(t.file.leaves))}
	w.copier.out.Append([]byte(magic))
	return w
}

// Add adds a row of t, given the line and raw form that it had in the pipeline, and the text of each
// added column, which is empty for a null. An error may be that of an earlier row.
func (w *Writer) Add(t *Table, line int64, raw []byte, added [][]byte) (err error) {
	if t != w.table {
		w.spendFile()
		if w.file, err = t.reopen(); err != nil {
			return err
		}
		w.table = t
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
	w.size += w.file.info.Size() / w.file.rows
	if w.table.hasPieces() {
		s.pieces.data = w.table.appendPiece(s.pieces.data, raw)
		s.pieces.end()
	}
	for i, value := range added {
		s.added[i].add(value, w.added[i])
	}
	return nil
}

func (w *Writer) spendFile() {
	if t, f := w.table, w.file; t != nil {
		w.noting.spent, w.table = append(w.noting.spent, func() { t.release(f) }), nil
	}
}

// wait lets the background finish, and empties its selection.
func (w *Writer) wait() error {
	w.busy.Wait()
	for _, release := range w.copying.spent {
		release()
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

// Size returns about how many bytes the file would have if it ended now.
func (w *Writer) Size() int64 { return w.size }
