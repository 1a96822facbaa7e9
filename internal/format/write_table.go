package format

import (
	"slices"

	"github.com/urlsieve/urlsieve/internal/pipeline"
	"github.com/urlsieve/urlsieve/internal/rows"
	"github.com/urlsieve/urlsieve/internal/rows/lex"
)

func writeTable(w *Writer, out Output) {
	first, columns := w.plan.Layout(), w.added.Columns
	shape := Shape{Preamble: first.Preamble, Header: first.Header}
	if first.Syntax().Quoting {
		shape.Delimiter = first.Delimiter
	}
	sink := &pipeline.RecordSink{Out: out, Pick: w.pick, RecordOf: func(*rows.Layout) pipeline.Record { return nil }}
	switch {
	case !w.plan.asRead:
		shape = Shape{Delimiter: map[rows.Format]byte{CSV: ',', TSV: '\t'}[w.plan.as.name]}
		if first.Kind != rows.Cells || first.Header != nil {
			shape.Header = newRewriter(first, false, shape.Delimiter, w.added).Header()
		}
		sink.RecordOf = func(layout *rows.Layout) pipeline.Record {
			return newRewriter(layout, false, shape.Delimiter, w.added).record()
		}
	case len(columns) == 1 && columns[0].Leads && first.Kind != rows.Cells:
		if first.Header != nil {
			shape.Header = append([]byte(columns[0].Name+"\t"), first.Header...)
		}
		sink.RecordOf = func(*rows.Layout) pipeline.Record { return columns[0].Before(appendRaw) }
	case len(columns) > 0:
		header := newExtender(first, columns)
		if shape.Header = header.header(); first.Kind != rows.Cells { // the lines become CSV
			shape.Delimiter = first.Delimiter
		}
		sink.RecordOf = func(layout *rows.Layout) pipeline.Record {
			e := header
			e.layout = layout
			return e.record(w.added.values())
		}
	}
	out.Begin(shape)
	w.next = sink
}

func appendRaw(dst []byte, b *pipeline.Batch, i int) []byte { return append(dst, b.Raw(i)...) }

// An extender adds columns to the rows of a table, whose cells stay as they were written. A stale column
// is replaced where it stands.
type extender struct {
	layout  *rows.Layout
	columns []Column
	places  []int // the index of each column's cell
}

func newExtender(layout *rows.Layout, columns []Column) extender {
	e, width := extender{layout: layout, columns: columns}, layout.Width
	for _, column := range columns {
		place := slices.Index(layout.Names, column.Name)
		if place < 0 || place == layout.Column {
			place, width = width, width+1
		}
		e.places = append(e.places, place)
	}
	return e
}

// header returns nil for a table that has none.
func (e *extender) header() []byte {
	header := e.layout.Header
	switch {
	case e.layout.Kind == rows.Words:
		header = []byte("line" + e.layout.LineEnd)
	case e.layout.Kind == rows.Line && header == nil:
		header = []byte("url" + e.layout.LineEnd)
	case header == nil:
		return nil
	}
	return e.appendRow(nil, header, Added{Columns: e.columns}.names(), false)
}

func (e *extender) record(values func(*pipeline.Batch, int) [][]byte) pipeline.Record {
	layout := e.layout
	comeLast := layout.Kind == rows.Cells && layout.Width > 1 && slices.Min(e.places) == layout.Width
	return func(dst []byte, b *pipeline.Batch, i int) []byte {
		row := b.Raw(i)
		if !comeLast || !b.IsComplete(i) || b.Fault(i) != 0 {
			return e.appendRow(dst, row, values(b, i), b.Fault(i) == rows.OpenQuote)
		}
		content := rows.TrimLineEnd(row)
		dst = append(dst, content...)
		for c := range e.columns {
			column, start := &e.columns[c], len(dst)+1
			if dst = column.Value(append(dst, layout.Delimiter), b, i); column.Inert || lex.NeedsQuotes(dst[start:], layout.Delimiter) {
				b.Scratch = append(b.Scratch[:0], dst[start:]...)
				dst = column.appendCell(dst[:start], b.Scratch, layout.Delimiter)
			}
		}
		return append(dst, row[len(content):]...)
	}
}

// appendRow puts the values in their places, however many cells the row has. Surplus cells that hold text
// come last. Cells stay as they were written, unless the row must be quoted anew.
func (e *extender) appendRow(dst, row []byte, values [][]byte, requote bool) []byte {
	layout, syntax, content := e.layout, e.layout.Syntax(), rows.TrimLineEnd(row)
	ending := row[len(content):]
	switch {
	case layout.Kind != rows.Cells, layout.Width == 1 && (requote || !syntax.Quoting || content[0] != '"'):
		// The line is one cell, bare delimiters and all.
		dst = lex.AppendCell(dst, content, layout.Delimiter)
		for c, value := range values {
			dst = e.columns[c].appendCell(append(dst, layout.Delimiter), value, layout.Delimiter)
		}
		return append(dst, ending...)
	case requote:
		var quoted []byte
		for cell := range syntax.Cells(content) {
			text := cell.Raw
			if cell.Quoted {
				text = cell.AppendText(nil)
			}
			quoted = append(lex.AppendCell(quoted, text, layout.Delimiter), layout.Delimiter)
		}
		content = quoted[:len(quoted)-1]
	}
	cells, count, surplus := layout.SplitAtWidth(content)
	last := slices.Max(e.places)
	if last < count {
		surplus = content[len(cells):]
	}
	for index := range max(count, last+1) {
		_, size := syntax.First(cells)
		if c := slices.Index(e.places, index); c >= 0 {
			dst = e.columns[c].appendCell(dst, values[c], layout.Delimiter)
		} else {
			dst = append(dst, cells[:size]...)
		}
		dst, cells = append(dst, layout.Delimiter), cells[min(size+1, len(cells)):]
	}
	return append(append(dst[:len(dst)-1], surplus...), ending...)
}
