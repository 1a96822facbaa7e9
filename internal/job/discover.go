package job

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"

	"github.com/urlsieve/urlsieve/fetch"
	"github.com/urlsieve/urlsieve/internal/discover"
	"github.com/urlsieve/urlsieve/internal/format"
	"github.com/urlsieve/urlsieve/internal/hint"
	"github.com/urlsieve/urlsieve/internal/rows"
)

// Discover writes each page that the inputs' sites and sitemaps list, once. It is a filter whose input is
// what a discover.Finder writes. failed is told of each source that fails.
func Discover(ctx context.Context, o Options, pool fetch.Config, failed func(discover.Failure), w Watcher) *Result {
	o.Input.TakesURLs, o.Seen.Exact, pool.TempDir = true, true, o.Seen.TempDir
	if isFolder(o.Output) {
		return &Result{Err: hint.With(hint.Usagef("--output %s is a folder, but this command writes one file", o.Output), "name a file")}
	}
	c := rowsCommand(&o, true)
	c.memory = []share{{"downloading", pool.Memory()}, {"reading sitemaps", discover.Memory}}
	given, err := newPlan(o, c, w.Warn)
	if err != nil {
		return &Result{Err: err}
	}
	memory := account{limit: o.Memory}
	if err := memory.reserve(c.memory...); err != nil { // before any request is made
		return &Result{Err: err}
	}
	sources, err := given.open(given.Inputs, given.Input, &memory)
	if err == nil {
		_, err = firstFile(ctx, sources)
	} else if errors.Is(err, fs.ErrNotExist) {
		err = hint.With(err, "a site is given as a URL, such as https://example.com")
	}
	if err != nil {
		return &Result{Err: err}
	}
	finder := discover.New(discover.Config{Fetch: pool, Sources: sources, Failed: failed, Warn: w.Warn})

	found, sink := io.Pipe()
	finding, stopFinding := context.WithCancel(ctx)
	ended := make(chan error, 1)
	go func() {
		err := finder.Run(finding, sink)
		ended <- err
		sink.CloseWithError(err)
	}()
	o.Inputs, o.Input = []string{"-"}, format.OwnTable("url")
	o.Input.Stream = found
	result := carryOut(ctx, o, c, w, func(r *run) error {
		r.finder = finder
		return r.writeRows()
	})
	hasEnded := len(ended) > 0
	stopFinding()
	found.Close()
	if err := <-ended; err != nil && hasEnded && ctx.Err() == nil { // the filter tells it as a fault of its input
		if result.Err = err; errors.Is(err, fetch.ErrSave) || errors.Is(err, fetch.ErrSpill) {
			result.Err = hint.With(err, "give --temp-dir a folder that can be written and has room")
		}
	}
	return result
}

// warnOfIndexes tells a fetch that the URLs of a sitemap index are no pages.
func (r *run) warnOfIndexes() {
	accept, warned := r.in.reader.Accept, false
	r.in.reader.Accept = func(file *rows.File) error {
		if file.Layout.Lists == rows.Sitemaps && !warned {
			warned = true
			r.Warn(hint.With(fmt.Errorf("%s is a sitemap index, so its URLs are sitemaps and not pages", file.Name),
				"urlsieve discover follows it, as in urlsieve discover FILE | urlsieve fetch"))
		}
		return accept(file)
	}
}
