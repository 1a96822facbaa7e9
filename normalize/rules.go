package normalize

import (
	"fmt"
	"slices"
	"strings"
)

// A Level is a set of rules. Each level adds rules to the one below it.
type Level int

// The levels, in rising order. The zero Level is Standard.
const (
	None     Level = iota - 2 // the value as it is, trimmed
	Safe                      // what the WHATWG URL Standard and RFC 3986 call the same
	Standard                  // what names the same page on all but a freak site
	Loose                     // what is usually the same page
)

var levelNames = [...]string{"none", "safe", "standard", "loose"}

// ParseLevel returns the level of the given name, in any letter case.
func ParseLevel(name string) (Level, error) {
	i := slices.Index(levelNames[:], strings.ToLower(name))
	if i < 0 {
		return Standard, fmt.Errorf("unknown level %q; the levels are %s", name, strings.Join(levelNames[:], ", "))
	}
	return None + Level(i), nil
}

// String returns the name that [ParseLevel] takes.
func (l Level) String() string {
	if l < None || l > Loose {
		return fmt.Sprintf("Level(%d)", int(l))
	}
	return levelNames[l-None]
}

// A Rule describes one way in which a URL is rewritten into its key.
type Rule struct {
	Name          string
	Level         Level  // the lowest level that applies it
	Fixed         bool   // it is part of reading a URL, and cannot be disabled
	Summary       string // what it does
	Before, After string // an example
	Risk          string // when it merges different pages; empty if it cannot
}

// Rules returns every rule, by rising level.
func Rules() []Rule {
	rules := make([]Rule, len(ruleTable))
	for i, row := range ruleTable {
		rules[i] = row.Rule
	}
	return rules
}

// A ruleSet has one bit for each rule.
type ruleSet uint32

const (
	ruleTrim ruleSet = 1 << iota
	ruleAddScheme
	ruleSyntax
	ruleHost
	rulePort
	ruleEscapes
	ruleDotSegments
	ruleFragment
	ruleTracking
	ruleSortQuery
	ruleEmptyQuery
	ruleMarks
	rulePlus
	ruleHostDot
	ruleScheme
	ruleWWW
	ruleUserinfo
	ruleRoute
	ruleSlashes
	ruleIndex
	ruleSession
	ruleEntities
	ruleAMP
	ruleUnwrap
	ruleSiteIDs
	ruleDropParam // not in the table: Options.DropParams turns it on

	looseRules = ruleScheme | ruleWWW | ruleUserinfo | ruleRoute | ruleSlashes | ruleIndex |
		ruleSession | ruleEntities | ruleAMP | ruleUnwrap | ruleSiteIDs
	queryRules = ruleTracking | ruleSortQuery | ruleEmptyQuery | ruleSession | ruleAMP | ruleDropParam
)

// has reports whether s holds any of rules.
func (s ruleSet) has(rules ruleSet) bool { return s&rules != 0 }

func chooseRules(level Level, enable, disable []string) (ruleSet, error) {
	var chosen, fixed ruleSet
	for _, row := range ruleTable {
		if row.Level <= level {
			chosen |= row.bit
		}
		if row.Fixed {
			fixed |= row.bit
		}
	}
	on, err := rulesNamed(enable)
	if err != nil {
		return 0, err
	}
	off, err := rulesNamed(disable)
	if err != nil {
		return 0, err
	}
	if both := on & off; both != 0 {
		return 0, fmt.Errorf("a rule cannot be both enabled and disabled: %s", both)
	}
	if needed := off & fixed; needed != 0 {
		return 0, fmt.Errorf("a rule that is part of reading a URL cannot be disabled: %s", needed)
	}
	return (chosen | on) &^ off, nil
}

func rulesNamed(names []string) (ruleSet, error) {
	var set ruleSet
	for _, name := range names {
		i := slices.IndexFunc(ruleTable[:], func(row ruleRow) bool {
			return strings.EqualFold(row.Name, strings.TrimSpace(name))
		})
		if i < 0 {
			return 0, fmt.Errorf("unknown rule %q; the rules are %s", name, ^ruleDropParam)
		}
		set |= ruleTable[i].bit
	}
	return set, nil
}

// String lists the names of the rules in s.
func (s ruleSet) String() string {
	var names []string
	for _, row := range ruleTable {
		if s.has(row.bit) {
			names = append(names, row.Name)
		}
	}
	if s.has(ruleDropParam) {
		names = append(names, "drop-param")
	}
	return strings.Join(names, ", ")
}
