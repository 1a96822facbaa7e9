package cli

import (
	"errors"
	"io"
	"log"

	"github.com/urlsieve/urlsieve/internal/cli/flags"
	"github.com/urlsieve/urlsieve/internal/job"
)

func newFetchCommand() *command {
	o := newFetchOptions()
	return &command{
		Command: flags.Command{
			Name:     "fetch",
			Operands: "[URL|FILE...]",
			Summary:  "download each unseen URL, and write a report",
			Examples: []flags.Example{
				{Purpose: "Save each page once, under downloads/", Line: "urlsieve fetch links.csv -o report.csv"},
				{Purpose: "Check links: a result for every row, and no files", Line: "urlsieve fetch --head --all-rows links.csv -o checked.csv"},
				{Purpose: "A crawl that resumes when it is run again", Line: "urlsieve fetch --state crawl links.csv -o report.csv"},
				{Purpose: "From cron, daily: download only what has changed", Line: "urlsieve fetch --state crawl --ttl 12h --if-changed links.csv -o report.csv"},
			},
			Groups: []flags.Group{
				o.downloadFlags(),
				o.oneFileFlags().Without("emit", "to", "add-columns", "part-size").With(o.reportFlags()...),
				o.seenFlags().Without("checkpoint").With(o.rerunFlags()...),
				o.paceFlags(), o.requestFlags(), o.inputFlags(), o.choosingFlags().Unlisting("keep", "count"), o.keyFlags(),
			},
		},
		grace: job.DrainTime + defaultGrace,
		run:   o.run,
	}
}

func (o *fetchOptions) run(inv *invocation) error {
	if err := o.complete(); err != nil {
		return err
	}
	watcher, err := inv.prepare(&o.jobOptions)
	if err != nil {
		return err
	}
	watcher.Watch = inv.watchDownloads
	o.traceTo(inv.console)
	log.SetOutput(io.Discard) // net/http logs the faults of servers there
	result := job.Fetch(inv.ctx, inv.abort, o.Options, o.crawl, watcher)
	totals := result.Downloads
	if totals == nil {
		return inv.report(&o.jobOptions, result)
	}
	if _, interrupted := errors.AsType[exitCode](result.Err); result.Err == nil || interrupted {
		for _, warning := range o.warnings(result) {
			inv.console.Warn(warning)
		}
	}
	err = inv.report(&o.jobOptions, result, o.summary(totals)...)
	if err == nil && (totals.Failed > totals.KnownLosses || totals.FailedElsewhere > 0) {
		return exitCode(exitSomeFailed)
	}
	return err
}
