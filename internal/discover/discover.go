// Package discover finds the pages that sites list. It joins a pool to the reader of sitemaps and feeds,
// and follows nothing but robots.txt and indexes.
package discover

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"sync"

	"github.com/urlsieve/urlsieve/fetch"
	"github.com/urlsieve/urlsieve/internal/format"
	"github.com/urlsieve/urlsieve/internal/pipeline"
	"github.com/urlsieve/urlsieve/internal/rows"
	"github.com/urlsieve/urlsieve/internal/sys/ledger"
	"github.com/urlsieve/urlsieve/internal/sys/spill"
	"github.com/urlsieve/urlsieve/normalize"
)

// The limits, past which a source has failed.
const (
	MaxSize     = 64 << 20 // unpacked; the protocol allows 50 MiB
	MaxSitemaps = 50_000   // that the indexes of one site name; the protocol allows one index as many
	MaxDepth    = 5        // indexes, one naming the next
)

// Memory is what a Finder takes beside its pool.
const Memory = ledger.Memory + spill.QueueMemory + readingMemory

const (
	readingMemory = 4 << 20
	maxWindow     = 8 << 20 // of a body that is itself compressed
)

// Config describes a search.
type Config struct {
	Fetch fetch.Config // but for where and how bodies are kept
	// Sources gives the sites and listings to start from. Run closes it.
	Sources *rows.Reader
	// Failed is told of each source that fails, and Warn of what else is amiss.
	Failed func(Failure)
	Warn   func(error)
}

// A Failure is a source that could not be read to its end.
type Failure struct {
	Source  string // its URL, without credentials, or its place in a file
	Err     error
	Result  *fetch.Result // if the download failed
	IsGuess bool          // no one named it: it is a site's /sitemap.xml
}

// Totals count the sitemaps, indexes and feeds. A robots.txt is among them only if it failed.
type Totals struct {
	Read    int64 `json:"sources"`
	Failed  int64 `json:"failed_sources"`
	Waiting int64 `json:"-"`
}

// A Finder is one search.
type Finder struct {
	Config
	// spelling tells sources apart. A run's own keys might take two pages of one sitemap for the same.
	spelling *normalize.Normalizer
	agenda   *agenda

	writing sync.Mutex
	out     *bufio.Writer

	counting sync.Mutex
	totals   Totals
}

// New returns a Finder that is ready to Run.
func New(cfg Config) *Finder {
	spelling, _ := normalize.New(normalize.Options{Level: normalize.Safe}) // a bare level is always valid
	return &Finder{Config: cfg, spelling: spelling, agenda: newAgenda()}
}

// Totals may be called at any time.
func (f *Finder) Totals() Totals {
	f.counting.Lock()
	defer f.counting.Unlock()
	now := f.totals
	now.Waiting = f.agenda.unfinishedCount()
	return now
}

func (f *Finder) count(counter *int64) {
	f.counting.Lock()
	defer f.counting.Unlock()
	*counter++
}

func (f *Finder) fail(failure Failure) {
	f.count(&f.totals.Failed)
	f.Failed(failure)
}

// Run writes a header and a row of CSV for each page that is listed, repeats included. A source that fails
// is no error of its own.
func (f *Finder) Run(ctx context.Context, out io.Writer) error {
	f.out = bufio.NewWriterSize(out, rows.SmallChunkSize)
	pool, err := f.open(ctx)
	defer f.close()
	if err != nil {
		f.Sources.Close()
		return err
	}
	listing, stopListing := context.WithCancel(ctx)
	defer stopListing()
	var listErr error
	var helpers sync.WaitGroup
	helpers.Go(func() {
		defer f.agenda.finish()
		listErr = pipeline.New(pipeline.Config{
			Reader: f.Sources, Keys: f.spelling, Threads: 1, Sinks: []pipeline.Sink{pipeline.SinkFunc(f.takeListed)},
		}).Run(listing)
	})
	helpers.Go(func() {
		<-pool.Done()
		stopListing()
		f.agenda.abandon()
	})
	for {
		if next, ok := f.agenda.next(); !ok || pool.Add(f.jobFor(next)) != nil { // Wait tells why
			break
		}
	}
	if f.agenda.err() != nil {
		pool.Stop()
	}
	err = pool.Wait()
	helpers.Wait()
	return cmp.Or(err, f.agenda.err(), listErr)
}

// open has bodies pass through a temporary folder, so that a slow reader holds no connection.
func (f *Finder) open(ctx context.Context) (_ *fetch.Pool, err error) {
	cfg := &f.Fetch
	cfg.Layout, cfg.MaxSize, cfg.MergeRedirects = fetch.ByHash, MaxSize, false
	if cfg.Dir, err = os.MkdirTemp(cfg.TempDir, "urlsieve-"); err != nil {
		return nil, spillError(err)
	}
	if err := cmp.Or(f.agenda.open(cfg.TempDir), f.write([]byte(format.ListingHeader)), f.flush()); err != nil {
		return nil, err
	}
	return fetch.Start(ctx, *cfg, f.deliver)
}

func (f *Finder) close() {
	f.agenda.close()
	if f.Fetch.Dir != "" {
		_ = os.RemoveAll(f.Fetch.Dir)
	}
}

func spillError(err error) error {
	if err == nil || errors.Is(err, fetch.ErrSpill) {
		return err
	}
	return fmt.Errorf("%w: %w", fetch.ErrSpill, err)
}

func (f *Finder) write(row []byte) error {
	f.writing.Lock()
	defer f.writing.Unlock()
	_, err := f.out.Write(row)
	return err
}

func (f *Finder) flush() error {
	f.writing.Lock()
	defer f.writing.Unlock()
	return f.out.Flush()
}

// takeListed takes the rows that the user gave. Those of a saved sitemap or feed are pages already.
func (f *Finder) takeListed(b *pipeline.Batch) error {
	for i, status := range b.Status {
		switch url := b.URL(i); {
		case len(url) > 0 && url[0] == '#':
		case status == pipeline.Invalid:
			f.fail(Failure{Source: b.Place(i), Err: fmt.Errorf("no usable URL: %w", b.Reason(i))})
		case b.File.Layout.Lists == rows.Pages:
			_ = f.write(b.Raw(i)) // flush fails too
		default:
			f.agenda.add(listedSource(string(url), string(b.Key(i))))
		}
	}
	return cmp.Or(f.flush(), f.agenda.err())
}
