package lists

import (
	"bytes"
	"net/netip"

	"github.com/urlsieve/urlsieve/dedup"
	"github.com/urlsieve/urlsieve/internal/choose/facet"
	"github.com/urlsieve/urlsieve/internal/pipeline"
	"github.com/urlsieve/urlsieve/normalize"
)

// Hosts matches rows whose host, or a domain above it, is on the list. It is filled as the sink of a
// pipeline that reads lines and makes no keys.
type Hosts struct {
	set
	hasLength [256]bool // of a name, so that most endings of a host need no look-up
	// keysChangeHosts tells that the key of www.example.com may have the host example.com, or that of
	// twitter.com the host x.com.
	keysChangeHosts bool

	// Strays counts the lines that were neither names nor comments, and FirstStray is FILE:LINE.
	Strays     int64
	FirstStray string

	batch   []dedup.Fingerprint
	address []byte // with its blank: how the last line of a hosts file began, as the next one will
}

// NewHosts returns an empty list that may take so many bytes, for keys that are made by keys.
func NewHosts(room int64, keys *normalize.Normalizer) *Hosts {
	const probe = "https://www.twitter.com/a/status/1"
	key, _ := keys.Key(probe)
	return &Hosts{set: newSet(room), keysChangeHosts: key != probe}
}

// Write adds the names in a batch of lines.
func (h *Hosts) Write(b *pipeline.Batch) error {
	h.batch = h.batch[:0]
	for i := range b.Status {
		if h.addLine(bytes.TrimSpace(b.Raw(i))) {
			continue
		}
		if h.Strays++; h.Strays == 1 {
			h.FirstStray = b.Place(i)
		}
	}
	return h.add(h.batch)
}

// addLine reports whether it understood all of the line.
func (h *Hosts) addLine(line []byte) bool {
	if name := bytes.TrimPrefix(line, h.address); facet.IsPlain(name) {
		return h.addName(name)
	}
	line = normalize.Trim(withoutComment(line))
	end := bytes.IndexAny(line, " \t")
	if end < 0 {
		return len(line) == 0 || h.addName(line)
	}
	// A line of a hosts file: an address, and the names that lead to it.
	if _, err := netip.ParseAddr(string(line[:end])); err != nil && string(line[:end]) != "0" {
		return false
	}
	h.address = append(h.address[:0], line[:end+1]...)
	understood := true
	for name := range bytes.FieldsSeq(line[end:]) {
		understood = h.addName(name) && understood
	}
	return understood
}

// withoutComment leaves alone an ad blocker's rule such as example.com##.banner, which does not mean
// the host.
func withoutComment(line []byte) []byte {
	before, after, _ := bytes.Cut(line, []byte("#"))
	if len(before) > 0 && len(after) > 0 && bytes.IndexByte([]byte("#@?$%"), after[0]) >= 0 && !bytes.ContainsAny(before, " \t") {
		return line
	}
	return before
}

func (h *Hosts) addName(name []byte) bool {
	// Some lists write .example.com or *.example.com to take in the subdomains.
	if rest, found := bytes.CutPrefix(bytes.TrimPrefix(name, []byte("*")), []byte(".")); found {
		name = rest
	}
	if name = facet.ParseHost(name); name == nil {
		return false
	}
	h.hasLength[len(name)] = true
	h.batch = append(h.batch, h.seed.Fingerprint(name))
	return true
}

// Match implements pipeline.List.
func (h *Hosts) Match(b *pipeline.Batch, found []bool) {
	var q query
	for i, status := range b.Status {
		if !status.IsNew() {
			continue
		}
		host := facet.HostOf(b.Key(i))
		h.askAbout(&q, host, i, found)
		if !h.keysChangeHosts {
			continue
		}
		// The list may name the host as it was written. A redirector's host is not the row's.
		written := facet.HostOf(normalize.Trim(b.URL(i)))
		if !bytes.Equal(written, host) && (bytes.Equal(facet.DomainOf(written), facet.DomainOf(host)) || normalize.SameSite(written, host)) {
			h.askAbout(&q, written, i, found)
		}
	}
	h.answer(&q, found)
}

// askAbout asks for a host and each domain above it. No name ends in a number, so the end of an
// address matches none.
func (h *Hosts) askAbout(q *query, host []byte, row int, found []bool) {
	for {
		if len(host) < len(h.hasLength) && h.hasLength[len(host)] {
			h.ask(q, host, row, found)
		}
		dot := bytes.IndexByte(host, '.')
		if dot < 0 {
			return
		}
		host = host[dot+1:]
	}
}

// Has reports whether a host, or a domain above it, is on the list. It is safe for concurrent use.
func (h *Hosts) Has(host string) bool {
	var q query
	var found [1]bool
	if name := facet.ParseHost([]byte(host)); name != nil {
		host = string(name)
	}
	h.askAbout(&q, []byte(host), 0, found[:])
	h.answer(&q, found[:])
	return found[0]
}
