package output

import (
	"cmp"

	"github.com/urlsieve/urlsieve/internal/format/parquet"
	"github.com/urlsieve/urlsieve/internal/pipeline"
	"github.com/urlsieve/urlsieve/internal/rows"
)

// A ParquetSink writes rows of Parquet input as Parquet. Unlike other sinks it holds rows back, so its
// file is of no use, and must be left alone, until Finish.
type ParquetSink struct {
	*parquet.Writer
	pick    Pick
	columns []Column
	cells   [][]byte
}

// ParquetRows returns a sink of the table's rows, with any columns added.
func ParquetRows(file *File, table *parquet.Table, pick Pick, columns ...Column) *ParquetSink {
	var added []parquet.Added
	for _, column := range columns {
		added = append(added, parquet.Added{Name: column.Name, IsNumber: column.Number})
	}
	return &ParquetSink{table.NewWriter(explained{file}, added), pick, columns, make([][]byte, len(columns))}
}

// explained gives a write's error in a user's words, as Flush does.
type explained struct{ file *File }

func (e explained) Write(p []byte) (int, error) {
	n, err := e.file.Write(p)
	return n, e.file.explain(err)
}

func (s *ParquetSink) Write(b *pipeline.Batch) error {
	for i, status := range b.Status {
		if !s.pick.has(status) {
			continue
		}
		for j, column := range s.columns {
			s.cells[j] = column.Value(s.cells[j][:0], b, i)
		}
		if err := s.Add(b.File, b.Line(i), b.Raw(i), s.cells); err != nil {
			return err
		}
	}
	return nil
}

// A printedSink passes rows of Parquet input to a sink that expects text.
type printedSink struct {
	printer *parquet.Printer
	pick    Pick
	next    pipeline.Sink

	table  rows.Table
	status []pipeline.Status
	row    []byte
}

// Printed returns a sink that gives next the picked rows as the printer writes them. The other rows
// reach it as Filtered.
func Printed(printer *parquet.Printer, pick Pick, next pipeline.Sink) pipeline.Sink {
	return &printedSink{printer: printer, pick: pick, next: next}
}

// Write passes a batch in several parts if its rows are long, since its size counts only the URLs. In
// each part, a row keeps its index.
func (s *printedSink) Write(b *pipeline.Batch) (err error) {
	size := 0
	for i, status := range b.Status {
		if !s.pick.has(status) {
			continue
		}
		if size >= rows.DefaultChunkSize {
			if err := s.pass(b); err != nil {
				return err
			}
			size = 0
		}
		if s.row, err = s.printer.Append(s.row[:0], b.File, b.Line(i), b.Raw(i)); err != nil {
			break
		}
		for len(s.status) < i {
			s.table.Append(nil, nil, 0, 0)
			s.status = append(s.status, pipeline.Filtered)
		}
		s.table.Append(s.row, b.URL(i), b.Table.Line(i), 0)
		s.status, size = append(s.status, status), size+len(s.row)
	}
	return cmp.Or(s.pass(b), err) // the rows before a damaged one still come out
}

func (s *printedSink) pass(b *pipeline.Batch) error {
	part := *b
	part.Table, part.Status = &s.table, s.status
	err := s.next.Write(&part)
	s.table.Reset()
	s.status = s.status[:0]
	return err
}
