package crawl

import (
	"net/http"
	"os"
	"path"
	"path/filepath"
	"strings"
	"time"

	"github.com/urlsieve/urlsieve/fetch"
	"github.com/urlsieve/urlsieve/internal/crawl/catalog"
)

// A history is the catalog as one run uses it: to shape its jobs by earlier results, and to add its own.
type history struct {
	*Config
	started time.Time
	isFirst bool // no earlier run left an entry
}

func openHistory(cfg *Config) (*history, error) {
	if cfg.Catalog == nil {
		return &history{Config: cfg, isFirst: true}, nil
	}
	summary, err := cfg.Catalog.Summary()
	return &history{Config: cfg, started: time.Now().Truncate(time.Millisecond), isFirst: summary.URLs == 0}, err
}

// shape tells a job what became of its URL before.
func (h *history) shape(job *fetch.Job, earlier *catalog.Entry) {
	if earlier == nil {
		return
	}
	job.FailedBefore = earlier.Failures > 0
	switch kept := earlier.Kept; {
	case !h.IfChanged || kept == nil:
	case h.Fetch.Dir == "":
		job.Copy = new(*kept)
		job.Copy.Path, job.Copy.Offset = "", 0
	case kept.Path != "":
		job.Copy = kept
	}
	// Release 0.2.0 did not note whether a 206 was all of the page.
	if job.Copy != nil && earlier.Status == http.StatusPartialContent && job.Copy.Proof.Variant == "" {
		job.Copy = new(*job.Copy)
		job.Copy.ETag, job.Copy.LastModified = "", ""
	}
}

// poolCompares reports whether the pool holds each page against its row's copy. If it merges redirects,
// the copy is the page's, which may be newer than the row's last result.
func (h *history) poolCompares() bool { return h.IfChanged && !h.Fetch.MergeRedirects }

// compare says of each page whether it changed, where the pool had no copy to tell by.
func (h *history) compare(group []download) error {
	if h.poolCompares() || h.isFirst {
		return nil
	}
	for keys := keysOf(group); len(keys) > 0; {
		earlier, err := h.Catalog.Get(keys)
		if err != nil {
			return err
		}
		for i, entry := range earlier {
			group[i].Change = changeSince(entry, group[i].Result)
		}
		keys, group = keys[len(earlier):], group[len(earlier):]
	}
	return nil
}

func changeSince(earlier *catalog.Entry, r *fetch.Result) fetch.Change {
	switch {
	case r.Change == "" || earlier == nil || earlier.Kept == nil:
		return r.Change
	case earlier.Kept.SHA256 == r.SHA256:
		return fetch.Same
	}
	return fetch.Changed
}

func keysOf(group []download) []catalog.Key {
	keys := make([]catalog.Key, len(group))
	for i, d := range group {
		keys[i] = catalog.KeyOf(d.key)
	}
	return keys
}

// add stores a group of results, and settles those that have failed too often.
func (h *history) add(group []download) error {
	if h.Catalog == nil {
		return nil
	}
	return h.Catalog.Update(keysOf(group), func(i int, earlier *catalog.Entry) *catalog.Entry {
		return h.next(earlier, &group[i])
	})
}

// next returns the entry that follows earlier, which may be nil.
func (h *history) next(earlier *catalog.Entry, d *download) *catalog.Entry {
	wasTried := d.Err == nil || d.Err.Kind != fetch.KindNotTried
	if earlier == nil {
		earlier = &catalog.Entry{}
	} else if !wasTried {
		earlier.PassedOver = d.Time.UnixMilli()
		return earlier
	}
	e := &catalog.Entry{Result: *d.Result, Kept: earlier.Kept, Failures: earlier.Failures, ByRedirect: d.byRedirect}
	if d.Remembered {
		e.Restrictions, e.Print = restrictionsOf(d.Result, &h.Fetch), d.Print
		e.IsOneOfMany = e.Restrictions != "" && d.Print != h.Seen.Seed().Fingerprint(d.key)
	}
	switch {
	case d.Outcome == fetch.OK:
		e.Failures, e.Kept = 0, h.keep(earlier.Kept, d.Result)
		if !h.poolCompares() {
			e.Change = changeSince(earlier, d.Result)
		}
	case d.Outcome == fetch.Failed && wasTried:
		if e.Failures == 0 || earlier.Time.Before(h.started) { // a run may ask twice
			e.Failures++
		}
		if h.GiveUp > 0 && e.Failures >= h.GiveUp {
			d.isKnownLoss = e.Failures > h.GiveUp
			d.isGivenUp = d.Remembered && !d.Settled && !d.isKnownLoss
			d.Settled = true
		}
	}
	e.Settled = d.Settled && d.Remembered
	return e
}

// keep returns the copy to remember after the page came, and removes a file that it has replaced.
func (h *history) keep(old *fetch.Copy, r *fetch.Result) *fetch.Copy {
	isEmptyReply := r.Path == "" && h.Fetch.Dir != ""
	if h.Fetch.Head || isEmptyReply {
		return old
	}
	kept := r.Copy()
	switch {
	case old == nil:
	case old.SHA256 == r.SHA256 && r.Path == "":
		kept.Path, kept.Offset, kept.Time, kept.Proof.Stamp = old.Path, old.Offset, old.Time, old.Proof.Stamp
	case differInEnding(old.Path, r.Path):
		_ = os.Remove(filepath.Join(h.Fetch.Dir, old.Path)) // if it stays, it costs only space
	}
	return kept
}

// differInEnding is true only of two names for one page's file: the rest of such a name is the page's own.
func differInEnding(a, b string) bool {
	stem := func(name string) string { return strings.TrimSuffix(name, path.Ext(name)) }
	return a != b && strings.Contains(a, "/") && stem(a) == stem(b) && filepath.IsLocal(a)
}
