package output

import (
	"bytes"
	"strconv"

	"github.com/urlsieve/urlsieve/internal/choose/facet"
	"github.com/urlsieve/urlsieve/internal/pipeline"
	"github.com/urlsieve/urlsieve/internal/rows"
)

// Facets returns a sink of one host, domain or shape a line. A row that has no key is as in Keys.
func Facets(file *File, pick Pick, f facet.Facet, aligned bool) pipeline.Sink {
	file.Begin(Shape{})
	return &sink{file: file, pick: pick, record: func(dst []byte, b *pipeline.Batch, i int) []byte {
		if b.Status[i] == pipeline.Invalid && !aligned {
			return appendURLLine(dst, b, i)
		}
		return append(f.Append(dst, b.Key(i)), '\n')
	}}
}

// CountColumn holds the number of rows that each row stands for.
var CountColumn = Column{Name: "url_count", Number: true, Value: appendCount}

func appendCount(dst []byte, b *pipeline.Batch, i int) []byte {
	return strconv.AppendUint(dst, b.Count(i), 10)
}

// CountedLines returns a sink of the lines of a list, each after its count and a tab.
func CountedLines(file *File, layout *rows.Layout, pick Pick) pipeline.Sink {
	var header []byte
	if layout.Header != nil {
		header = append([]byte(CountColumn.Name+"\t"), layout.Header...)
	}
	file.Begin(shapeOf(layout, header))
	return Counted(&sink{file: file, pick: pick, record: appendRaw})
}

// Counted puts a count and a tab before each line of a sink from URLs, Keys or Facets.
func Counted(lines pipeline.Sink) pipeline.Sink {
	s := lines.(*sink)
	record := s.record
	s.record = func(dst []byte, b *pipeline.Batch, i int) []byte {
		b.Scratch = record(b.Scratch[:0], b, i)
		for line := range bytes.Lines(b.Scratch) {
			dst = append(append(appendCount(dst, b, i), '\t'), line...)
		}
		return dst
	}
	return s
}
