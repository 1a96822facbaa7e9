package output

import (
	"bytes"
	"strconv"

	"github.com/urlsieve/urlsieve/internal/choose/facet"
	"github.com/urlsieve/urlsieve/internal/format"
	"github.com/urlsieve/urlsieve/internal/pipeline"
	"github.com/urlsieve/urlsieve/internal/rows"
	"github.com/urlsieve/urlsieve/internal/rows/lex"
	"github.com/urlsieve/urlsieve/normalize"
)

// Lines returns a sink that writes a record for each picked row, whatever its file.
func Lines(file format.Output, pick pipeline.Pick, record pipeline.Record) pipeline.Sink {
	return records(file, format.Shape{}, pick, record)
}

func records(file format.Output, shape format.Shape, pick pipeline.Pick, record pipeline.Record) pipeline.Sink {
	file.Begin(shape)
	return &pipeline.RecordSink{Out: file, Pick: pick, RecordOf: func(*rows.Layout) pipeline.Record { return record }}
}

// Line returns the record of a row's "url", its "key", or the facet of that name. A row that has no key
// gives an empty line if aligned, and otherwise its URL.
func Line(name string, aligned bool) pipeline.Record {
	if name == "url" {
		return appendURLLine
	}
	value := ofKey(name)
	return func(dst []byte, b *pipeline.Batch, i int) []byte {
		if b.Status[i] == pipeline.Invalid && !aligned {
			return appendURLLine(dst, b, i)
		}
		return append(value(dst, b, i), '\n')
	}
}

// ofKey returns the facet of that name, or else the key itself.
func ofKey(name string) pipeline.Record {
	if f, isFacet := facet.ByName(name); isFacet {
		return func(dst []byte, b *pipeline.Batch, i int) []byte { return f.Append(dst, b.Key(i)) }
	}
	return func(dst []byte, b *pipeline.Batch, i int) []byte { return append(dst, b.Key(i)...) }
}

// appendURLLine gives a malformed row whole, since its URL is somewhere in it. The lines of a cell
// stay apart, since each may be a URL.
func appendURLLine(dst []byte, b *pipeline.Batch, i int) []byte {
	value := b.URL(i)
	if b.Fault(i) != 0 {
		value = b.Raw(i)
	}
	if bytes.IndexByte(value, '\n') < 0 && bytes.IndexByte(value, '\r') < 0 {
		return appendLine(dst, value)
	}
	for lines := range bytes.SplitSeq(value, []byte("\n")) {
		for line := range bytes.SplitSeq(lines, []byte("\r")) {
			dst = appendLine(dst, line)
		}
	}
	return dst
}

func appendLine(dst, line []byte) []byte {
	if line = normalize.Trim(line); len(line) == 0 {
		return dst
	}
	return append(append(dst, line...), '\n')
}

// Rejects returns a sink of the invalid rows, each with its place and reason, as CSV.
func Rejects(file *File) pipeline.Sink {
	shape := format.Shape{Header: []byte("file,line,reason,row\n"), Delimiter: ','}
	return records(file, shape, pipeline.InvalidRows, func(dst []byte, b *pipeline.Batch, i int) []byte {
		dst = append(lex.AppendTextCell(dst, []byte(b.File.Name), ','), ',')
		dst = append(strconv.AppendInt(dst, b.Line(i), 10), ',')
		dst = append(lex.AppendTextCell(dst, []byte(b.Reason(i).Error()), ','), ',')
		return append(lex.AppendTextCell(dst, rows.TrimLineEnd(b.Raw(i)), ','), '\n')
	})
}
