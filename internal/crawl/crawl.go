// Package crawl is the end of the pipeline for the fetch command: it feeds new URLs to a pool,
// writes the report and the catalog, and settles each URL once all of that is safe.
package crawl

import (
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"regexp"
	"sync"
	"time"

	"github.com/urlsieve/urlsieve/dedup"
	"github.com/urlsieve/urlsieve/fetch"
	"github.com/urlsieve/urlsieve/internal/crawl/catalog"
	"github.com/urlsieve/urlsieve/internal/output"
	"github.com/urlsieve/urlsieve/internal/pipeline"
	"github.com/urlsieve/urlsieve/internal/rows"
	"github.com/urlsieve/urlsieve/internal/seen"
	"github.com/urlsieve/urlsieve/internal/sys/ledger"
	"github.com/urlsieve/urlsieve/normalize"
)

// Options are what the user chooses of a crawl.
type Options struct {
	// Fetch.Durable also makes the report one that is added to and synced, and has URLs settled in Seen.
	Fetch   fetch.Config
	Report  Style
	AllRows bool // report repeats too
	// Caption and Verify name the columns that have a job's caption and its checksum, or are "".
	Caption, Verify string

	// These need a Catalog.
	IfChanged bool
	GiveUp    int // a URL that fails in this many runs in a row settles; 0 is never

	// Under Fetch.MergeRedirects, these say when the page that a redirect leads to is due, as they do of a listed URL.
	TTL    time.Duration
	Always []*regexp.Regexp
}

// Config describes the downloads of a run.
type Config struct {
	Options
	Seen    seen.Set
	Catalog *catalog.Catalog // nil without a state
	Keys    *normalize.Normalizer
	Layout  *rows.Layout

	ReportPath  string // "" or "-" is Stdout
	Stdout      *output.File
	KeepInvalid bool // report rows with no URL
}

// A Sink is a pipeline.Sink that downloads.
type Sink struct {
	cfg     Config
	seed    dedup.Seed
	format  rowFormat
	history *history
	cells   jobCells
	fleet   *seen.Fleet // nil unless URLs are claimed as they are started
	pool    *fetch.Pool
	tag     []byte

	writing sync.Mutex // rows come from both Write and the pool
	report  *report
	ledger  *ledger.Ledger // nil without AllRows

	counting sync.Mutex
	tally    tally
}

// A tag is what a job carries through the pool, followed by its row.
type tag struct {
	Print      dedup.Fingerprint
	Remembered bool // false for a key that always passes
}

func unpackTag(packed []byte) (t tag, row []byte) {
	size, _ := binary.Decode(packed, binary.LittleEndian, &t) // queue wrote it
	return t, packed[size:]
}

// Start opens the report and starts the pool. When ctx ends, requests in flight are dropped.
func Start(ctx context.Context, cfg Config) (_ *Sink, err error) {
	s := &Sink{cfg: cfg, seed: cfg.Seen.Seed()}
	s.tally.likeness.merges = cfg.Fetch.MergeRedirects
	defer func() {
		if err != nil {
			_ = s.Wait()
		}
	}()
	if s.cells, err = findJobCells(&s.cfg); err != nil {
		return nil, err
	}
	if s.history, err = openHistory(&s.cfg); err != nil {
		return nil, err
	}
	if cfg.AllRows {
		if s.ledger, err = ledger.Open(cfg.Fetch.TempDir); err != nil {
			return nil, spillError(err)
		}
	}
	if shared, ok := cfg.Seen.(fetch.SharedPace); ok {
		cfg.Fetch.SharedPace = shared
	}
	if s.fleet = seen.FleetOf(cfg.Seen); s.fleet != nil {
		cfg.Fetch.SharedJobs = sharedJobs{s.fleet}
	}
	cfg.Fetch.Pages = s.history
	if cfg.Fetch.Layout == fetch.Tar {
		cfg.Fetch.Describe, cfg.Fetch.Captions = s.describer(), cfg.Caption != ""
	}
	if s.pool, err = fetch.Start(ctx, cfg.Fetch, s.deliver); err != nil {
		return nil, err
	}
	// The report comes last, so that no other failure costs an earlier one.
	err = s.beginReport(cfg.Report)
	if cfg.Report.dropsClashes = true; errors.Is(err, output.ErrOtherHeader) && s.beginReport(cfg.Report) == nil {
		err = nil
	}
	if err != nil {
		return nil, err
	}
	return s, nil
}

// describer gives a result's row as JSON, whatever the format of the report.
func (s *Sink) describer() func(fetch.Result) []byte {
	asJSON := newObjects(s.cfg.Layout, s.cfg.Report.Added)
	return func(r fetch.Result) []byte {
		d := s.unpack(&r)
		return asJSON.appendResult(asJSON.appendInput(nil, d.row, d.URL), d.Result, d.key)
	}
}

