package pipeline_test

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"

	"github.com/urlsieve/urlsieve/internal/choose/caps"
	"github.com/urlsieve/urlsieve/internal/choose/facet"
	"github.com/urlsieve/urlsieve/internal/choose/keep"
	"github.com/urlsieve/urlsieve/internal/pipeline"
)

// A row is a line of input together with all that the model must know of it.
type row struct {
	raw         string
	key         string // "" if it has none
	facets      [4]string
	ending      string
	score, lang string
}

func pick[T any](random *rand.Rand, choices ...T) T { return choices[random.IntN(len(choices))] }

func newRows(random *rand.Rand, n int) []row {
	all := make([]row, n)
	pages := 1 + random.IntN(12)
	for i := range all {
		r := &all[i]
		domain := pick(random, "example.com", "example.org", "example.co.uk")
		host := pick(random, "", "a.", "b.a.") + domain
		folder, number := pick(random, "item", "feed", "x.pdf"), strconv.Itoa(random.IntN(pages))
		r.ending = pick(random, "", "", "", ".JPG", ".pdf")
		query := pick(random, "", "", "?id=1", "?id=2.pdf")
		path := "https://" + host + "/" + folder + "/" + number + r.ending
		shape := path
		if r.ending == "" {
			shape = host + "/" + folder
		}
		r.key, r.facets = path+query, [...]string{facet.Host: host, facet.Domain: domain, facet.Path: path, facet.Shape: shape + query[:min(len(query), 1)]}
		url := pick(random, r.key, r.key+"#top", strings.Replace(r.key, host, strings.ToUpper(host)+":443", 1))
		if random.IntN(40) == 0 {
			url, r.key = "n/a", ""
		}
		r.score = pick(random, "", "9", "10", "1e1", "-3.5", "2026-01-05", "2026-01-11", "two\nlines")
		r.lang = pick(random, "en", "en", "de", "")
		r.raw = fmt.Sprintf("%s,\"%s\",%s\n", url, r.score, r.lang)
	}
	return all
}

// choices are the flags of a run.
type choices struct {
	Also, Always               bool
	Chooser                    bool
	Rule                       keep.Rule
	Caps                       []caps.Cap
	Limit                      int
	IncludeHosts, ExcludeHosts []string
	IncludeURLs, ExcludeURLs   []string
	IncludeExt, ExcludeExt     []string
	Shard                      pipeline.Shard
}

// filterOf returns the place among the given lists of the first that drops r, or -1.
func (c *choices) filterOf(r row) int {
	hasEnding := func(ending string) bool { return strings.EqualFold(r.ending, "."+ending) }
	isUnder := func(name string) bool { return strings.HasSuffix("."+r.facets[facet.Host], "."+name) }
	isKey := func(key string) bool { return key == r.key }
	place := 0
	for n, list := range [][]string{c.IncludeExt, c.ExcludeExt, c.IncludeHosts, c.ExcludeHosts, c.IncludeURLs, c.ExcludeURLs} {
		if list == nil {
			continue
		}
		if slices.ContainsFunc(list, []func(string) bool{hasEnding, isUnder, isKey}[n/2]) == (n%2 == 1) {
			return place
		}
		place++
	}
	return -1
}

func (c *choices) identity(r row) string {
	if c.Also {
		return r.key + " " + r.lang
	}
	return r.key
}

// beats reports whether a later row wins against an earlier one.
func (c *choices) beats(later, earlier row) bool {
	if !c.Rule.IsRanked() {
		return c.Rule == keep.Last
	}
	a, aErr := strconv.ParseFloat(later.score, 64)
	b, bErr := strconv.ParseFloat(earlier.score, 64)
	isDate := func(r row) bool { return strings.HasPrefix(r.score, "2026-") }
	order := cmp.Compare(later.score, earlier.score)
	switch {
	case later.score == "" || earlier.score == "":
		return later.score != ""
	case (aErr == nil) != (bErr == nil):
		return aErr == nil
	case isDate(later) != isDate(earlier):
		return isDate(later)
	case aErr == nil:
		order = cmp.Compare(a, b)
	}
	return c.Rule == keep.Max && order > 0 || c.Rule == keep.Min && order < 0
}

// A fate is a row as a sink sees it. Sinks may not ask more than the status of a Filtered row.
type fate struct {
	status   pipeline.Status
	raw, key string
	line     int64
	count    uint64
}

// A model is a plain LRU, which lasts from run to run.
type model struct {
	capacity int
	recent   []string
}

func (m *model) recalls(identity string) bool {
	at := slices.Index(m.recent, identity)
	if at >= 0 {
		m.recent = append(slices.Delete(m.recent, at, at+1), identity)
	}
	return at >= 0
}

func (m *model) remember(identity string) {
	m.recent = append(m.recent, identity)
	m.recent = m.recent[max(len(m.recent)-m.capacity, 0):]
}

// run returns the fates of all rows but the Filtered ones, and the counts.
func (m *model) run(c *choices, rows []row, inShare func(row) bool, filters int) (fates []fate, counts pipeline.Counts) {
	counts.ByFilter = make([]int64, filters)
	winners, sizes := map[string]int{}, map[string]uint64{}
	for i, r := range rows {
		id := c.identity(r)
		if sizes[id]++; sizes[id] == 1 || c.beats(r, rows[winners[id]]) {
			winners[id] = i
		}
	}
	taken, passed, line := map[string]int{}, 0, int64(2)
	groupOf := func(r row, per facet.Facet) string { return per.String() + " " + r.facets[per] }
	for i, r := range rows {
		f, id := fate{raw: r.raw, key: r.key, line: line, count: 1}, c.identity(r)
		line += int64(strings.Count(r.raw, "\n"))
		switch {
		case !inShare(r):
			counts.Filtered++
			continue
		case r.key == "":
			f.status = pipeline.Invalid
			counts.Invalid++
		case c.filterOf(r) >= 0:
			counts.Filtered++
			counts.ByFilter[c.filterOf(r)]++
			continue
		case c.Always && strings.Contains(r.key, "/feed/"):
			f.status = pipeline.Always
			counts.Unique++
		case c.Chooser && winners[id] != i, !c.Chooser && m.recalls(id):
			f.status, f.count = pipeline.Duplicate, 0
			counts.Duplicates++
		case slices.ContainsFunc(c.Caps, func(limit caps.Cap) bool { return taken[groupOf(r, limit.Per)] == limit.Rows }):
			counts.Filtered++
			counts.OverCap++
			continue
		default:
			for _, limit := range c.Caps {
				taken[groupOf(r, limit.Per)]++
			}
			if c.Chooser {
				f.count = sizes[id]
			} else {
				m.remember(id)
			}
			counts.Unique++
			passed++
		}
		if fates = append(fates, f); c.Limit > 0 && passed == c.Limit {
			counts.LimitReached = true
			break
		}
	}
	return fates, counts
}
