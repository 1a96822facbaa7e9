package guess

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/urlsieve/urlsieve/internal/hint"
	"github.com/urlsieve/urlsieve/internal/rows"
)

// The most columns that are weighed against a guess in the sample, and that a run watches.
const mostWeighed, mostAlternatives = 100, 3

// A column hardly varies if it has a handful of URLs, or one for every nearlyConstant values of another.
const handful, nearlyConstant = 5, 20

// checkGuess refuses a column that explains little of the sample, or that would drop rows which
// another column tells apart. It returns the columns that could still do so later in the file.
func (s *sample) checkGuess(t table, guess int) ([]rows.Alternative, error) {
	c := &t[guess]
	if others := c.misfits + c.lacking; 4*c.tally.urls() < others && !promisesURLs(c.name) {
		problem := fmt.Sprintf("no column holds URLs; the likeliest, %.60q, has one in only %d of the first %d rows",
			c.name, c.tally.urls(), len(c.links)+others)
		return nil, s.withPathCure(t, rows.NewColumnError(problem, nil), "")
	}

	keys, urls := s.keysByRow(c)
	t.admitLooseLinks(guess, urls)
	alternatives := s.queryAlternative(t, guess)
	others := indexesOf(t, func(other column) bool { return other.holdsLinks() || isAside(c.name) && other.holdsSomeLinks() })
	others = slices.DeleteFunc(others, func(i int) bool { return i == guess })
	others = others[:min(len(others), mostWeighed)]
	varieties := make([]variety, len(t))
	for _, i := range others {
		joined, _ := t.withHosts(i, guess)
		varieties[i] = s.varietyOf(joined, keys)
	}
	slices.SortStableFunc(others, func(a, b int) int { return cmp.Compare(varieties[b].values, varieties[a].values) })

	var winners []int
	for _, i := range others {
		v := varieties[i]
		outdoes, isAlternative := rivalry(c, &t[i])
		switch {
		case !isAlternative:
		case t[i].inArray && isPaging(c.name), v.parts && (outdoes == nil || v.values >= 2*urls && outdoes(v.values, urls)):
			winners = append(winners, i)
		case t[i].field != nil && len(alternatives) < mostAlternatives:
			joined, parts := t.withHosts(i, guess)
			alternatives = append(alternatives, rows.Alternative{
				Field: joined.field, Columns: parts, Outdoes: outdoes, Cure: s.cure(t, guess, i),
				Where: fmt.Sprintf("in column %.60q; the URLs were taken from column %.60q", t[i].name, c.name),
			})
		}
	}
	if len(winners) > 0 {
		return nil, hint.With(t.undecided(slices.Sorted(slices.Values(append(winners, guess)))), "%s", s.cure(t, guess, winners[0]))
	}
	return alternatives, nil
}

// withHosts returns the given column, and those that it is made of. A path is joined to the host beside
// it, since the two may name a page though neither varies much.
func (t table) withHosts(index, guess int) (*column, []int) {
	sites := slices.DeleteFunc(t.sites(), func(i int) bool { return i == guess })
	if len(sites) == 0 || t[index].reach() != pathOnly {
		return &t[index], []int{index}
	}
	hosts, paths := &t[sites[0]], &t[index]
	joined := &column{field: func(dst, raw []byte) []byte { return paths.field(hosts.field(dst, raw), raw) }}
	hostOf := map[int]string{}
	for _, l := range hosts.links {
		hostOf[l.row] = l.text
	}
	for _, l := range paths.links {
		joined.links = append(joined.links, link{l.row, hostOf[l.row] + l.text})
	}
	return joined, []int{sites[0], index}
}

// rivalry returns the Outdoes of a column beside the guess. Names and kinds count: beside a column called
// link, it is no surprise to find more visitors, or more saved files, than URLs.
func rivalry(guess, other *column) (outdoes func(values, urls int) bool, isAlternative bool) {
	trusted, incidental := promisesURLs(guess.name), isAside(other.name) || isVisitor(other.name)
	// Where no name vouches for the guess and it has only a handful of URLs, any more values will do.
	times := func(ratio int) func(values, urls int) bool {
		return func(values, urls int) bool {
			return values >= ratio*urls || !trusted && values > urls && (urls == 1 || urls <= handful && !incidental)
		}
	}
	switch {
	case guess.reach() == pathOnly && other.holdsSites(): // --base has named the site
		return nil, isCalled(other.name, hostNames...)
	case guess.holdsSites() && other.reach() == pathOnly && !incidental:
		return nil, true
	case isAside(guess.name):
		return func(values, urls int) bool { return values > urls }, true
	case trusted && isVisitor(other.name):
		return nil, false
	case trusted && (incidental || other.reach() == ipOnly):
		return times(nearlyConstant), true
	case incidental, other.reach() == ipOnly:
		return times(4), true
	}
	return times(2), true
}

// keysByRow also returns the number of different keys.
func (s *sample) keysByRow(c *column) (map[int]keyed, int) {
	keys, distinct := map[int]keyed{}, map[string]bool{}
	for _, l := range c.links {
		if key, err := s.keyOf(l.text); err == nil {
			keys[l.row], distinct[key] = keyed{l.text, key}, true
		}
	}
	return keys, len(distinct)
}

type keyed struct{ url, key string }

func (s *sample) keyOf(link string) (string, error) {
	if s.Options.Base != nil && isPath([]byte(link)) {
		link = string(s.Options.Base.Append(nil, []byte(link)))
	}
	return rows.Judge().Key(link)
}

// A variety is how a column varies in the rows that have a URL.
type variety struct {
	values int  // different ones
	parts  bool // two rows of one URL differ in it
}

func (s *sample) varietyOf(c *column, keys map[int]keyed) (v variety) {
	values, firstFor := map[string]bool{}, map[string]string{}
	for _, l := range c.links {
		row, hasURL := keys[l.row]
		if !hasURL || l.text != "/" && strings.Contains(row.url, l.text) { // a copy of the URL's host or path
			continue
		}
		value, err := s.keyOf(l.text)
		if err != nil {
			value = l.text
		}
		values[value] = true
		if first, met := firstFor[row.key]; !met {
			firstFor[row.key] = value
		} else if first != value {
			v.parts = true
		}
	}
	v.values = len(values)
	return v
}
