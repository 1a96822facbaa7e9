package normalize

import (
	"bytes"
	"slices"
	"strconv"
	"strings"
	"sync"
	"unicode/utf8"
)

// A paramGroup lists the query parameters that a rule drops for one platform.
type paramGroup struct {
	rule     ruleSet
	platform string
	names    string      // in lower case, between spaces; a final * makes a prefix of four bytes or more
	sites    []string    // if set, the only sites on which the names are dropped
	values   *valueShape // if set, the only values with which the names are dropped
	except   string      // how the names begin that a prefix does not stand for, between spaces
}

// A valueShape tells a tracker's values from those that an application may give the same name.
type valueShape struct {
	text string // for the manual
	fits func(value []byte) bool
}

var (
	noShortNumber = noNumberUpTo(8)
	longToken     = &valueShape{"with 12 or more characters, not all digits", func(value []byte) bool {
		return len(value) == 0 || len(value) >= 12 && !allDigits(value)
	}}
	someWord = &valueShape{"with three letters in a row", func(value []byte) bool {
		run := 0
		for i := 0; i < len(value) && run < 3; {
			var c byte
			if c, i = decodeAt(value, i); isLetter(c) || c >= utf8.RuneSelf {
				run++
			} else {
				run = 0
			}
		}
		return len(value) == 0 || run == 3
	}}
)

func noNumberUpTo(digits int) *valueShape {
	return &valueShape{"with anything but a number of up to " + strconv.Itoa(digits) + " digits", func(value []byte) bool {
		return len(value) == 0 || len(value) > digits || !allDigits(value)
	}}
}

func oneOf(words ...string) *valueShape {
	text := "with the value `" + strings.Join(words, "`, `") + "`"
	return &valueShape{strings.ReplaceAll(text, "``", "(none)"), func(value []byte) bool { return isOneOf(words, value) }}
}

// A paramIndex finds the listed names that a parameter may have, by its first four bytes.
type paramIndex struct {
	first   [1 << 12]uint16 // indexes into entries, where 0 means none
	entries []paramEntry
}

type paramEntry struct {
	name     string
	head     uint32
	isPrefix bool
	next     uint16
	*paramGroup
}

var knownParams = sync.OnceValue(func() *paramIndex {
	index := &paramIndex{entries: make([]paramEntry, 1, 256)}
	for i := range slices.Backward(paramGroups) { // so that the commonest names are met first
		for _, name := range slices.Backward(strings.Fields(paramGroups[i].names)) {
			name, isPrefix := strings.CutSuffix(name, "*")
			head := headOf(leadOf(wordAt([]byte(name), 0), len(name)))
			first := &index.first[bucketOf(head)]
			index.entries = append(index.entries, paramEntry{name, head, isPrefix, *first, &paramGroups[i]})
			*first = uint16(len(index.entries) - 1)
		}
	}
	return index
})

// headOf returns the first four bytes of a piece's lead, the same in any letter case.
func headOf(lead uint64) uint32 { return uint32(lead>>32) | 0x20202020 }

func bucketOf(head uint32) uint32 { return head * 0x9E3779B1 >> 20 }

// mayHold reports whether any listed name begins as lead does.
func (x *paramIndex) mayHold(lead uint64) bool {
	head := headOf(lead)
	for i := x.first[bucketOf(head)]; i != 0; i = x.entries[i].next {
		if x.entries[i].head == head {
			return true
		}
	}
	return false
}

// lists reports whether one of rules drops the parameter on this site.
func (x *paramIndex) lists(rules ruleSet, lead uint64, name, value, site []byte) bool {
	for i := x.first[bucketOf(headOf(lead))]; i != 0; i = x.entries[i].next {
		entry := &x.entries[i]
		if (entry.isPrefix || len(name) == len(entry.name)) && hasPrefixFold(name, entry.name) &&
			rules.has(entry.rule) && entry.appliesOn(site) && (entry.values == nil || entry.values.fits(value)) && !entry.excepts(name) {
			return true
		}
	}
	return false
}

func (g *paramGroup) appliesOn(site []byte) bool {
	return g.sites == nil || slices.ContainsFunc(g.sites, func(listed string) bool { return isSite(site, listed) })
}

func (g *paramGroup) excepts(name []byte) bool {
	for start, rest := "", g.except; rest != ""; {
		if start, rest, _ = strings.Cut(rest, " "); hasPrefixFold(name, start) {
			return true
		}
	}
	return false
}

// isOneOf reports whether text is one of words, in any ASCII case.
func isOneOf(words []string, text []byte) bool {
	return slices.ContainsFunc(words, func(word string) bool { return equalFold(text, word) })
}

// drops reports whether a parameter, given with its value, is left out of the key.
func (n *Normalizer) drops(d *draft, param []byte, lead uint64, site []byte) bool {
	if len(param) == 0 {
		return n.rules.has(ruleEmptyQuery)
	}
	name, value := param, param[:0]
	if i := bytes.IndexByte(param, '='); i >= 0 {
		name, value = param[:i], param[i+1:]
	}
	unwanted := n.params.lists(n.rules, lead, name, value, site) && !hidesParam(value) ||
		n.rules.has(ruleDropParam) && n.chosen.mayDrop(lead) && matchesAny(n.chosen.drop.of(d, &d.drop), name)
	return unwanted && !mayHoldURL(param) && !n.userKeeps(d, name)
}

// hidesParam reports whether a server that also splits at semicolons would find another parameter
// in value, as in utm_source=mail;id=7.
func hidesParam(value []byte) bool {
	i := bytes.IndexByte(value, ';')
	return i >= 0 && bytes.IndexByte(value[i:], '=') >= 0
}
