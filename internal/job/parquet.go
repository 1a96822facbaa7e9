package job

import (
	"slices"

	"github.com/urlsieve/urlsieve/internal/format/parquet"
	"github.com/urlsieve/urlsieve/internal/output"
	"github.com/urlsieve/urlsieve/internal/rows"
)

// parquetParts are what a run has for Parquet input.
type parquetParts struct {
	table        *parquet.Table
	isInput      bool
	reportFormat rows.Format      // that --report asks for
	room         int64            // set aside from --memory
	report       *parquet.Printer // of the rows in a report, or nil
	sinks        []*output.ParquetSink
	printers     []*parquet.Printer
}

// finish writes the rows that the sinks hold back, and their footers.
func (p *parquetParts) finish() error {
	for _, sink := range p.sinks {
		if err := sink.Finish(); err != nil {
			return err
		}
	}
	return nil
}

func (p *parquetParts) close() {
	for _, sink := range p.sinks {
		sink.Close()
	}
	for _, printer := range p.printers {
		printer.Close()
	}
	if p.table != nil {
		p.table.Close()
	}
}

// reports tells fetch and state export, whose output is a report, from the commands that have --emit.
func (r *run) reports() bool { return r.Emit == "" && (!r.result.fetches || !r.Seen.DryRun) }

// openReader opens the inputs, with a table for them if they turn out to be Parquet.
func (r *run) openReader() (err error) {
	if err := r.checkParquetNames(); err != nil {
		return err
	}
	plan := parquet.Options{Cells: slices.Clone(r.Keys.Also)}
	if r.Choices.Keep.IsRanked() {
		plan.Cells = append(plan.Cells, r.Choices.KeepBy)
	}
	for _, out := range r.outputs() {
		isMain := out.name == "--output" || out.name == output.StandardName
		switch {
		case out.name == "--stats" || isMain && r.Emit != "row" && !r.reports():
		case formatByName(out.value) == rows.Parquet:
			plan.Writers++
		default:
			plan.Printers++
		}
	}
	if r.Memory > 0 {
		plan.Fits = r.checkRoomForPages
	}
	options := r.Options
	r.parquet.table = parquet.NewTable(plan)
	options.Input.Columnar = r.parquet.table
	if r.config.Reader, err = options.openInputs(); err != nil || r.Memory == 0 {
		return err
	}
	return r.setAsidePages()
}

// adoptParquet follows the detection of the layout. A report takes its input as text, so its run gets
// the layout of that text.
func (r *run) adoptParquet() error {
	if r.parquet.isInput = r.layout.Origin == rows.Parquet; r.parquet.isInput && r.reports() {
		format := r.parquet.reportFormat
		if format != rows.CSV && format != rows.JSONL {
			format = formatByName(r.Output)
		}
		r.parquet.report = r.newPrinter(format)
		alternatives := r.layout.Alternatives
		r.layout = r.parquet.report.Layout
		r.layout.Origin, r.layout.Alternatives = rows.Parquet, alternatives
	}
	return r.checkParquetNames()
}
