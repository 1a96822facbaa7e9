package crawl

import (
	"context"

	"github.com/urlsieve/urlsieve/fetch"
	"github.com/urlsieve/urlsieve/internal/crawl/catalog"
	"github.com/urlsieve/urlsieve/internal/output"
	"github.com/urlsieve/urlsieve/internal/pipeline"
	"github.com/urlsieve/urlsieve/internal/rows"
	"github.com/urlsieve/urlsieve/normalize"
)

// An Exporter writes a report from a catalog. It is a pipeline.Sink.
type Exporter struct {
	catalog *catalog.Catalog
	file    *output.File
	format  rowFormat
	added   Added
	row     []byte

	Listed  int64 // rows that have a result
	Unknown int64 // rows whose URL the catalog lacks
}

// NewExporter starts a report of rows that have the given layout. For WriteAll, that is a list.
func NewExporter(c *catalog.Catalog, file *output.File, layout *rows.Layout, style Style) *Exporter {
	e := &Exporter{catalog: c, file: file, format: newFormat(layout, style), added: style.Added}
	_, _ = file.Write(e.format.Header()) // Flush returns the error
	return e
}

// WriteAll writes a row for each URL of the catalog, whose keys are made by keys.
func (e *Exporter) WriteAll(ctx context.Context, keys *normalize.Normalizer) error {
	var key []byte
	return e.catalog.Scan(func(entry *catalog.Entry) error {
		if e.added&KeyColumn != 0 {
			key, _ = keys.AppendKey(key[:0], []byte(entry.URL))
		}
		e.Listed++
		e.row = e.format.appendResult(e.format.appendInput(e.row[:0], []byte(entry.URL), entry.URL), &entry.Result, key)
		if _, err := e.file.Write(e.row); err != nil {
			return e.file.Flush() // which explains it
		}
		return context.Cause(ctx)
	})
}

// Write gives each row of the batch the result of its key, or empty columns if there is none.
func (e *Exporter) Write(b *pipeline.Batch) error {
	if err := e.catalog.Check(); err != nil {
		return err
	}
	known := lookahead{catalog: e.catalog, batch: b, step: 4 * catalog.FewKeys}
	for i, status := range b.Status {
		entry, err := known.entry(i)
		result := &fetch.Result{}
		switch {
		case err != nil:
			return err
		case status == pipeline.Invalid:
			result = invalidResult(b, i)
		case entry == nil:
			e.Unknown++
		default:
			e.Listed++
			result = &entry.Result
		}
		e.row = e.format.appendResult(e.format.appendInput(e.row[:0], b.Raw(i), string(b.URL(i))), result, b.Key(i))
		_, _ = e.file.Write(e.row)
	}
	return e.file.Flush()
}
