package guess

import (
	"fmt"
	"slices"

	"github.com/urlsieve/urlsieve/internal/hint"
	"github.com/urlsieve/urlsieve/internal/rows/lex"
	"github.com/urlsieve/urlsieve/normalize"
)

// This file words the flags that choose another column.

func (s *sample) cure(t table, guess, alternative int) string {
	return fmt.Sprintf("if column %.60q tells the pages apart, pass %s; if not, --column %s",
		t[alternative].name, s.flagsFor(t, alternative), shellWord(t[guess].name))
}

// withPathCure tells how to read the table's column of paths, if it has one.
func (s *sample) withPathCure(t table, err error, otherCure string) error {
	if paths := t.paths(); paths >= 0 {
		return hint.With(err, "%sfor the paths, pass %s", otherCure, s.flagsFor(t, paths))
	}
	return err
}

// flagsFor returns the flags that take the pages from the given column. Paths need a site, and hosts
// the paths beside them.
func (s *sample) flagsFor(t table, index int) string {
	paths, sites := t.paths(), t.sites()
	switch {
	case t[index].reach() == pathOnly:
		paths = index
	case !slices.Contains(sites, index) || paths < 0 || isAside(t[paths].name):
		return "--column " + shellWord(t[index].name)
	}
	flags := "--column " + shellWord(t[paths].name)
	if s.Options.Base == nil {
		flags += " --base " + shellWord(s.siteOf(t, sites))
	}
	sawAll := s.Whole && lex.CountLineEnds(s.Data) < sampleRows
	for _, i := range sites {
		if !sawAll || t[i].varies() {
			flags += " --also " + shellWord(t[i].name)
		}
	}
	if query := t.query(); query >= 0 && !t[paths].hasQueries() {
		flags += " --also " + shellWord(t[query].name)
	}
	return flags
}

// siteOf returns a base for the first row of the first of the given columns.
func (s *sample) siteOf(t table, sites []int) string {
	if len(sites) > 0 {
		if key, err := s.keyOf(t[sites[0]].links[0].text); err == nil && len(normalize.Host([]byte(key))) > 0 {
			return "https://" + string(normalize.Host([]byte(key)))
		}
	}
	return anyBase
}

func (c *column) varies() bool {
	return slices.ContainsFunc(c.links, func(l link) bool { return l.text != c.links[0].text })
}

// paths returns the first column of paths, or -1. An aside comes last.
func (t table) paths() int {
	found := indexesOf(t, func(c column) bool { return c.holdsLinks() && c.reach() == pathOnly })
	if len(found) == 0 {
		return -1
	}
	return found[max(0, slices.IndexFunc(found, func(i int) bool { return !isAside(t[i].name) }))]
}

// sites returns the columns that may hold the hosts of the table's paths: the one that is named so, or
// else those of host names, or else those of IP addresses.
func (t table) sites() []int {
	for _, fits := range []func(*column) bool{
		func(c *column) bool { return c.holdsSites() && isCalled(c.name, hostNames...) },
		func(c *column) bool { return c.reach() == siteOnly },
		func(c *column) bool { return c.reach() == ipOnly },
	} {
		found := indexesOf(t, func(c column) bool { return c.holdsLinks() && fits(&c) && !isAside(c.name) && !isVisitor(c.name) })
		if found != nil {
			return found[:min(len(found), mostAlternatives)]
		}
	}
	return nil
}
