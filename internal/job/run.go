package job

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"sync/atomic"
	"time"

	"github.com/urlsieve/urlsieve/internal/crawl"
	"github.com/urlsieve/urlsieve/internal/guess/audit"
	"github.com/urlsieve/urlsieve/internal/hint"
	"github.com/urlsieve/urlsieve/internal/output"
	"github.com/urlsieve/urlsieve/internal/pipeline"
	"github.com/urlsieve/urlsieve/internal/rows"
	"github.com/urlsieve/urlsieve/internal/seen"
)

// A run is the state of a job. Once it is open, a command's body creates its outputs, passes the
// rows to its sink, and commits.
type run struct {
	Options
	Watcher
	ctx         context.Context
	sifts       bool  // it has a seen set
	extraMemory int64 // that it needs beside the pipeline and the seen set

	layout *rows.Layout
	config pipeline.Config // Reader, Keys and, if it sifts, Seen are ready for the body
	mode   output.Mode     // of --duplicates and --rejects, and of a filter's output

	chooser chooser

	files                     []*output.File // that commit will finish
	main, duplicates, rejects *output.File   // among them, or nil
	parquet                   parquetParts

	started      time.Time
	pipeline     *pipeline.Pipeline
	downloads    *crawl.Sink
	allRead      atomic.Bool
	stopWatching func()
	result       Result
}

// do opens the run, calls body, and closes the run however that ends.
func (r *run) do(body func() error) *Result {
	r.started = time.Now()
	r.result.Set.Exact = true
	err := r.open()
	if err == nil {
		err = body()
	}
	if r.stopWatching != nil {
		r.stopWatching()
	}
	r.parquet.close()
	for _, file := range r.files {
		file.Close()
	}
	r.takeStock()
	r.chooser.close()
	if r.config.Seen != nil {
		if closeErr := r.config.Seen.Close(); closeErr != nil && (r.result.Committed || err != nil) {
			r.Warn(closeErr)
		} else {
			err = cmp.Or(err, closeErr)
		}
	}
	r.result.Err = err
	return &r.result
}

// takeStock brings the result up to date.
func (r *run) takeStock() {
	r.result.Progress, r.result.Elapsed = r.progress(), time.Since(r.started)
	r.result.Chosen = r.chosen(r.result.Counts)
	if r.config.Seen != nil {
		r.result.Set = r.config.Seen.Summary()
	}
}

func (r *run) open() (err error) {
	if err := cmp.Or(r.checkPlaces(), r.checkChoices()); err != nil {
		return err
	}
	r.claimStateFolder()
	if err := r.result.stats.open(r.Stats); err != nil {
		return err
	}
	if err := r.chooseMode(); err != nil {
		return err
	}
	if err := r.divideMemory(); err != nil {
		return err
	}
	if r.Seen.RedisPrefix != "" && r.Seen.RedisURL == "" {
		r.Warn(hint.With(errors.New("--redis-prefix names no server, so this run shares nothing"), "add --redis URL"))
	}
	r.config = pipeline.Config{
		Selection: r.Selection, FailOnInvalid: r.Invalid == "fail", Threads: r.Threads,
		TempDir: r.Seen.TempDir, SinksSkipRepeat: r.Duplicates == "",
	}
	if r.isLasting() { // the system's temporary folder is often small, or in memory
		r.config.TempDir = cmp.Or(r.Seen.TempDir, r.Seen.StateDir)
	}
	// Wrong key flags must fail before a new state stores them.
	if r.config.Keys, err = r.Keys.Normalizer(); err != nil {
		return err
	}
	if err := r.openReader(); err != nil {
		return err
	}
	if err := r.prepareChoices(); err != nil {
		return err
	}
	if r.sifts && r.config.Chooser == nil {
		if err := r.openSeen(); err != nil {
			return err
		}
	}
	r.checkTempDir()
	if r.layout, err = detectLayout(r.ctx, r.config.Reader, r.Warn); err != nil {
		return err
	}
	if err := r.adoptAlso(); err != nil {
		return err
	}
	if err := r.adoptParquet(); err != nil {
		return err
	}
	return r.createSideFiles()
}

// openSeen also adopts the key settings that the set has stored.
func (r *run) openSeen() error {
	r.Seen.AgreeKeys = r.Keys.agree
	set, err := seen.Open(r.ctx, r.Seen)
	if err != nil {
		return err
	}
	r.config.Seen = set
	r.config.Keys, err = r.Keys.Normalizer()
	return err
}

// pass gives all rows to sink and to the side files. The run is watched until it ends.
func (r *run) pass(sink pipeline.Sink) error {
	defer r.allRead.Store(true)
	r.config.Sinks = append([]pipeline.Sink{r.withReportRows(sink)}, r.sideSinks()...)
	guesses := audit.New(r.layout, r.Input)
	guesses.Join(&r.config)
	for _, file := range slices.Backward(r.files) { // the main one first, which is the likeliest to be refused
		if err := file.Flush(); err != nil { // headers do not wait for a row
			return err
		}
	}
	r.planCheckpoints()
	r.pipeline = pipeline.New(r.config)
	r.stopWatching = r.Watch(r.progress)
	err := r.pipeline.Run(r.ctx)
	if err == nil {
		err = output.FinishSinks(r.config.Sinks)
	}
	r.result.Doubts, r.result.InvalidCure = guesses.Warnings(), guesses.InvalidCure(r.pipeline.Counts())
	return err
}

func (r *run) progress() Progress {
	now := Progress{Sifts: r.sifts, AllRead: r.allRead.Load()}
	if r.pipeline != nil {
		now.Counts = r.pipeline.Counts()
		now.Read, now.Size = r.config.Reader.Progress()
	}
	if r.downloads != nil {
		now.Downloads = new(r.downloads.Totals())
	}
	return now
}
