package format

import (
	"bytes"

	"github.com/tidwall/gjson"
	"github.com/tidwall/pretty"

	"github.com/urlsieve/urlsieve/internal/pipeline"
	"github.com/urlsieve/urlsieve/internal/rows"
	"github.com/urlsieve/urlsieve/internal/rows/lex"
)

func writeJSONLines(w *Writer, out Output) {
	shape := Shape{}
	if first := w.plan.Layout(); first.Kind == rows.Fields {
		shape.Preamble = first.Preamble
	}
	out.Begin(shape)
	w.next = &pipeline.RecordSink{Out: out, Pick: w.pick, Check: w.checkUTF8, RecordOf: func(layout *rows.Layout) pipeline.Record {
		switch record := w.object(layout); {
		case layout.Kind == rows.Fields && layout.Decoded:
			return func(dst []byte, b *pipeline.Batch, i int) []byte {
				element := bytes.TrimSpace(record(dst, b, i)[len(dst):])
				return append(append(dst, pretty.UglyInPlace(element)...), '\n')
			}
		case layout.Kind == rows.Fields && len(w.added.Columns) == 0:
			return nil
		default:
			return record
		}
	}}
}

// writeJSONArray closes its array only in finish, so the output of a run that failed is not valid JSON.
func writeJSONArray(w *Writer, out Output) {
	out.Begin(Shape{})
	array, lineEnd := &arrayOutput{Output: out}, w.plan.Layout().LineEnd
	w.next = &pipeline.RecordSink{Out: array, Pick: w.pick, Check: w.checkUTF8, RecordOf: func(layout *rows.Layout) pipeline.Record {
		record := w.object(layout)
		return func(dst []byte, b *pipeline.Batch, i int) []byte {
			if dst = append(append(dst, ','), lineEnd...); layout.Kind == rows.Fields && b.Fault(i) == rows.BadJSON {
				return lex.AppendJSONString(dst, rows.TrimLineEnd(b.Raw(i)))
			}
			start := len(dst)
			dst = rows.TrimLineEnd(record(dst, b, i))
			return append(dst[:start], bytes.TrimPrefix(dst[start:], []byte(rows.ByteOrderMark))...)
		}
	}}
	w.finish = func() error {
		before := "["
		if array.isOpen {
			before = lineEnd
		}
		_, _ = out.Write([]byte(before + "]" + lineEnd))
		return out.Flush()
	}
}

// An arrayOutput writes a bracket in place of the comma before the first element.
type arrayOutput struct {
	Output
	isOpen bool
}

func (a *arrayOutput) Write(text []byte) (int, error) {
	if a.isOpen || len(text) == 0 {
		return a.Output.Write(text)
	}
	a.isOpen = true
	return a.Output.Write(append([]byte("["), text[1:]...))
}

// object returns the record of a row as JSON. One that is JSON stays as it was written.
func (w *Writer) object(layout *rows.Layout) pipeline.Record {
	if layout.Kind != rows.Fields {
		return newRewriter(layout, true, 0, w.added).record()
	}
	columns, values := w.added.Columns, w.added.values()
	var steps [2][]byte
	return func(dst []byte, b *pipeline.Batch, i int) []byte {
		row := b.Raw(i)
		if b.Fault(i) == rows.BadJSON || len(columns) == 0 {
			return append(dst, row...)
		}
		cells, last := values(b, i), len(columns)-1
		for c := range last {
			steps[c%2] = columns[c].appendObject(steps[c%2][:0], row, cells[c])
			row = steps[c%2]
		}
		return columns[last].appendObject(dst, row, cells[last])
	}
}

// appendObject adds the field to an object. A string becomes an object, and all else passes as it is.
func (c *Column) appendObject(dst, row, value []byte) []byte {
	const blanks = " \t\r\n"
	end := len(bytes.TrimRight(row, blanks))
	switch row[end-1] {
	case '"':
		start := bytes.IndexByte(row, '"')
		dst = append(append(append(dst, row[:start]...), `{"url":`...), row[start:end]...)
		return append(append(c.appendMember(append(dst, ','), value), '}'), row[end:]...)
	case '}':
	default:
		return append(dst, row...)
	}
	if bytes.Contains(row, []byte(c.Name)) {
		if old := rows.JSONValue(row, gjson.Escape(c.Name)); old.Exists() {
			return append(c.appendJSONValue(append(dst, row[:old.Index]...), value), row[old.Index+len(old.Raw):]...)
		}
	}
	last := len(bytes.TrimRight(row[:end-1], blanks))
	if dst = append(dst, row[:last]...); row[last-1] != '{' {
		dst = append(dst, ',')
	}
	dst = c.appendMember(dst, value)
	if bytes.ContainsAny(row[last:end], "\r\n") { // the closing brace has its own line
		return append(dst, row[last:]...)
	}
	return append(dst, row[end-1:]...)
}