func (s *Sink) beginReport(style Style) (err error) {
	s.format = newFormat(s.cfg.Layout, style)
	s.report, err = openReport(s.cfg.ReportPath, s.cfg.Stdout, s.format.Header(), s.cfg.Fetch.Durable)
	return err
}

// Write queues the batch's new URLs, and blocks while the pool is full.
func (s *Sink) Write(b *pipeline.Batch) error { return s.write(b, false) }

// write takes yields for fetch.Job.Yields.
func (s *Sink) write(b *pipeline.Batch, yields bool) error {
	earlier := lookahead{catalog: s.cfg.Catalog, batch: b, step: catalog.FewKeys, repeats: s.cfg.AllRows}
	if s.history.isFirst {
		earlier.catalog = nil
	}
	for i, status := range b.Status {
		entry, err := earlier.entry(i)
		switch {
		case err != nil:
		case status.IsNew():
			err = s.queue(b, i, entry, yields)
		case status == pipeline.Duplicate && s.cfg.AllRows:
			err = s.reportRepeat(b, i, entry)
		case status == pipeline.Invalid && s.cfg.KeepInvalid:
			err = s.record(func() { s.report.add(inputOf(s.format, b, i), s.format.appendResult(nil, invalidResult(b, i), nil)) })
		}
		if err != nil {
			return err
		}
	}
	return s.record(s.report.flush)
}

// record runs write with the report and the ledger to itself, and returns their first error.
func (s *Sink) record(write func()) error {
	s.writing.Lock()
	defer s.writing.Unlock()
	write()
	if s.ledger != nil && s.ledger.Err() != nil {
		return spillError(s.ledger.Err())
	}
	return s.report.err
}

func (s *Sink) count(change func(*tally)) {
	s.counting.Lock()
	defer s.counting.Unlock()
	change(&s.tally)
}

func (s *Sink) queue(b *pipeline.Batch, i int, earlier *catalog.Entry, yields bool) error {
	t := tag{Print: s.seed.Fingerprint(b.Identity(i)), Remembered: b.Status[i] == pipeline.Unique}
	if s.ledger != nil && t.Remembered {
		if err := s.record(func() { s.ledger.Begin(ledger.Key(t.Print)) }); err != nil {
			return err
		}
	}
	s.count(func(t *tally) { t.Queued++ })
	s.tag, _ = binary.Append(s.tag[:0], binary.LittleEndian, t) // its size is fixed
	s.tag = append(s.tag, b.Raw(i)...)
	job := fetch.Job{URL: string(b.URL(i)), Key: b.Key(i), Tag: s.tag, Yields: yields}
	s.cells.fill(&job, b.Raw(i))
	s.history.shape(&job, earlier)
	if s.cfg.Fetch.MergeRedirects {
		s.history.shapeMerge(&job, earlier, t.Remembered, len(b.Identity(i)) > len(job.Key))
	}
	return s.pool.Add(job)
}

func inputOf(f rowFormat, b *pipeline.Batch, i int) []byte {
	return f.appendInput(nil, b.Raw(i), string(b.URL(i)))
}

func invalidResult(b *pipeline.Batch, i int) *fetch.Result {
	why := &fetch.Error{Kind: fetch.KindScheme, Detail: "no usable URL: " + b.Reason(i).Error()}
	return &fetch.Result{Outcome: fetch.Invalid, Err: why, Time: time.Now()}
}

// Stop lets the requests in flight finish, starts no more, and makes Write fail with fetch.ErrStopped.
func (s *Sink) Stop() { s.pool.Stop() }

// WindDown is Stop for a run whose time is up. allRead says that no rows are left to write.
func (s *Sink) WindDown(allRead bool) {
	s.count(func(t *tally) { t.OutOfTime, t.rowsLeft = true, !allRead })
	s.pool.WindDown()
}

// Done is closed when the downloads have ended, which before Wait means that they failed.
func (s *Sink) Done() <-chan struct{} { return s.pool.Done() }

// Wait blocks until every queued URL is reported, or the run ends early, and closes the report. It
// is called once, after the last Write.
func (s *Sink) Wait() (err error) {
	if s.pool != nil {
		err = s.pool.Wait()
	}
	if s.ledger != nil {
		s.ledger.Close()
	}
	if s.report != nil {
		err = cmp.Or(s.report.close(), err)
	}
	return err
}

// Totals may be called at any time.
func (s *Sink) Totals() (totals Totals) {
	s.count(func(t *tally) { totals = t.snapshot() })
	totals.Requests, totals.Received = s.pool.Progress()
	totals.Large.Count, totals.Large.Received, totals.Large.Size = s.pool.Underway()
	if waiting, all := s.pool.Waiting(); all {
		totals.Waiting = waiting
	}
	totals.InOtherHands = int64(s.pool.InOtherHands())
	totals.TimeLeft = s.pool.TimeLeft()
	totals.WorkersWanted, totals.Crowd = s.pool.WorkersWanted(), s.pool.Crowd()
	totals.Compares = s.cfg.Report.Added&ChangeColumn != 0
	return totals
}
