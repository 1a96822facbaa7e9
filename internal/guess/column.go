package guess

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"

	"github.com/urlsieve/urlsieve/internal/hint"
	"github.com/urlsieve/urlsieve/internal/rows"
	"github.com/urlsieve/urlsieve/normalize"
)

// A column is what the sample holds under one name.
type column struct {
	name    string
	tally   tally
	links   []link // its URLs, hosts and paths
	reaches [reaches]int
	misfits int        // rows that have something else here
	lacking int        // rows that end before it
	field   rows.Field // nil if the run cannot look at it
	words   []link     // those misfits that may be loose links
	inArray bool       // it is the first element of a JSON array: an alternative at most. Such columns come last
	muted   bool       // it is no alternative
}

type link struct {
	row  int
	text string
}

func (c *column) add(row int, value []byte, like likeness) {
	c.tally[like]++
	switch {
	case like >= maybeURL || isPath(value):
		text := string(normalize.Trim(value))
		c.links = append(c.links, link{row, text})
		c.reaches[reachOf(text)]++
	case like != empty && !isPlaceholder(value):
		c.misfits++
		if value = normalize.Trim(value); isWord(value) {
			c.words = append(c.words, link{row, string(value)})
		}
	}
}

// holdsLinks reports whether most of the column's values are URLs, hosts or paths.
func (c *column) holdsLinks() bool { return len(c.links) > c.misfits && !c.isIgnored() }

// holdsSomeLinks is true of a feed's column that mixes hosts with hashes, too.
func (c *column) holdsSomeLinks() bool { return 4*len(c.links) > c.misfits && !c.isIgnored() }

// isIgnored is true of names of files, such as setup.py, which only look like hosts.
func (c *column) isIgnored() bool {
	return c.muted || isOurs(c.name) || c.reach() == siteOnly && c.tally[surelyURL] == 0 && hasWord(spaced(c.name), "file", "filename")
}

// reach is that of most of the column's links.
func (c *column) reach() reach { return reach(slices.Index(c.reaches[:], slices.Max(c.reaches[:]))) }

func (c *column) holdsSites() bool { return c.reach() == siteOnly || c.reach() == ipOnly }

// A table is the columns of a sample.
type table []column

func newTable(names []string) table {
	t := make(table, len(names))
	for i, name := range names {
		t[i].name = name
	}
	return t
}

func (t table) names() []string {
	names := make([]string, len(t))
	for i := range t {
		names[i] = t[i].name
	}
	return names
}

// A choice is the URL column, and what the run is to check it against.
type choice struct {
	index        int
	guessed      bool // it was neither asked for nor called url
	alternatives []rows.Alternative
}

// choose picks the column that was asked for; else the one called url; else the one that holds the
// URLs. It returns ErrUnsure in place of a failure that more rows could mend, if mayGrow.
func (s *sample) choose(all table, mayGrow bool) (choice, error) {
	t := all[:len(indexesOf(all, func(c column) bool { return !c.inArray }))]
	asked, names := s.Options.Column, t.names()
	if exact := slices.Index(names, asked); asked != "" && exact >= 0 {
		return choice{index: exact}, nil
	}
	found := indexesOf(names, func(name string) bool { return rows.SameName(name, cmp.Or(asked, "url")) })
	guessed := len(found) == 0 && asked == ""
	if guessed {
		found = t.preferPlainName(t.candidates())
	}
	switch {
	case len(found) == 1 && guessed:
		alternatives, err := s.checkGuess(all, found[0])
		return choice{index: found[0], guessed: true, alternatives: alternatives}, err
	case len(found) == 1:
		return choice{index: found[0]}, nil
	case len(found) > 1:
		return choice{}, s.withPathCure(t, t.undecided(found), rows.ChooseColumn+"; or, ")
	case mayGrow:
		return choice{}, rows.ErrUnsure
	case asked != "":
		return choice{}, rows.NoSuchColumn(asked, names)
	}
	return choice{}, s.withPathCure(t, rows.NewColumnError("no column holds URLs; the columns are", rows.QuoteNames(names)), "")
}

