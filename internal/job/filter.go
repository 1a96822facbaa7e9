package job

import (
	"context"
	"slices"

	"github.com/urlsieve/urlsieve/internal/format"
	"github.com/urlsieve/urlsieve/internal/output"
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

// writeRows is the body of a run whose result is rows.
func (r *run) writeRows() error {
	plan := r.in.plans.main
	sink, err := r.out.open(r.plan, &r.main, plan, r.in.mirrorOf(&r.main))
	if err != nil {
		return err
	}
	config := r.sieve.Config
	config.CheckpointEvery, config.BetweenFiles = r.checkpointEvery(r.in.plans, r.out.isHidden()), r.hasTree()
	config.SinksSkipRepeat = true
	config.SinksSkipKeys = plan != nil && r.main.spread == inFile && len(r.Added) == 0 && !plan.NeedsURLs()
	if err := r.pass(config, sink()); err != nil {
		return err
	}
	return r.commit()
}
