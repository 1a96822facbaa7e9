package guess

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/urlsieve/urlsieve/internal/hint"
	"github.com/urlsieve/urlsieve/internal/rows"
	"github.com/urlsieve/urlsieve/internal/rows/lex"
	"github.com/urlsieve/urlsieve/normalize"
)

// mostAlternatives bounds the places of the sample that a run watches.
const mostAlternatives = 3

// A choice is the place of the URLs, and what the run is to check it against.
type choice struct {
	*place
	guessed      bool // it was neither asked for nor called url
	alternatives []rows.Alternative
}

// choose picks the place that was asked for; else the one called url; else the one that clearly wins.
// It returns ErrUnsure in place of a failure that more rows could mend, if mayGrow.
func (s *sample) choose(all table, mayGrow bool) (choice, error) {
	asked := s.Options.Column
	named := all.where(func(p *place) bool { return asked != "" && p.name == asked })
	if named = named[:min(1, len(named))]; len(named) == 0 {
		named = all.where(func(p *place) bool { return rows.SameName(p.name, cmp.Or(asked, "url")) })
	}
	switch {
	case len(named) > 1:
		return choice{}, named.question()
	case len(named) == 1 && asked != "":
		return choice{place: named[0]}, nil
	case asked != "" && mayGrow:
		return choice{}, rows.ErrUnsure
	case asked != "":
		return choice{}, rows.NoSuchColumn(asked, all.names())
	}

	t := s.weigh(all)
	switch {
	case len(named) == 1:
		named[0].role = own
		return choice{named[0], false, s.alternatives(all, t, named[0])}, nil
	case len(t) > 0 && t[0].kind >= strays:
	case mayGrow:
		return choice{}, rows.ErrUnsure
	default:
		return choice{}, s.withCure(rows.NewColumnError("no column holds URLs; the columns are", rows.QuoteNames(all.names())), all, t, nil)
	}
	best, rivals := decide(t)
	if others := best.misfits + best.lacking; 4*best.tally.urls() < others && best.role < promised {
		problem := fmt.Sprintf("no column holds URLs; the likeliest, %.60q, has one in only %d of the first %d rows",
			best.name, best.tally.urls(), len(best.links)+others)
		return choice{}, s.withCure(rows.NewColumnError(problem, nil), all, t, nil)
	}
	if rivals != nil {
		asked := append(table{best}, rivals...)
		if len(rivals[0].keys) >= 2*len(best.keys) || rivals[0].kind != best.kind { // it loses less
			asked[0], asked[1] = asked[1], asked[0]
		}
		return choice{}, s.withCure(asked.question(), all, t, asked)
	}
	return choice{best, true, s.alternatives(all, t, best)}, nil
}

// question lists the places, each with a value.
func (t table) question() error {
	var listed []string
	for _, p := range t {
		entry := fmt.Sprintf("%.60q", p.name)
		if len(p.links) > 0 {
			entry += fmt.Sprintf(" (such as %.60q)", p.links[0].text)
		}
		listed = append(listed, entry)
	}
	return rows.NewColumnError("cannot tell which column has the URLs:", listed)
}

// withCure offers the flags for the first of the given places, or else for the paths among t.
func (s *sample) withCure(err error, all, t, offered table) error {
	if offered == nil {
		offered = t.where(func(p *place) bool { return p.kind == paths })
	}
	var flags []string
	for _, p := range offered[:min(len(offered), mostAlternatives)] {
		if f := s.flagsFor(all, t, p); slices.Contains(flags, f) { // the sites of the paths before
			flags = append(flags, "--column "+hint.Word(s.within+p.name))
		} else if p.role != visitor || flags == nil {
			flags = append(flags, f)
		}
	}
	if flags == nil {
		return err
	}
	return hint.With(offer{err}, "pass %s", strings.Join(flags, "; or "))
}

// An offer is an error whose cure is readings that were tried.
type offer struct{ error }

func (o offer) Unwrap() error { return o.error }

