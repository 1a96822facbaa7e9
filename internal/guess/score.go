package guess

import (
	"cmp"
	"slices"
	"strings"
)

// This file is the one way in which places are compared, whatever the format.

const (
	mostWeighed = 100 // places that are held against the best
	handful     = 5   // of URLs, with which a place hardly varies
	never       = 1 << 20
)

// weigh returns the places that hold links, best first: by their kind, and then by how many different
// URLs each gives, times the weight of its name.
func (s *sample) weigh(all table) table {
	for _, p := range all {
		if p.kind = p.kindOf(); p.kind != nothing {
			p.role = roleOf(cmp.Or(p.label, p.name))
		}
	}
	t := all.where(func(p *place) bool { return p.kind != nothing })
	hasURLs := t.has(func(p *place) bool { return p.kind == urls && !p.inArray })
	hasOwn := t.has(func(p *place) bool { return p.kind >= hosts && !p.inArray })
	hasPages := t.has(func(p *place) bool { return p.kind == urls && !p.holdsSites() })
	for _, p := range t {
		p.keys = map[string]bool{}
		for i, l := range p.links {
			p.links[i].key = s.keyOf(l.text)
			p.keys[p.links[i].key] = true
		}
		isBare, isIP := hasURLs && p.tally.holdsHosts(), p.reach() == ipOnly && p.tally.holdsHosts()
		switch {
		case p.inArray && hasOwn:
			p.kind = min(p.kind, loose)
		case p.role == hosting && p.kind == urls && !p.holdsSites(), isBare && hasPages && p.role == own && !isIP:
			p.kind, p.role = urls, promised
		case isIP, p.role == hosting && (hasPages || isBare):
			p.role = min(p.role, unnamed)
		case isBare && p.role >= promised && suggestsURLs(p.name):
			p.kind = urls
		}
		if p.score = len(p.keys) * int(p.role); !isBare && !isIP {
			p.score *= 4
		}
	}
	slices.SortStableFunc(t, func(a, b *place) int { return cmp.Or(cmp.Compare(b.kind, a.kind), cmp.Compare(b.score, a.score)) })
	return t[:min(len(t), mostWeighed)]
}

// decide returns the best of the weighed places, and those over which it does not clearly win.
func decide(t table) (best *place, rivals table) {
	rivalsOf := func(best *place) table {
		return t.where(func(p *place) bool { return p != best && !best.beats(p) })
	}
	if rivals = rivalsOf(t[0]); len(rivals) == 0 {
		return t[0], nil
	}
	// A constant link that is only cited, or a lesser copy, gives way to what the rows are about.
	for _, p := range rivals {
		outgrows := t[0].role <= cited && p.role >= unnamed && (len(p.keys) >= 8*len(t[0].keys) || p.inArray && p.role == own)
		if (p.kind >= hosts || p.inArray && p.tally.holdsURLs()) && (outgrows || p.role >= t[0].role && p.explains(t[0])) &&
			!rivalsOf(p).has(func(other *place) bool { return other != t[0] }) {
			return p, nil
		}
	}
	return t[0], rivals
}

// beats reports whether p clearly wins over other.
func (p *place) beats(other *place) bool {
	values, parts := p.variety(other)
	ratio := p.tolerance(other)
	outnumbers := values >= ratio*len(p.keys) || p.isWeak() && values >= 2*len(p.keys) && (len(p.keys) == 1 || other.role >= unnamed)
	switch {
	case p.inArray && other.inArray && other.role >= unnamed && (p.label == other.label || other.kind == strays): // two levels of a tree, or a mixed list
		return p.explains(other)
	case ratio == never:
		return true
	case parts && outnumbers, other.inArray && other.role == own && p.role <= cited && len(p.keys) <= handful:
		return false
	case other.kind == paths && other.role >= unnamed && p.holdsSites() && p.kind == hosts: // a site is half an address
		return !parts && (p.reach() != ipOnly || roleOf(p.name) >= promised)
	case other.kind == paths && other.role >= unnamed:
		return p.role != visitor
	case other.kind == hosts && p.kind == urls && other.role >= unnamed && len(other.links) >= 2*len(p.links),
		other.kind == urls && other.role >= cited && len(other.keys) >= 2*len(p.links): // p leaves most rows without a URL
		return p.role == own && len(other.links) < 5*len(p.links)
	case other.kind != p.kind:
		return other.kind < p.kind || other.role < unnamed
	}
	return p.score >= 2*other.score && (p.role >= other.role || p.score >= 16*other.score) || p.explains(other)
}

// isWeak reports whether p has so few URLs that, with no name to vouch for it, it is hardly what the rows
// are about.
func (p *place) isWeak() bool {
	return p.role < promised && (len(p.keys) <= handful || p.role <= cited && 20*len(p.keys) <= len(p.links))
}

// tolerance returns how many times as many different values other may have as p, before that is a surprise.
func (p *place) tolerance(other *place) int {
	isTrusted := p.role >= promised
	switch {
	case other.kind == strays, other.kind == loose && (!p.isWeak() || other.role < unnamed),
		isTrusted && other.role <= shown, isTrusted && isBeside(other.name) && (p.role == own || other.kind != urls):
		return never
	case p.reach() == pathOnly && other.holdsSites(): // --base has named the site
		return never
	case isTrusted && (other.role == cited || other.reach() == ipOnly):
		return 20
	case other.role <= cited || other.reach() == ipOnly:
		return 4
	}
	return 2
}

// explains reports whether other has no link but those of p, or parts of them in the same row.
func (p *place) explains(other *place) bool {
	inRow := p.byRow()
	return !slices.ContainsFunc(other.links, func(l link) bool { return !p.keys[l.key] && !strings.Contains(inRow[l.row].text, l.text) })
}

func (p *place) byRow() map[int]link {
	links := make(map[int]link, len(p.links))
	for _, l := range p.links {
		links[l.row] = l
	}
	return links
}

// variety returns how many different values other has beside the links of p, and whether two rows with
// one URL differ in it.
func (p *place) variety(other *place) (values int, parts bool) {
	inRow, met, firstFor := p.byRow(), map[string]bool{}, map[string]string{}
	for _, l := range other.links {
		mine, hasURL := inRow[l.row]
		if !hasURL || l.text != "/" && strings.Contains(mine.text, l.text) { // a copy of the URL's host or path
			continue
		}
		met[l.key], firstFor[mine.key] = true, cmp.Or(firstFor[mine.key], l.key)
		parts = parts || firstFor[mine.key] != l.key
	}
	return len(met), parts
}
