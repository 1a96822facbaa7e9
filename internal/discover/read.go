package discover

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"
	"path/filepath"

	"github.com/urlsieve/urlsieve/fetch"
	"github.com/urlsieve/urlsieve/internal/format"
	"github.com/urlsieve/urlsieve/internal/link"
	"github.com/urlsieve/urlsieve/internal/redact"
	"github.com/urlsieve/urlsieve/internal/rows"
	"github.com/urlsieve/urlsieve/internal/source"
)

var (
	errTooLarge = fmt.Errorf("it is larger than %d MiB, unpacked", MaxSize>>20)
	errTooMany  = fmt.Errorf("its site has more than %d sitemaps, and the rest are not read", MaxSitemaps)
	errTooDeep  = fmt.Errorf("it is an index below %d others, and is not followed", MaxDepth)
)

func (f *Finder) deliver(results []fetch.Result) error {
	for i := range results {
		r := &reading{Finder: f, lead: decodeLead(results[i].Tag), result: &results[i]}
		r.run()
		if err := cmp.Or(f.flush(), f.agenda.err()); err != nil {
			return err
		}
		f.agenda.finish()
	}
	return nil
}

// A reading is that of one source.
type reading struct {
	*Finder
	lead
	result *fetch.Result
	base   *link.Base

	left     int64 // bytes that may still be unpacked
	sitemaps int   // of its site, so far
	unusable int   // entries
	refusal  error // of entries
	url, row []byte
}

func (r *reading) run() {
	failure := Failure{Source: redact.URL(r.lead.url), IsGuess: r.role == guessedListing}
	switch err := r.result.Err; {
	case err == nil:
		failure.Err = r.readBody()
	case r.role == robotsFile && (r.Fetch.IgnoreRobots || isAbsent(r.result)):
		r.guess()
	case err.Kind == fetch.KindTooLarge:
		failure.Err = errTooLarge
	default:
		failure.Err, failure.Result = err, r.result
	}
	if r.unusable > 0 {
		r.Warn(fmt.Errorf("%s: left out the entries that have no http or https URL: %d", failure.Source, r.unusable))
	}
	if failure.Err != nil {
		r.fail(failure)
	} else if r.role != robotsFile {
		r.count(&r.totals.Read)
	}
}

// isAbsent reports whether a site has no robots.txt, as RFC 9309 has it, rather than failing to send it.
func isAbsent(r *fetch.Result) bool {
	return r.Status/100 == 3 || r.Status/100 == 4 && r.Status != http.StatusTooManyRequests
}

func (r *reading) guess() {
	a := addressOf(r.key)
	a.userinfo, a.uri = "", "/sitemap.xml"
	r.agenda.add(lead{role: guessedListing, site: r.site, key: a.String(), url: a.String()})
}

func (r *reading) readBody() (err error) {
	body := io.Reader(bytes.NewReader(nil))
	if r.result.Path != "" {
		path := filepath.Join(r.Fetch.Dir, filepath.FromSlash(r.result.Path))
		defer os.Remove(path)
		file, err := os.Open(path)
		if err != nil {
			return err
		}
		defer file.Close()
		body = file
	}
	if r.base, err = link.ParseBase(r.result.FinalURL); err != nil {
		return err
	}
	if r.role == robotsFile {
		return r.readRobots(body)
	}
	before := r.agenda.sitemapsOf(r.site)
	r.sitemaps, r.left = before, MaxSize
	if err = r.readListings(body); r.sitemaps != before {
		r.agenda.setSitemaps(r.site, r.sitemaps)
	}
	return cmp.Or(err, r.refusal)
}

func (r *reading) readRobots(body io.Reader) error {
	named := false
	// A line that is too long is no robots.txt, and names nothing.
	_ = format.EachLine(body, func(line []byte) bool {
		line, _, _ = bytes.Cut(line, []byte("#"))
		if name, value, _ := bytes.Cut(line, []byte(":")); bytes.EqualFold(bytes.TrimSpace(name), []byte("sitemap")) && r.resolve(value) {
			named = true
			r.follow(0)
		}
		return r.refusal == nil
	})
	if !named {
		r.guess()
	}
	return r.refusal
}

// readListings reads one listing, or each of a zip.
func (r *reading) readListings(body io.Reader) error {
	inputs, err := source.NewList([]string{"-"}, body, source.Config{MaxWindow: maxWindow, ReadAhead: rows.DefaultChunkSize, IsBinary: format.IsBinary})
	if err != nil {
		return err
	}
	defer inputs.Close()
	for {
		input, err := inputs.Next()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return withoutName(err)
		}
		input.Reader = &boundedReader{input.Reader, &r.left}
		if err := format.ReadListing(input, r.take); err != nil {
			return err
		}
	}
}

// withoutName takes from an error of a source.List the name of its input, which is not the source's.
func withoutName(err error) error { return cmp.Or(errors.Unwrap(err), err) }

type boundedReader struct {
	io.Reader
	left *int64
}

func (b *boundedReader) Read(p []byte) (int, error) {
	n, err := b.Reader.Read(p)
	if *b.left -= int64(n); *b.left < 0 {
		return 0, errTooLarge
	}
	return n, err
}

func (r *reading) take(e format.Entry) {
	switch {
	case !r.resolve(e.URL):
		r.unusable++
	case e.Kind != rows.Sitemaps:
		r.row = e.AppendRow(r.row[:0], r.url)
		_ = r.write(r.row) // the flush fails too
	default:
		r.follow(r.depth + 1)
	}
}

// resolve puts in r.url where a link leads, and reports whether that is on the web.
func (r *reading) resolve(written []byte) bool {
	r.url = r.base.Append(r.url[:0], written)
	scheme, rest, _ := bytes.Cut(r.url, []byte("://"))
	return len(rest) > 0 && (bytes.EqualFold(scheme, []byte("https")) || bytes.EqualFold(scheme, []byte("http")))
}

// follow adds the source at r.url, unless a limit is in the way. A site that has passed its own fails only once.
func (r *reading) follow(depth uint8) {
	next := lead{depth: depth, site: r.site, url: string(r.url)}
	key, err := r.spelling.Key(next.url)
	switch next.key = key; {
	case err != nil:
		r.unusable++
	case r.sitemaps > MaxSitemaps || r.agenda.has(next):
	case depth > MaxDepth:
		r.refusal = errTooDeep
	case r.sitemaps == MaxSitemaps:
		r.sitemaps, r.refusal = r.sitemaps+1, errTooMany
	default:
		r.sitemaps++
		r.agenda.add(next)
	}
}
