// Package facet takes from a key what many keys share: its host, domain, path or shape.
package facet

import (
	"bytes"
	"slices"
)

// A Facet is one way to group keys.
type Facet uint8

// The facets.
const (
	Host   Facet = iota // the host name, in lower case and punycode, with no port or final dot
	Domain              // the part of the host that can be registered, such as example.co.uk
	Path                // the key less its query
	Shape               // the key with marks for its numbers, dates and ids, and no values in its query
)

var names = []string{Host: "host", Domain: "domain", Path: "path", Shape: "shape"}

// ByName is the reverse of String.
func ByName(name string) (f Facet, known bool) {
	i := slices.Index(names, name)
	return Facet(i), i >= 0
}

func (f Facet) String() string { return names[f] }

// Append appends the facet of key to dst. A key with no host, such as a mail address, has neither a
// Host nor a Domain. It is safe for concurrent use.
func (f Facet) Append(dst, key []byte) []byte {
	switch f {
	case Host, Domain:
		return append(dst, f.Of(key, nil)...)
	case Path:
		path, _, fragment := cutQuery(key)
		return append(append(dst, path...), fragment...)
	}
	return appendShape(dst, key)
}

// Of is Append that copies nothing where the facet is a part of key. It uses, and may grow, the scratch.
func (f Facet) Of(key []byte, scratch *[]byte) []byte {
	switch f {
	case Host:
		return HostOf(key)
	case Domain:
		return DomainOf(HostOf(key))
	}
	*scratch = f.Append((*scratch)[:0], key)
	return *scratch
}

// cutQuery divides a key into three. The query and the fragment begin with their signs.
func cutQuery(key []byte) (rest, query, fragment []byte) {
	rest = key
	if at := bytes.IndexByte(rest, '#'); at >= 0 {
		rest, fragment = rest[:at], rest[at:]
	}
	if at := bytes.IndexByte(rest, '?'); at >= 0 {
		rest, query = rest[:at], rest[at:]
	}
	return rest, query, fragment
}

// PathStart returns where the path begins in a key that has lost its query and fragment, or the
// length of the key if it has no path.
func PathStart(key []byte) int {
	slash := bytes.IndexByte(key, '/')
	if slash >= 0 && bytes.HasPrefix(key[slash:], []byte("//")) && (slash == 0 || key[slash-1] == ':') {
		host := slash + len("//")
		if slash = bytes.IndexByte(key[host:], '/'); slash >= 0 {
			slash += host
		}
	}
	if slash < 0 {
		return len(key)
	}
	return slash
}
