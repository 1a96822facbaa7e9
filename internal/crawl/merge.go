package crawl

import (
	"regexp"
	"slices"
	"time"

	"github.com/urlsieve/urlsieve/fetch"
	"github.com/urlsieve/urlsieve/internal/crawl/catalog"
)

// A page that came by a redirect has an entry in the catalog, but is not in the seen set. So if it is
// listed later, it gets a row.

// Key is for fetch.Pages.
func (h *history) Key(url string) (key []byte, always bool) {
	key, err := h.Keys.AppendKey(nil, []byte(url))
	if err != nil {
		return []byte(url), false
	}
	return key, slices.ContainsFunc(h.Always, func(pattern *regexp.Regexp) bool { return pattern.Match(key) })
}

// Recall is for fetch.Pages.
func (h *history) Recall(key []byte) (*fetch.Result, *fetch.Copy, error) {
	if h.isFirst {
		return nil, nil, nil
	}
	found, err := h.Catalog.Get([]catalog.Key{catalog.KeyOf(key)})
	if err != nil || found[0] == nil {
		return nil, nil, err
	}
	var job fetch.Job
	h.shape(&job, found[0])
	return h.doneResult(found[0]), job.Copy, nil
}

// doneResult returns nil unless the entry's URL is done, on terms that this run has not outgrown.
func (h *history) doneResult(e *catalog.Entry) *fetch.Result {
	if !e.Settled || e.Restrictions != "" && len(Outgrown([]catalog.Restrictions{e.Restrictions}, &h.Fetch)) > 0 {
		return nil
	}
	return &e.Result
}

// shapeMerge tells a job which downloads may stand for its own. hasCells says that the row's other
// cells count towards whether it is new.
func (h *history) shapeMerge(job *fetch.Job, earlier *catalog.Entry, isRemembered, hasCells bool) {
	now := time.Now()
	if h.TTL > 0 {
		job.Since = now.Add(-h.TTL)
	}
	switch isDue := earlier != nil && earlier.Time.Before(job.Since); {
	case !isRemembered:
		job.Since = now
	case earlier == nil || !earlier.Settled:
	case hasCells || !earlier.ByRedirect && !isDue:
		// The seen set knows a reason to ask again that the catalog does not, such as a new date.
		job.Since = slices.MaxFunc([]time.Time{job.Since, h.started, earlier.Time.Add(time.Millisecond)}, time.Time.Compare)
	case earlier.ByRedirect && len(h.Fetch.Header)+len(h.Fetch.Sites.Header) == 0: // a redirect may have gone without them
		job.Earlier = h.doneResult(earlier)
	}
}

// pagesOf returns a download for each page that a group's redirects led to, as if it had been listed.
func (h *history) pagesOf(group []download) (pages []download) {
	for _, d := range group {
		if d.Page == "" || h.Catalog == nil {
			continue
		}
		page, always := download{Result: new(*d.Result), byRedirect: true}, false
		page.URL, page.Redirects = d.Page, d.PageRedirects
		page.key, always = h.Key(d.Page)
		page.tag = tag{Print: h.Seen.Seed().Fingerprint(page.key), Remembered: !always}
		pages = append(pages, page)
	}
	return pages
}
