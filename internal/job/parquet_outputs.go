package job

import (
	"path/filepath"
	"strings"

	"github.com/urlsieve/urlsieve/internal/format/parquet"
	"github.com/urlsieve/urlsieve/internal/hint"
	"github.com/urlsieve/urlsieve/internal/output"
	"github.com/urlsieve/urlsieve/internal/pipeline"
	"github.com/urlsieve/urlsieve/internal/rows"
)

// formatByName returns how rows of Parquet are written to path.
func formatByName(path string) rows.Format {
	switch strings.ToLower(filepath.Ext(output.PlainName(path))) {
	case ".parquet":
		return rows.Parquet
	case ".jsonl", ".ndjson":
		return rows.JSONL
	}
	return rows.CSV
}

// checkParquetNames refuses a name that ends in .parquet for an output that cannot be Parquet.
func (r *run) checkParquetNames() error {
	for _, out := range r.outputs() {
		var problem, cure string
		switch isMain := out.name == "--output"; {
		case formatByName(out.value) != rows.Parquet:
			continue
		case isMain && r.Emit == "" || !isMain && out.name != "--duplicates":
			problem, cure = "a report cannot be written as Parquet", "give it another ending"
		case isMain && r.Emit != "row":
			problem, cure = "--emit "+r.Emit+" writes lines of text", "end the name in .txt, or leave out --emit"
		case r.mode == output.Append:
			problem, cure = "--checkpoint cannot add to a Parquet file", "leave out --checkpoint, or end the name in .jsonl or .csv"
		case r.layout != nil && !r.parquet.isInput:
			problem, cure = "only Parquet input can be written as Parquet", "give it another ending, and convert it afterwards, as with DuckDB's COPY"
		default:
			continue
		}
		return hint.With(hint.Usagef("%s %s: %s", out.name, out.value, problem), "%s", cure)
	}
	return nil
}

func (r *run) newPrinter(format rows.Format) *parquet.Printer {
	printer := r.parquet.table.NewPrinter(format)
	r.parquet.printers = append(r.parquet.printers, printer)
	return printer
}

// parquetRows returns the sink of whole rows for the main output or for --duplicates.
func (r *run) parquetRows(file *output.File, pick output.Pick, added []output.Column) pipeline.Sink {
	format := formatByName(r.Output)
	if file == r.duplicates {
		format = formatByName(r.Duplicates)
	}
	if format != rows.Parquet {
		printer := r.newPrinter(format)
		return output.Printed(printer, pick, textRows(file, printer.Layout, pick, added))
	}
	sink := output.ParquetRows(file, r.parquet.table, pick, added...)
	r.parquet.sinks = append(r.parquet.sinks, sink)
	return sink
}

// withRejectedRows gives the sink of --rejects its rows as CSV.
func (r *run) withRejectedRows(sink pipeline.Sink) pipeline.Sink {
	if !r.parquet.isInput {
		return sink
	}
	return output.Printed(r.newPrinter(rows.CSV), output.InvalidRows, sink)
}

// withReportRows gives the sink of a report its rows as text.
func (r *run) withReportRows(sink pipeline.Sink) pipeline.Sink {
	if r.parquet.report == nil {
		return sink
	}
	pick := output.NewRows | output.InvalidRows
	if !r.config.SinksSkipRepeat {
		pick |= output.RepeatedRows
	}
	return output.Printed(r.parquet.report, pick, sink)
}
