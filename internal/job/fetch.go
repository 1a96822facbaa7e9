package job

import (
	"cmp"
	"context"
	"errors"
	"time"

	"github.com/urlsieve/urlsieve/fetch"
	"github.com/urlsieve/urlsieve/internal/crawl"
	"github.com/urlsieve/urlsieve/internal/crawl/catalog"
	"github.com/urlsieve/urlsieve/internal/format"
	"github.com/urlsieve/urlsieve/internal/hint"
	"github.com/urlsieve/urlsieve/internal/output"
	"github.com/urlsieve/urlsieve/internal/pipeline"
)

// DrainTime is how long requests in flight may go on once a fetch is asked to end.
const DrainTime = 5 * time.Second

// FetchOptions describe the downloads of a run.
type FetchOptions struct {
	crawl.Options               // Fetch.TempDir, Durable and KeepPartial follow from the run's Options
	StopAfter     time.Duration // start no request this long after the run began; 0 is never
}

// Fetch downloads each unseen URL, and writes the report. When ctx ends it starts no more requests,
// and when abort ends it drops those in flight.
func Fetch(ctx, abort context.Context, o Options, f FetchOptions, w Watcher) *Result {
	o.Seen.SettleEach, o.Input.TakesURLs = true, true
	var forTurns []share
	if o.mayTakeTurns(f.StopAfter) {
		forTurns = []share{{"taking turns", crawl.RotaMemory}}
	}
	if o.Seen.DryRun {
		return carryOut(ctx, o, command{product: lines, sifts: true, folders: []string{f.Fetch.Dir}, memory: forTurns}, w, func(r *run) error {
			if err := r.foretellDueAgain(&f.Fetch); err != nil {
				return err
			}
			return r.listURLs(f.StopAfter)
		})
	}
	f.Fetch.TempDir, f.Fetch.Durable, f.Fetch.KeepPartial = o.Seen.TempDir, o.isLasting(), o.Seen.StateDir != ""
	c := command{product: report, sifts: true, folders: []string{f.Fetch.Dir}, target: reportTarget(f.Report), memory: append(forTurns, share{"downloading", f.Fetch.Memory()})}
	return carryOut(ctx, o, c, w, func(r *run) error { return withFetchHint(r.download(abort, f)) })
}

func reportTarget(style crawl.Style) format.Target {
	return format.Target{To: style.Format, ToFlag: "--report", IsReport: true}
}

// listURLs is a dry run. It leaves --output alone, since that names the report of the real runs.
func (r *run) listURLs(stopAfter time.Duration) error {
	file, err := r.out.create("-", output.Grow)
	if err != nil {
		return err
	}
	r.warnOfIndexes()
	pass := func(sink pipeline.Sink) error { return r.pass(r.sieve.Config, sink) }
	reading, stopReading := context.WithCancelCause(r.ctx)
	defer stopReading(nil)
	r.ctx = reading
	urls := output.Lines(file, pipeline.NewRows, output.Line("url", false))
	if err := r.inTurn(urls, stopAfter, func() { stopReading(fetch.ErrStopped) }, pass); err != nil && !errors.Is(err, fetch.ErrStopped) {
		return err
	}
	return r.commit()
}

func (r *run) download(abort context.Context, f FetchOptions) error {
	if r.in.first.Layout.Empty && r.isLasting() {
		return r.listURLs(0) // there are none, and no columns to hold the report to
	}
	var known *catalog.Catalog
	heap := f.Fetch.Memory()
	if r.Seen.StateDir != "" {
		known, heap = catalog.Of(r.Seen.StateDir), heap-catalog.Memory
		if err := r.makeDueAgain(known, &f.Fetch); err != nil {
			return err
		}
	}
	if r.mayTakeTurns(f.StopAfter) {
		heap += crawl.RotaMemory
	}
	limitHeap(heap)
	requests, dropRequests := context.WithCancelCause(abort)
	defer dropRequests(nil)
	f.Fetch.Excludes = r.sieve.excludedHosts()
	sink, err := crawl.Start(requests, crawl.Config{
		Options: f.Options, Seen: r.sieve.Seen, Catalog: known, Keys: r.sieve.Keys, Layout: r.in.plans.main.Layout(),
		ReportPath: r.Output, Stdout: r.out.standard(), KeepInvalid: r.Invalid == "keep",
	})
	if err != nil {
		return err
	}
	signalled := r.ctx
	defer context.AfterFunc(signalled, func() {
		sink.Stop()
		time.AfterFunc(DrainTime, func() { dropRequests(context.Cause(signalled)) })
	})()

	// The reader may be waiting for input when the downloads fail.
	reading, stopReading := context.WithCancelCause(signalled)
	go func() {
		<-sink.Done()
		stopReading(fetch.ErrStopped)
	}()
	if f.StopAfter > 0 {
		timer := time.AfterFunc(f.StopAfter-time.Since(r.started), func() {
			r.turns.outOfTime.Store(true)
			sink.WindDown(r.allRead.Load())
			stopReading(fetch.ErrStopped)
		})
		defer timer.Stop()
	}

	r.ctx, r.downloads = reading, sink
	r.warnOfIndexes()
	// After bad input, the URLs above it are still downloaded.
	readErr := r.inTurn(sink, f.StopAfter, func() { stopReading(fetch.ErrStopped) }, func(sink pipeline.Sink) error {
		return r.passToReport(sink, f.AllRows)
	})
	if errors.Is(readErr, fetch.ErrStopped) {
		readErr = nil
	}
	if err := cmp.Or(sink.Wait(), readErr, context.Cause(signalled)); err != nil {
		return err
	}
	return r.commit()
}

func withFetchHint(err error) error {
	switch {
	case errors.Is(err, fetch.ErrSave):
		return hint.With(err, "give --out-dir a folder that can be written and has room, and run again")
	case errors.Is(err, fetch.ErrSpill):
		return hint.With(err, "give --temp-dir a folder that can be written and has room, and run again")
	}
	return err
}
