package guess

import (
	"slices"
	"strings"

	"github.com/urlsieve/urlsieve/internal/rows"
	"github.com/urlsieve/urlsieve/normalize"
)

// A place is where the URLs may be: a column, a word, or a path in JSON or XML. It holds what the sample
// has there.
type place struct {
	name    string     // as --column takes it
	label   string     // the part of the name that tells its role, if that is not all of it
	index   int        // among the places of its sample
	field   rows.Field // nil if the run cannot look at it
	inArray bool       // a row may have several links here

	tally   tally
	links   []link // its URLs, hosts and paths
	words   []link // what else may tell pages apart, such as docs/a.html
	reaches [reaches]int
	misfits int // rows that have no link here, but something else
	lacking int // rows that end before it

	// weigh sets these.
	kind  kind
	role  role
	keys  map[string]bool
	score int
}

type link struct {
	row       int
	text, key string
}

// A kind is what a place holds. A higher one is tried first.
type kind uint8

const (
	nothing kind = iota
	loose        // values that tell pages apart but are no URLs; links in the arrays of rows that have one outside
	paths        // for which no site is known
	strays       // the odd URL among other things
	hosts        // without a scheme
	urls
)

func (p *place) add(row int, value []byte, like likeness) {
	p.tally[like]++
	switch value = normalize.Trim(value); {
	case like >= maybeURL || isPath(value):
		p.addLink(row, string(value), reachOf(string(value)))
	case like != empty && !isPlaceholder(value):
		if p.misfits++; isWord(value) {
			p.words = append(p.words, link{row: row, text: string(value)})
		}
	}
}

func (p *place) addLink(row int, text string, r reach) {
	p.links = append(p.links, link{row: row, text: text})
	p.reaches[r]++
}

// reach is that of most of the links.
func (p *place) reach() reach { return reach(slices.Index(p.reaches[:], slices.Max(p.reaches[:]))) }

func (p *place) holdsSites() bool { return p.reach() == siteOnly || p.reach() == ipOnly }

// kindOf adds to the links those words that may be parts of an address, if the place holds nothing better.
func (p *place) kindOf() kind {
	switch t := p.tally; {
	case slices.Contains(ourNames, p.name):
		return nothing
	case t.holdsURLs():
		return urls
	case t.holdsHosts() && (p.reach() != siteOnly || !hasAny(wordsIn(p.name), []string{"file", "filename"})): // setup.py is no host
		return hosts
	case p.reach() == pathOnly && len(p.links) > p.misfits:
		return paths
	case t[surelyURL] > 0:
		return strays
	case len(p.links)+len(p.words) == 0 || t.holdsHosts():
		return nothing
	}
	isNamed, different := isCalled(p.name, pathNames...) || isCalled(p.name, "slug"), map[string]bool{}
	for _, word := range p.words {
		different[word.text] = true
	}
	for _, word := range p.words {
		switch {
		case isNamed, isRelativePath(word.text) && 2*len(different) > len(p.words): // labels such as Asia/Tokyo come again and again
			p.addLink(word.row, word.text, pathOnly)
		case isOddHost(word.text):
			p.addLink(word.row, word.text, siteOnly)
		default:
			continue
		}
		p.misfits--
	}
	switch {
	case isCalled(p.name, pathNames...) && len(p.links) > p.misfits:
		return paths
	case 4*len(p.links) > p.misfits:
		return loose
	}
	return nothing
}

// keyOf returns a link as it is if it has no key.
func (s *sample) keyOf(link string) string {
	whole := link
	if s.Options.Base != nil && isPath([]byte(link)) {
		whole = string(s.Options.Base.Append(nil, []byte(link)))
	}
	if key, err := rows.Judge().Key(whole); err == nil {
		return key
	}
	return link
}

// A table is the places of a sample.
type table []*place

func newTable(names []string) table {
	t := make(table, len(names))
	for i, name := range names {
		t[i] = &place{name: name, index: i}
	}
	return t
}

func (t table) names() []string {
	names := make([]string, len(t))
	for i, p := range t {
		names[i] = p.name
	}
	return names
}

func (t table) where(wanted func(*place) bool) table { return filter(t, wanted) }

func (t table) has(wanted func(*place) bool) bool { return slices.ContainsFunc(t, wanted) }

// sites returns the places that may hold the hosts of the table's paths: the one that is named so, or
// else those of host names, or else those of IP addresses.
func (t table) sites() table {
	for _, fits := range []func(*place) bool{
		func(p *place) bool { return p.holdsSites() && isCalled(p.name, hostNames...) },
		func(p *place) bool { return p.reach() == siteOnly },
		func(p *place) bool { return p.reach() == ipOnly && p.name != "c-ip" }, // the client, in a W3C log
	} {
		if found := t.where(func(p *place) bool { return p.kind >= hosts && p.role >= unnamed && !isBeside(p.name) && fits(p) }); found != nil {
			return found[:min(len(found), mostAlternatives)]
		}
	}
	return nil
}

// query returns the place that holds the queries of the given paths, as in a server's log, or nil. It is
// named so, or comes right after them.
func (t table) query(paths *place) *place {
	if slices.ContainsFunc(paths.links, func(l link) bool { return strings.Contains(l.text, "?") }) {
		return nil
	}
	for _, p := range t {
		queries := count(p.words, func(l link) bool { return isParameter([]byte(strings.TrimPrefix(l.text, "?"))) })
		isNamed := hasAny(wordsIn(p.name), queryWords) && roleOf(p.name) != visitor
		if isNamed && (p.misfits == 0 || queries > 0) || p.index == paths.index+1 && most(queries, len(p.words)) {
			return p
		}
	}
	return nil
}

func filter[S ~[]T, T any](items S, wanted func(T) bool) (found S) {
	for _, item := range items {
		if wanted(item) {
			found = append(found, item)
		}
	}
	return found
}

func count[T any](items []T, wanted func(T) bool) int { return len(filter(items, wanted)) }

// most reports whether count is at least four fifths of a total that is not 0.
func most(count, total int) bool { return total > 0 && 5*count >= 4*total }
