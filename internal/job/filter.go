package job

import (
	"context"
	"slices"

	"github.com/urlsieve/urlsieve/internal/format"
	"github.com/urlsieve/urlsieve/internal/output"
	"github.com/urlsieve/urlsieve/internal/pipeline"
)

// Filter writes the first row for each URL.
func Filter(ctx context.Context, o Options, w Watcher) *Result {
	return carryOut(ctx, o, rowsCommand(&o, true), w, (*run).writeRows)
}

// Normalize writes every row with its key.
func Normalize(ctx context.Context, o Options, w Watcher) *Result {
	if o.Emit == "row" && !slices.ContainsFunc(o.Added, func(c format.Column) bool { return c.Name == output.KeyColumn.Name }) {
		o.Added = append([]format.Column{output.KeyColumn}, o.Added...)
	}
	o.Input.KeepBlank = o.Emit == "key" && o.Invalid != "drop"
	return carryOut(ctx, o, rowsCommand(&o, false), w, (*run).writeRows)
}

func rowsCommand(o *Options, sifts bool) command {
	c := command{product: lines, sifts: sifts, target: format.Target{To: o.To, ToFlag: "--to"}, toFlag: "--to"}
	if o.Emit == "row" {
		c.product = wholeRows
	}
	return c
}

// writeRows is the body of a run whose result is one file.
func (r *run) writeRows() error {
	file, err := r.out.create(r.Output, r.mode)
	if err != nil {
		return err
	}
	config := r.sieve.Config
	config.CheckpointEvery, config.SinksSkipRepeat = r.checkpointEvery(r.in.plans, file), true
	config.SinksSkipKeys = r.product == wholeRows && len(r.Added) == 0 && !r.in.plans.main.NeedsURLs()
	if err := r.pass(config, r.mainSink(file)); err != nil {
		return err
	}
	return r.commit()
}

// mainSink returns the sink that --emit and --count ask for.
func (r *run) mainSink(file *output.File) pipeline.Sink {
	pick, added, line := pipeline.NewRows, r.Added, output.Line(r.Emit, !r.sifts)
	if r.Invalid == "keep" {
		pick |= pipeline.InvalidRows
	}
	if r.Choices.Count {
		added, line = append(slices.Clip(added), output.CountColumn), output.CountColumn.Before(line)
	}
	if r.product == lines {
		return output.Lines(file, pick, line)
	}
	return r.out.keep(r.in.plans.main.Open(file, pick, added))
}
