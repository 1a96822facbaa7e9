package cli

import (
	"fmt"
	"io"
	"log"
	"time"

	"github.com/urlsieve/urlsieve/fetch"
	"github.com/urlsieve/urlsieve/internal/cli/console"
	"github.com/urlsieve/urlsieve/internal/cli/flags"
	"github.com/urlsieve/urlsieve/internal/crawl"
	"github.com/urlsieve/urlsieve/internal/discover"
	"github.com/urlsieve/urlsieve/internal/hint"
	"github.com/urlsieve/urlsieve/internal/job"
	"github.com/urlsieve/urlsieve/internal/redact"
)

func newDiscoverCommand() *command {
	o := newFetchOptions()
	return &command{
		Command: flags.Command{
			Name:     "discover",
			Operands: "[URL|FILE...]",
			Summary:  "the pages that sites list in their sitemaps and feeds",
			Examples: []flags.Example{
				{Purpose: "The pages of a site, as url,date,title", Line: "urlsieve discover https://example.com -o pages.csv"},
				{Purpose: "Those of one sitemap, index or feed", Line: "urlsieve discover https://example.com/news/feed.xml"},
				{Purpose: "Daily: download the pages whose dates have moved", Line: "urlsieve discover sites.txt | urlsieve fetch --state crawl --also date --if-changed"},
			},
			Groups: []flags.Group{
				o.oneFileFlags().Only("output", "emit", "to", "stats", "stats-every", "progress", "quiet"),
				o.paceFlags(), o.requestFlags().Without("merge-redirects"), o.selectionFlags().Only("include", "exclude"),
				o.inputFlags().Without("bad-files"), o.keyFlags(), o.seenFlags().Only("capacity", "memory", "temp-dir"),
			},
		},
		run: o.discover,
	}
}

func (o *fetchOptions) discover(inv *invocation) error {
	if err := o.complete(); err != nil {
		return err
	}
	watcher, err := inv.prepare(&o.jobOptions)
	if err != nil {
		return err
	}
	watcher.Watch = inv.watchSources
	o.traceTo(inv.console)
	log.SetOutput(io.Discard) // net/http logs the faults of servers there
	o.Invalid = "drop"
	result := job.Discover(inv.ctx, o.Options, *o.pool, func(f discover.Failure) { inv.console.Warn(o.describeFailure(f)) }, watcher)
	sources := result.Sources
	if sources == nil {
		return inv.report(&o.jobOptions, result)
	}
	parts := []string{console.Counted(sources.Read, "source") + " read"}
	if sources.Failed > 0 {
		parts = append(parts, console.Commas(sources.Failed)+" failed")
	}
	if err = inv.report(&o.jobOptions, result, parts...); err == nil && sources.Failed > 0 {
		return exitCode(exitSomeFailed)
	}
	return err
}

// describeFailure leaves out the cure that a reader gives, which is for a file of the user's.
func (o *fetchOptions) describeFailure(f discover.Failure) error {
	warning, cure := fmt.Errorf("%s: %s", shortURL(f.Source), redact.Text(f.Err.Error())), ""
	if r := f.Result; r != nil {
		cure = o.cureFor(crawl.Trouble{Outcome: r.Outcome, Status: r.Status, First: r.Err})
	}
	if cure == "" && f.IsGuess && (f.Result == nil || f.Result.Err.Kind == fetch.KindHTTP) {
		cure = "the site names no sitemap in robots.txt; if it has one, or a feed, give that URL instead"
	}
	return hint.With(warning, "%s", cure)
}

func (inv *invocation) watchSources(progress func() job.Progress) (stop func()) {
	return inv.console.ShowProgress(console.Gauge{
		Position: func() (done, total int64) {
			s := progress().Sources
			return s.Read + s.Failed, s.Read + s.Failed + s.Waiting
		},
		Describe: func(time.Duration) []string {
			now := progress()
			return []string{
				console.ShortCount(float64(now.Sources.Read)) + " read, " + console.ShortCount(float64(now.Sources.Failed)) + " failed",
				console.ShortCount(float64(now.Rows()+now.Held)) + " pages",
			}
		},
	})
}