// flagsFor returns the flags that take the pages from p. Paths need a site and their queries, and sites their paths.
func (s *sample) flagsFor(all, t table, p *place) string {
	sites := t.sites()
	if halves := t.where(func(p *place) bool { return p.kind == paths && p.role >= unnamed }); halves != nil && slices.Contains(sites, p) {
		p = halves[0]
	}
	flags := "--column " + hint.Word(s.within+p.name)
	if p.reach() != pathOnly {
		return flags
	}
	if base := anyBase; s.Options.Base == nil {
		if len(sites) > 0 && len(normalize.Host([]byte(sites[0].links[0].key))) > 0 {
			base = "https://" + string(normalize.Host([]byte(sites[0].links[0].key)))
		}
		flags += " --base " + hint.Word(base)
	}
	for _, site := range sites {
		if !s.Whole || lex.CountLineEnds(s.Data) >= sampleRows || len(site.keys) > 1 {
			flags += " --also " + hint.Word(site.name)
		}
	}
	if query := all.query(p); query != nil {
		flags += " --also " + hint.Word(query.name)
	}
	return flags
}

// alternatives returns the places that could still tell apart rows which chosen drops.
func (s *sample) alternatives(all, t table, chosen *place) (found []rows.Alternative) {
	watch := func(p, meant *place, isMany func(lost, passed int) bool) {
		if isMany != nil && p.field != nil && len(found) < mostAlternatives {
			found = append(found, s.alternative(p, chosen, s.flagsFor(all, t, meant), isMany))
		}
	}
	for _, p := range t {
		if p.reach() == pathOnly && (p == chosen || chosen.holdsSites()) && all.query(p) != nil {
			watch(all.query(p), p, rows.IsAny)
		}
		if p != chosen {
			watch(p, p, chosen.alarm(p))
		}
	}
	return found
}

func (s *sample) alternative(p, chosen *place, flags string, isMany func(lost, passed int) bool) rows.Alternative {
	return rows.Alternative{
		Field: p.field, Columns: []int{p.index}, AnyText: p.kind <= paths && !p.inArray, IsMany: isMany,
		Where: fmt.Sprintf("in column %.60q; the URLs were taken from column %.60q", p.name, chosen.name),
		Cure:  fmt.Sprintf("if column %.60q tells the pages apart, pass %s; if not, --column %s", p.name, flags, hint.Word(s.within+chosen.name)),
	}
}

// alarm returns the IsMany of another place beside p, or nil if no loss there is a surprise.
func (p *place) alarm(other *place) func(lost, passed int) bool {
	switch ratio := p.tolerance(other); {
	case p.reach() == pathOnly && other.holdsSites() && isCalled(other.name, hostNames...),
		len(p.links) > 0 && p.holdsSites() && other.kind == paths && other.role >= unnamed:
		return rows.IsAny
	case other.kind == strays, other.inArray:
		return p.alarm(&place{name: other.name, role: other.role, kind: urls})
	case ratio == never:
		return nil
	case p.role <= cited || p.isWeak() && other.role >= unnamed:
		return rows.IsAny
	case other.kind == urls && other.role >= cited:
		return rows.IsMany
	default:
		return func(lost, passed int) bool { return lost > 1 && lost >= (ratio-1)*passed }
	}
}

// adopt records a choice in layout. placesOf returns the places of one row.
func (s *sample) adopt(layout *rows.Layout, c choice, placesOf func(s *sample, raw []byte) table) {
	if layout.Alternatives = c.alternatives; s.Options.Column != "" {
		return
	}
	// The sample is not kept for the whole run.
	alone := &sample{Sample: rows.Sample{Options: s.Options}, within: s.within}
	chosen := &place{name: c.name, role: max(c.role, promised)}
	layout.Elsewhere = func(raw []byte) (found []rows.Alternative) {
		for _, p := range placesOf(alone, raw) {
			if p.tally[surelyURL] == 0 || p.name == chosen.name || slices.Contains(ourNames, p.name) {
				continue
			}
			p.kind, p.role = urls, roleOf(cmp.Or(p.label, p.name))
			if isMany := chosen.alarm(p); isMany != nil {
				found = append(found, alone.alternative(p, chosen, alone.flagsFor(nil, nil, p), isMany))
			}
		}
		return found
	}
	if s.Stalled && c.guessed && c.tally[surelyURL] == 0 {
		layout.Warning = hint.With(fmt.Errorf("%s: the URLs are taken from column %q, which so far holds only host names", s.Input.Name, c.name),
			"name the column with --column")
	}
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
	if err != nil {
		return 0, nil, err
	}
	return chosen.index, chosen.alternatives, nil
}
