package source

import (
	"path"
	"slices"
	"strings"

	"github.com/urlsieve/urlsieve/internal/hint"
)

// A memberChoice says which members of zips are read.
type memberChoice struct {
	patterns []string
	matched  []bool
	examples []string // the first names that were met
}

func newMemberChoice(patterns []string) (*memberChoice, error) {
	for _, pattern := range patterns {
		if _, err := path.Match(pattern, ""); err != nil {
			return nil, hint.With(hint.Usagef("--member %q is not a pattern", pattern), `write \[ for a bracket that is part of a name`)
		}
	}
	return &memberChoice{patterns: patterns, matched: make([]bool, len(patterns))}, nil
}

// takes leaves out folders, and hidden files unless a pattern names them as such.
func (c *memberChoice) takes(name string) bool {
	const mostExamples = 10
	if strings.HasSuffix(name, "/") {
		return false
	}
	hidden := isHidden(name)
	if !hidden && len(c.examples) < mostExamples && !slices.Contains(c.examples, name) {
		c.examples = append(c.examples, name)
	}
	taken := len(c.patterns) == 0 && !hidden
	for i, pattern := range c.patterns {
		if (!hidden || isHidden(pattern)) && (matches(pattern, name) || matches(pattern, path.Base(name))) {
			taken, c.matched[i] = true, true
		}
	}
	return taken
}

func isHidden(name string) bool {
	for part := range strings.SplitSeq(name, "/") {
		if part == "__MACOSX" || strings.HasPrefix(part, ".") && part != "." && part != ".." {
			return true
		}
	}
	return false
}

// matches lets a star stand for slashes too, as unzip does.
func matches(pattern, name string) bool {
	found, _ := path.Match(strings.ReplaceAll(pattern, "/", "\x00"), strings.ReplaceAll(name, "/", "\x00"))
	return found || pattern == name
}

// checkAllMatched is for the end of the input: a slip in a pattern would otherwise lose a file unnoticed.
func (c *memberChoice) checkAllMatched() error {
	i := slices.Index(c.matched, false)
	switch {
	case i < 0:
		return nil
	case len(c.examples) == 0:
		return hint.With(hint.Usagef("--member %q matches nothing, since no input is a folder or a zip that holds files", c.patterns[i]), "leave out --member")
	}
	return hint.With(hint.Usagef("--member %q matches no file of a folder or a zip, and no sheet", c.patterns[i]), "among its files are %.400s", strings.Join(c.examples, ", "))
}
