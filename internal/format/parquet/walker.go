package parquet

import "github.com/urlsieve/urlsieve/internal/format/parquet/column"

// A walker goes through some columns of a file side by side, row by row.
type walker struct {
	file    *file
	leaves  []*node
	cursors []column.Cursor // one for each of leaves
	loader  column.Loader
	group   *group
	row     int64 // on which the cursors stand, counted from 0
}

func (w *walker) start(f *file, leaves []*node) {
	w.file, w.leaves, w.cursors = f, leaves, make([]column.Cursor, len(leaves))
}

// seek puts each cursor on the first entry of a row. The caller reads the row, and calls endRow.
func (w *walker) seek(row int64) error {
	if w.group == nil || row < w.row || row >= w.group.end() {
		if err := w.file.checkUnchanged(); err != nil {
			return err
		}
		w.group = w.file.groupOf(row)
		w.row = w.group.first
		for i, leaf := range w.leaves {
			w.cursors[i].Open(&w.loader, w.file.data, &leaf.Leaf, &w.group.chunks[leaf.first], column.Mark{})
		}
	}
	for i := range w.cursors {
		if c := &w.cursors[i]; !c.SkipRows(row-w.row) || c.Ended {
			return failureOf(w.leaves[i], c)
		}
	}
	w.row = row
	return nil
}

// endRow checks that the row was whole, and that no entry is left over.
func (w *walker) endRow() error {
	w.row++
	for i, leaf := range w.leaves {
		if c := &w.cursors[i]; leaf.MaxRep > 0 && (c.Err != nil || c.Rep != 0 || w.row == w.group.end() && !c.Ended) {
			return failureOf(leaf, c)
		}
	}
	return nil
}

func (w *walker) close() {
	for i := range w.cursors {
		w.cursors[i].Close()
	}
	w.loader.Close()
}
