package normalize

import (
	"bytes"
	"slices"
	"strings"
	"sync"
)

// A paramGroup lists the query parameters that a rule drops for one platform.
type paramGroup struct {
	rule     ruleSet
	platform string
	names    string   // in lower case, between spaces; a final * makes a prefix of three bytes or more
	sites    []string // if set, the only sites on which the names are dropped
	values   []string // if set, the only values with which the names are dropped
}

// A paramIndex finds the listed names that a parameter may have, by its first three bytes.
type paramIndex struct {
	first   [1 << 12]uint16 // indexes into entries, where 0 means none
	entries []paramEntry
}

type paramEntry struct {
	name     string
	isPrefix bool
	next     uint16
	*paramGroup
}

var knownParams = sync.OnceValue(func() *paramIndex {
	index := &paramIndex{entries: make([]paramEntry, 1, 256)}
	for i := range paramGroups {
		for name := range strings.FieldsSeq(paramGroups[i].names) {
			name, isPrefix := strings.CutSuffix(name, "*")
			first := &index.first[bucketOf(pieceAt([]byte(name), 0).lead)]
			index.entries = append(index.entries, paramEntry{name, isPrefix, *first, &paramGroups[i]})
			*first = uint16(len(index.entries) - 1)
		}
	}
	return index
})

// bucketOf hashes the first three bytes of a piece's lead, in any letter case, to 12 bits.
func bucketOf(lead uint64) uint32 {
	return (uint32(lead>>40) | 0x202020) * 0x9E3779B1 >> 20
}

func (x *paramIndex) mayHold(lead uint64) bool { return x.first[bucketOf(lead)] != 0 }

// lists reports whether one of rules drops the parameter on this site.
func (x *paramIndex) lists(rules ruleSet, lead uint64, name, value, site []byte) bool {
	for i := x.first[bucketOf(lead)]; i != 0; i = x.entries[i].next {
		entry := &x.entries[i]
		if (entry.isPrefix || len(name) == len(entry.name)) && hasPrefixFold(name, entry.name) &&
			rules.has(entry.rule) && admits(entry.sites, site) && admits(entry.values, value) {
			return true
		}
	}
	return false
}

// admits reports whether only, a list that may be unset, allows text.
func admits(only []string, text []byte) bool {
	return only == nil || slices.ContainsFunc(only, func(word string) bool { return equalFold(text, word) })
}

// drops reports whether a parameter, given with its value, is left out of the key.
func (n *Normalizer) drops(param []byte, lead uint64, site []byte) bool {
	name, value := param, param[:0]
	if i := bytes.IndexByte(param, '='); i >= 0 {
		name, value = param[:i], param[i+1:]
	}
	unwanted := n.params.lists(n.rules, lead, name, value, site) && !hidesParam(value) ||
		n.rules.has(ruleDropParam) && matchesAny(n.drop, name)
	return unwanted && !matchesAny(n.keep, name)
}

// hidesParam reports whether a server that also splits at semicolons would find another parameter
// in value, as in utm_source=mail;id=7.
func hidesParam(value []byte) bool {
	i := bytes.IndexByte(value, ';')
	return i >= 0 && bytes.IndexByte(value[i:], '=') >= 0
}
