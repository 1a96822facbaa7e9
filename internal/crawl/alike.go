package crawl

import (
	"cmp"
	"crypto/sha256"
	"encoding/hex"
	"slices"
	"strings"

	"github.com/zeebo/xxh3"

	"github.com/urlsieve/urlsieve/fetch"
	"github.com/urlsieve/urlsieve/internal/redact"
)

// An Alike is a group of OK URLs that is too large for each to have got its own page, as when all lead
// to a login form or get a placeholder picture.
type Alike struct {
	Count  int64  // at least
	URL    string // the page that they were redirected to, less its query; or else one of them
	SHA256 string // of their body, in hex; "" if they were redirected to URL
}

// A likeness finds the groups of a run.
type likeness struct {
	merges bool // many links to one page are expected
	byPage frequent[uint64]
	byBody frequent[[sha256.Size]byte]
}

func (l *likeness) add(r *fetch.Result) {
	const longest = 256
	example := func(url string) func() string {
		return func() string {
			url = redact.URL(url)
			return strings.Clone(url[:min(len(url), longest)])
		}
	}
	if page, isElsewhere := landingOf(r); isElsewhere {
		l.byPage.add(xxh3.HashString(page), example(page))
	}
	if r.Size > 0 && r.SHA256 != [sha256.Size]byte{} {
		l.byBody.add(r.SHA256, example(r.FinalURL))
	}
}

// landingOf returns the final URL less its query, where a login form notes the way back. A redirect
// that keeps the last segment of the path, as one to https does, leads to no other page.
func landingOf(r *fetch.Result) (page string, isElsewhere bool) {
	if r.Redirects == 0 {
		return "", false
	}
	lastSegment := func(url string) string { return url[strings.LastIndexByte(url, '/')+1:] }
	page, _, hasQuery := strings.Cut(r.FinalURL, "?")
	listed, _, _ := strings.Cut(r.URL, "?")
	return page, !hasQuery || lastSegment(strings.TrimSuffix(page, "/")) != lastSegment(strings.TrimSuffix(listed, "/"))
}

// groups returns the largest few that have at least ten URLs, and one in a hundred of all that are OK.
// If the run merges redirects, it returns only the largest, and only if that has a third of them.
func (l *likeness) groups(ok int64) []Alike {
	named, least := 3, max(10, ok/100)
	if l.merges {
		named, least = 1, max(10, ok/3)
	}
	var groups []Alike
	for _, page := range l.byPage {
		if page.count >= least {
			groups = append(groups, Alike{Count: page.count, URL: page.example})
		}
	}
	pages := groups
	for sum, body := range l.byBody {
		page, _, _ := strings.Cut(body.example, "?")
		isNamed := func(a Alike) bool { return a.URL == page && body.count-a.Count < least }
		if body.count >= least && !slices.ContainsFunc(pages, isNamed) {
			groups = append(groups, Alike{Count: body.count, URL: body.example, SHA256: hex.EncodeToString(sum[:])})
		}
	}
	slices.SortFunc(groups, func(a, b Alike) int { return cmp.Or(cmp.Compare(b.Count, a.Count), cmp.Compare(a.URL, b.URL)) })
	return groups[:min(len(groups), named)]
}
