package format

import (
	"cmp"

	"github.com/urlsieve/urlsieve/internal/format/parquet"
	"github.com/urlsieve/urlsieve/internal/pipeline"
)

// writeParquet keeps the columns and types of Parquet input, and writes the cells of any other as strings.
func writeParquet(w *Writer, out Output) {
	var added []parquet.Added
	for _, column := range w.added.Columns {
		added = append(added, parquet.Added{Name: column.Name, IsNumber: column.Number})
	}
	var copier *parquet.Writer
	values, table, union := w.added.values(), parquet.TableOf(w.plan.first.Layout), w.plan.union
	if union != nil && union.typed != nil {
		copier = union.typed.NewWriter(explained{out}, added)
	} else if union == nil && table != nil {
		copier = table.NewWriter(explained{out}, added)
	}
	if copier != nil {
		w.printer, w.finish, w.close, w.size = nil, copier.Finish, copier.Close, copier.Size
		w.next = pipeline.SinkFunc(func(b *pipeline.Batch) error {
			return w.each(b, func(i int) error {
				return copier.Add(parquet.TableOf(b.File.Layout), b.Line(i), b.Raw(i), values(b, i))
			})
		})
		return
	}
	cells := parquet.NewCellWriter(explained{out}, newRewriter(w.plan.Layout(), true, 0, w.added).names, added)
	var buffer cellBuffer
	w.finish, w.size = cells.Finish, cells.Size
	w.next = pipeline.SinkFunc(func(b *pipeline.Batch) error {
		if err := w.checkUTF8(b); err != nil {
			return err
		}
		rewriter := newRewriter(b.File.Layout, true, 0, w.added)
		return w.each(b, func(i int) error {
			return cells.Add(append(rewriter.split(&buffer, b.Raw(i), b.URL(i)), values(b, i)...))
		})
	})
}

func (w *Writer) each(b *pipeline.Batch, write func(i int) error) (err error) {
	for i := 0; i < b.Len() && err == nil; i++ {
		if w.pick.Has(b.Status[i]) {
			err = write(i)
		}
	}
	return err
}

// explained gives a write's error in a user's words, as Flush does.
type explained struct{ Output }

func (e explained) Write(p []byte) (int, error) {
	n, err := e.Output.Write(p)
	if err != nil {
		err = cmp.Or(e.Flush(), err)
	}
	return n, err
}
