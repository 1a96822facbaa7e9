package format

import (
	"cmp"

	"github.com/urlsieve/urlsieve/internal/format/parquet"
	"github.com/urlsieve/urlsieve/internal/pipeline"
	"github.com/urlsieve/urlsieve/internal/rows"
)

// A Shape says how a file of rows begins, and how to tell where its rows end.
type Shape struct {
	Preamble, Header []byte // how a new file begins; Header is nil if there is none
	Delimiter        byte   // of cells that may be quoted; 0 if each line is a row

	// EndsRow, if not nil, tells whether a line, with its ending if it has one, ends a whole row. A
	// last row that a crash tore is then dropped, and the file is locked against other runs. Otherwise
	// nothing is ever dropped: the torn row is closed, and stays.
	EndsRow func(line []byte) bool
	// Begins, if not nil, tells whether a file that has no header and starts so, with a row or a part
	// of one, is certain to be of this shape.
	Begins func(start []byte) bool
}

// An Output takes the bytes of a Writer.
type Output interface {
	pipeline.Output
	// Begin comes before the first row.
	Begin(Shape)
}

// A Writer is the sink of a Plan.
type Writer struct {
	plan  *Plan
	pick  pipeline.Pick
	added Added

	next    pipeline.Sink
	printer *parquet.Printer // nil if next takes rows that are Stored
	finish  func() error
	close   func()
	size    func() int64 // nil unless it holds rows back

	// These hold a part of a batch, as it is converted.
	table                rows.Table
	status               []pipeline.Status
	row, printed, united []byte
}

// Open begins the output, and returns a sink of the picked rows with the given columns added.
func (p *Plan) Open(out Output, pick pipeline.Pick, added []Column) *Writer {
	w := p.Feed(nil, pick)
	w.added.Columns = added
	p.as.write(w, out)
	return w
}

// Feed returns a sink that gives next the picked rows as text. Others may reach it as Filtered.
func (p *Plan) Feed(next pipeline.Sink, pick pipeline.Pick) *Writer {
	return &Writer{plan: p, pick: pick, next: next, printer: &parquet.Printer{AsJSON: p.as.isJSON}}
}

// Finish ends the output, in a run that has succeeded.
func (w *Writer) Finish() error {
	if w.finish == nil {
		return nil
	}
	return w.finish()
}

// Size returns about how many bytes the output would have if it ended now, if rows are held back from it.
func (w *Writer) Size() (size int64, isHeld bool) {
	if w.size == nil {
		return 0, false
	}
	return w.size(), true
}

// Close frees its memory and files. Nothing is written once it returns.
func (w *Writer) Close() {
	if w.printer != nil {
		w.printer.Close()
	}
	if w.close != nil {
		w.close()
	}
}

// converts reports whether the rows of a batch are printed, or united, before next gets them.
func (w *Writer) converts(b *pipeline.Batch) bool {
	layout := b.File.Layout
	return w.printer != nil && b.Len() > 0 && (layout.Stored != nil || w.plan.unites(layout))
}

// converter returns the layout that a file's rows get, and what writes one of them into w.row.
func (w *Writer) converter(layout *rows.Layout) (*rows.Layout, func(b *pipeline.Batch, i int) error) {
	table, text := parquet.TableOf(layout), w.plan.asText(layout)
	var uniter *Rewriter
	if w.plan.unites(text) {
		united := w.plan.union.layout(w.plan.asText(w.plan.first.Layout))
		uniter, text = w.plan.union.rewriter(text, united), united
	}
	return text, func(b *pipeline.Batch, i int) (err error) {
		if w.row = b.Raw(i); table != nil {
			w.printed, err = w.printer.Append(w.printed[:0], table, b.Line(i), w.row)
			w.row = w.printed
		}
		if uniter != nil && err == nil {
			w.united = uniter.AppendAdded(uniter.AppendInput(w.united[:0], w.row, b.URL(i)), nil)
			w.row = w.united
		}
		return err
	}
}

// Draft implements pipeline.Drafter.
func (w *Writer) Draft(b *pipeline.Batch, d *pipeline.Draft) {
	if next, ok := w.next.(pipeline.Drafter); ok && !w.converts(b) {
		next.Draft(b, d)
	}
}

// WriteDraft implements pipeline.Drafter.
func (w *Writer) WriteDraft(b *pipeline.Batch, d *pipeline.Draft) error {
	if next, ok := w.next.(pipeline.Drafter); ok && !w.converts(b) {
		return next.WriteDraft(b, d)
	}
	return w.Write(b)
}

// Write passes converted rows on in several parts if they are long, since the size of their batch counts
// only the URLs. In each part, a row keeps its index.
func (w *Writer) Write(b *pipeline.Batch) (err error) {
	if !w.converts(b) {
		return w.next.Write(b)
	}
	layout, convert := w.converter(b.File.Layout)
	file, size := *b.File, 0
	file.Layout = layout
	for i, status := range b.Status {
		if !w.pick.Has(status) {
			continue
		}
		if size >= rows.DefaultChunkSize {
			if err := w.pass(b, &file); err != nil {
				return err
			}
			size = 0
		}
		if err = convert(b, i); err != nil {
			break
		}
		for len(w.status) < i {
			w.table.Append(nil, nil, 0, 0)
			w.status = append(w.status, pipeline.Filtered)
		}
		w.table.Append(w.row, b.URL(i), b.Table.Line(i), 0)
		w.status, size = append(w.status, status), size+len(w.row)
	}
	return cmp.Or(w.pass(b, &file), err) // the rows before a damaged one still come out
}

func (w *Writer) pass(b *pipeline.Batch, file *rows.File) error {
	part := *b
	part.Table, part.Status, part.File = &w.table, w.status, file
	err := w.next.Write(&part)
	w.table.Reset()
	w.status = w.status[:0]
	return err
}
