package parquet

import (
	"cmp"
	"io"
	"sync"

	"github.com/urlsieve/urlsieve/internal/format/parquet/arrow"
	"github.com/urlsieve/urlsieve/internal/format/parquet/column"
	"github.com/urlsieve/urlsieve/internal/source"
)

// An Added is a column that a Writer puts after the others, in place of any that has its name.
type Added struct {
	Name     string
	IsNumber bool // a 64-bit integer; else a string
}

// A Writer writes rows of Tables as a Parquet file. It notes which rows are added, and copies one row group in the
// background while the rows of the next are noted.
type Writer struct {
	added   []Added
	columns *field   // those that are copied
	url     []string // the names that lead to the URLs, if they are one column by whatever name
	bound   *binding // of the last row
	// The averages in its group: of a row, and of a row less its URL column, for a piece.
	rowSize, restSize int64
	compression       float64

	noting, copying *selection
	written         int64 // before copying
	busy            sync.WaitGroup
	copier          copier // belongs to the background while that is busy
}

// NewWriter returns a writer to out with the schema of t, for the rows of any table that has no Difference from t.
func (t *Table) NewWriter(out io.Writer, added []Added) *Writer {
	return newWriter(out, t.describe(), t.hasPieces(), added, false)
}

func newWriter(out io.Writer, s tableSchema, hasPieces bool, added []Added, joinsURLs bool) *Writer {
	if hasPieces {
		s.freeURLList()
	}
	w := &Writer{added: added, noting: &selection{added: make([]texts, len(added))}, copying: &selection{added: make([]texts, len(added))}}
	if joinsURLs {
		w.url = s.urlNames
	}
	f := newFooter(s, added)
	w.columns = &field{children: f.root.children[:len(f.root.children)-len(added)]}
	w.copier = copier{footer: f, out: column.NewWriter(out)}
	for _, leaf := range f.leaves[:len(f.leaves)-len(added)] {
		t := target{field: leaf}
		if leaf.arrow.mostCategories() > 0 {
			t.tally = map[uint64]struct{}{}
		}
		w.copier.targets = append(w.copier.targets, t)
	}
	w.copier.out.Append([]byte(magic))
	return w
}

// freeURLList takes a fixed size from the list of URLs, since each row that is written has one of them.
func (s *tableSchema) freeURLList() {
	isFixed := false
	root := s.root.editing(s.urlNames, func(urls *field) {
		if isFixed = urls.kind == list && urls.width > 0; isFixed {
			urls.width, urls.arrow.stated = 0, arrow.Type{}
		}
	})
	if isFixed {
		whole := root.children[root.childNamed(s.urlNames[0])]
		s.root, s.changed, whole.pandas.entry, whole.feature.entry = root, true, "", ""
	}
}

// bind opens a table's file, and finds the way of each of its columns into the output.
func (w *Writer) bind(t *Table) (err error) {
	s := t.describe()
	if w.url != nil {
		if s.root, err = s.withURLsAt(w.url); err != nil {
			return source.NameError(t.file.name, err)
		}
	}
	routes, ok := appendChildRoutes(nil, w.columns, s.root, nil)
	if !ok { // they did when the file was first looked at
		return source.NameError(t.file.name, errChanged)
	}
	f, err := t.reopen()
	if err == nil {
		w.bound = &binding{t, f, routes}
	}
	return err
}

// Add adds a row of t, given the line and raw form that it had in the pipeline, and the text of each
// added column, which is empty for a null. An error may be that of an earlier row.
func (w *Writer) Add(t *Table, line int64, raw []byte, added [][]byte) error {
	if w.bound == nil || t != w.bound.table {
		w.spendFile()
		if err := w.bind(t); err != nil {
			return err
		}
	}
	row := line - 1
	continues := w.noting.continues(w.bound.file, row)
	if w.noting.isFull(!continues) {
		if err := w.startCopying(); err != nil {
			return err
		}
		continues = false
	}
	s := w.noting
	if !continues {
		g := w.bound.file.groupOf(row)
		s.parts = append(s.parts, part{w.bound, g, len(s.rows)})
		w.rowSize, w.restSize = g.size/g.rows, max(g.size-g.chunks[t.url.first].Size, 0)/g.rows
		w.compression = float64(g.stored+1) / float64(g.size+1)
	}
	size := w.rowSize
	if t.hasPieces() {
		s.pieces.data = t.appendPiece(s.pieces.data, raw)
		s.pieces.end()
		size = w.restSize + int64(len(s.pieces.at(len(s.rows))))
	}
	for i, value := range added {
		s.added[i].add(value, w.added[i])
		size += int64(len(value))
	}
	s.rows, s.size, s.stored = append(s.rows, row), s.size+size, s.stored+float64(max(size, 1))*w.compression
	return nil
}

// Size returns about how many bytes the file would have if it ended now. It does not depend on how far the
// background has come.
func (w *Writer) Size() int64 { return w.written + int64(w.copying.stored+w.noting.stored) }

func (w *Writer) spendFile() {
	if b := w.bound; b != nil {
		w.noting.spent, w.bound = append(w.noting.spent, func() { b.table.release(b.file) }), nil
	}
}

// wait lets the background finish, and empties its selection.
func (w *Writer) wait() error {
	w.busy.Wait()
	for _, release := range w.copying.spent {
		release()
	}
	w.copying.reset()
	w.written = w.copier.out.Size()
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
	if w.copier.out == nil {
		return
	}
	w.spendFile()
	_ = w.wait()
	w.noting, w.copying = w.copying, w.noting
	_ = w.wait()
	w.copier.cursor.Close()
	w.copier.loader.Close()
	w.copier.out.Close()
	w.copier.out = nil
}