// undecided lists the given columns, each with a value.
func (t table) undecided(indexes []int) error {
	var listed []string
	for _, i := range indexes {
		entry := fmt.Sprintf("%.60q", t[i].name)
		if len(t[i].links) > 0 {
			entry += fmt.Sprintf(" (such as %.60q)", t[i].links[0].text)
		}
		listed = append(listed, entry)
	}
	return rows.NewColumnError("cannot tell which column has the URLs:", listed)
}

// candidates returns the columns that may be meant. Bare host names compete with full URLs if their column's
// name suggests URLs, or if they fill far more rows.
func (t table) candidates() []int {
	tallies := make([]tally, len(t))
	for i := range t {
		if !isOurs(t[i].name) {
			tallies[i] = t[i].tally
		}
	}
	found := urlColumns(tallies)
	if len(found) != 1 {
		return found
	}
	first := found[0]
	for i, other := range tallies {
		if i != first && other.holdsHosts() && (suggestsURLs(t[i].name) || t[i].holdsLinks() && other[maybeURL] >= 2*tallies[first][surelyURL]) {
			found = append(found, i)
		}
	}
	slices.Sort(found)
	return found
}

// preferPlainName narrows candidates to the only one with a plain name for the row's own address, if
// there is such a one. A column of hosts is not preferred to one of pages.
func (t table) preferPlainName(candidates []int) []int {
	allSites := !slices.ContainsFunc(candidates, func(i int) bool { return !t[i].holdsSites() })
	plain := slices.DeleteFunc(slices.Clone(candidates), func(i int) bool {
		return !isCalled(t[i].name, plainNames...) && (!allSites || !isCalled(t[i].name, hostNames...))
	})
	if len(plain) != 1 {
		return candidates
	}
	// The plain name promises nothing if its column is mostly empty, or is an IP address.
	c := &t[plain[0]]
	outdone := slices.ContainsFunc(candidates, func(i int) bool { return len(t[i].links) > 2*len(c.links) })
	if outdone || c.reach() == ipOnly || !allSites && c.tally.holdsHosts() {
		return candidates
	}
	return plain
}

// urlColumns returns the columns that hold URLs. The odd URL among titles counts only if no column
// has more, and so do bare host names.
func urlColumns(tallies []tally) []int {
	for _, holds := range []func(tally) bool{
		func(t tally) bool { return t[surelyURL] > 0 && 5*t.urls() >= t.filled() },
		func(t tally) bool { return t[surelyURL] > 0 },
		tally.holdsHosts,
	} {
		if found := indexesOf(tallies, holds); found != nil {
			return found
		}
	}
	return nil
}

func indexesOf[T any](items []T, wanted func(T) bool) []int {
	var found []int
	for i, item := range items {
		if wanted(item) {
			found = append(found, i)
		}
	}
	return found
}

// columnNumber returns the number that was given for the column, if it is one.
func (s *sample) columnNumber() (int, bool) {
	n, err := strconv.Atoi(s.Options.Column)
	return n, err == nil
}

// chooseByValues picks the URL column of a table whose names are known, given the first values of
// each column.
func (s *sample) chooseByValues(names []string, values [][]string, fields []rows.Field) (int, []rows.Alternative, error) {
	if n, isNumber := s.columnNumber(); isNumber && n >= 1 && n <= len(names) {
		return n - 1, nil, nil
	}
	t := newTable(names)
	for i, column := range values {
		t[i].field = fields[i]
		for row, value := range column {
			t[i].add(row, []byte(value), s.likenessOf([]byte(value)))
		}
	}
	chosen, err := s.choose(t, false)
	return chosen.index, chosen.alternatives, err
}

// adopt records a choice in layout, with a warning if a slow pipe's first rows gave no good reason
// for it.
func (s *sample) adopt(layout *rows.Layout, t table, chosen choice) {
	layout.Alternatives = chosen.alternatives
	if c := &t[chosen.index]; s.Stalled && chosen.guessed && c.tally[surelyURL] == 0 {
		layout.Warning = hint.With(fmt.Errorf("%s: the URLs are taken from column %q, which so far holds only host names", s.Input.Name, c.name),
			"name the column with --column")
	}
}
