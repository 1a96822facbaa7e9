package cli

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"os"

	"github.com/urlsieve/urlsieve/dedup"
	"github.com/urlsieve/urlsieve/internal/cli/console"
	"github.com/urlsieve/urlsieve/internal/cli/flags"
	"github.com/urlsieve/urlsieve/internal/hint"
	"github.com/urlsieve/urlsieve/internal/job"
)

type tuneOptions struct {
	jobOptions
	capacities []int
	json       bool
}

func newTuneCommand() *command {
	o := &tuneOptions{}
	tuning := flags.Group{Title: "Tuning", Flags: []flags.Flag{
		{Name: "capacity", Value: "N", Repeatable: true, Set: flags.Onto(&o.capacities, parseCapacity),
			Usage: "try this capacity too"},
		{Name: "memory", Value: "SIZE", Set: flags.Into(&o.Memory, flags.Positive(flags.ParseSize)),
			Usage: "the most that the recommended run may use (default: half of this machine's)"},
		{Name: "json", Set: flags.Switch(&o.json),
			Usage: "write the figures as one JSON object"},
	}}
	return &command{
		Command: flags.Command{
			Name:     "tune",
			Operands: "[FILE...]",
			Summary:  "repeats let through at each capacity and policy",
			Examples: []flags.Example{
				{Purpose: "Find the capacity that a file needs", Line: "urlsieve tune crawl.csv.gz"},
				{Purpose: "Get the flags for a small machine", Line: "urlsieve tune --memory 256MiB --json crawl.csv.gz"},
			},
			Groups: []flags.Group{
				tuning, o.inputFlags(), o.oneFileFlags().Only("output", "rejects", "progress", "quiet"),
				o.selectionFlags(), keyFlags(&o.Keys),
			},
		},
		run: func(inv *invocation) error {
			return inv.runJob(&o.jobOptions, func(ctx context.Context, options job.Options, watcher job.Watcher) *job.Result {
				return job.Tune(ctx, options, o.capacities, watcher, func(out io.Writer, found job.Tuning) error { return o.write(inv, out, found) })
			})
		},
	}
}

func parseCapacity(text string) (int, error) {
	capacity, err := flags.Positive(flags.ParseCount)(text)
	if capacity > dedup.MaxCapacity {
		return 0, fmt.Errorf("must be at most %s, not %q", console.Commas(dedup.MaxCapacity), text)
	}
	return capacity, err
}

func (o *tuneOptions) write(inv *invocation, out io.Writer, found job.Tuning) error {
	for _, capacity := range found.TooSmall {
		inv.console.Warn(hint.With(fmt.Errorf("a capacity of %s is too small to predict from the sample", console.Commas(int64(capacity))),
			"run the filter with that --capacity and --stats - for the real figure"))
	}
	report := o.newReport(found)
	if o.json {
		return json.NewEncoder(out).Encode(report)
	}
	_, err := io.WriteString(out, report.text(o.columns()))
	return err
}

func (o *tuneOptions) columns() int {
	if o.Output != "" && o.Output != "-" {
		return 80
	}
	return console.New(os.Stdout).Columns()
}
