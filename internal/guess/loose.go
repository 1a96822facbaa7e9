package guess

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/urlsieve/urlsieve/internal/rows"
)

// This file finds the loose parts of addresses: values that would never be taken for the URLs, such as
// docs/a.html, *.example.com or q=1, but that tell pages apart beside a guess that does not.

// isWord reports whether value has a letter and no space.
func isWord(value []byte) bool {
	return bytes.ContainsFunc(value, unicode.IsLetter) && !bytes.ContainsFunc(value, unicode.IsSpace)
}

// isRelativePath reports whether word looks like docs/a.html, and not like a media type or a host's page.
func isRelativePath(word string) bool {
	first, rest, found := strings.Cut(word, "/")
	mediaTypes := []string{"application", "audio", "font", "image", "text", "video"}
	return found && len(word) > len("n/a") && !strings.ContainsAny(first, ".:@") &&
		(!slices.Contains(mediaTypes, first) || strings.Contains(rest, "/"))
}

// isOddHost reports whether word looks like *.example.com, example[.]com or db.corp.
func isOddHost(word string) bool {
	host, _, _ := strings.Cut(word, "/")
	dot := strings.LastIndexByte(host, '.')
	ending := strings.Trim(host[dot+1:], "])}^")
	return dot > 0 && len(ending) > 1 && !strings.Contains(host, "@") && !strings.ContainsFunc(ending, func(r rune) bool { return !unicode.IsLetter(r) })
}

// admitLooseLinks lets more columns count as links: any beside a guess that hardly names the pages, and
// those named as paths beside a guess of hosts.
func (t table) admitLooseLinks(guess, urls int) {
	g := &t[guess]
	isWeak := !promisesURLs(g.name) && (urls <= handful || isAside(g.name) && nearlyConstant*urls <= len(g.links))
	for i := range t {
		c := &t[i]
		switch {
		case i == guess:
		case c.inArray:
			c.muted = !isWeak && !isPaging(g.name)
		case isCalled(c.name, pathNames...) && (isWeak || g.holdsSites()), isCalled(c.name, "slug") && isWeak:
			c.admit(func(string) (reach, bool) { return pathOnly, true })
		case isWeak && !isAside(c.name) && !isVisitor(c.name) && (isAside(g.name) || c.wordsVary()):
			c.admit(func(word string) (reach, bool) {
				if isRelativePath(word) {
					return pathOnly, true
				}
				return siteOnly, isOddHost(word)
			})
		}
	}
}

// admit adds the words that judge accepts to the column's links.
func (c *column) admit(judge func(word string) (reach, bool)) {
	for _, word := range c.words {
		if reach, isLink := judge(word.text); isLink {
			c.links = append(c.links, word)
			c.reaches[reach]++
			c.misfits--
		}
	}
}

// wordsVary tells the names of pages from labels, such as Asia/Tokyo, which come again and again.
func (c *column) wordsVary() bool {
	distinct := map[string]bool{}
	for _, word := range c.words {
		distinct[word.text] = true
	}
	return 2*len(distinct) > len(c.words)
}

// query returns the column that holds the queries of the table's paths, as in a server's log, or -1.
// It is named so, or comes right after them.
func (t table) query() int {
	paths := t.paths()
	for i, c := range t {
		queries := indexesOf(c.words, func(l link) bool { return isParameter([]byte(strings.TrimPrefix(l.text, "?"))) })
		if (i == paths+1 || hasWord(spaced(c.name), queryWords...) && !isVisitor(c.name)) && most(len(queries), len(c.words)) {
			return i
		}
	}
	return -1
}

// queryAlternative returns the column of queries, if the guess holds paths that lack them, or their hosts.
func (s *sample) queryAlternative(t table, guess int) []rows.Alternative {
	g, paths, query := &t[guess], t.paths(), t.query()
	if paths < 0 || query < 0 || t[query].field == nil || paths != guess && !g.holdsSites() || t[paths].hasQueries() {
		return nil
	}
	return []rows.Alternative{{
		Field: t[query].field, Columns: []int{query},
		Where: fmt.Sprintf("in column %.60q; the URLs were taken from column %.60q", t[query].name, g.name),
		Cure:  fmt.Sprintf("if the query tells pages apart, pass %s; if not, --column %s", s.flagsFor(t, paths), shellWord(g.name)),
	}}
}

func (c *column) hasQueries() bool {
	return slices.ContainsFunc(c.links, func(l link) bool { return strings.Contains(l.text, "?") })
}
