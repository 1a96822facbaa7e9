package schedule

import (
	"net/netip"
	"strings"
	"time"

	"golang.org/x/net/publicsuffix"
)

const (
	// A domain is crowded when, within a second, it gets the requests of this many hosts.
	crowdSize = 10
	// A slower host counts as if it had this interval, so that a few requests are never a crowd.
	slowestInCrowd = time.Second / 3
)

// A Crowd is the hosts of one domain, which are often one server, but each have a pace of their own.
type Crowd struct {
	Domain   string
	Requests int // within one second
}

// crowds counts the requests of each domain in the current second.
type crowds struct {
	since   time.Time
	counts  map[string]crowdCount
	largest Crowd
}

type crowdCount struct {
	requests  int
	intervals time.Duration // their sum is a second for each host at its full pace
}

func (c *crowds) note(h *host, now time.Time, most int) {
	if h.domain == "" {
		return
	}
	if now.Sub(c.since) >= time.Second || len(c.counts) >= most {
		c.since, c.counts = now, map[string]crowdCount{}
	}
	count := c.counts[h.domain]
	count.requests++
	count.intervals += min(h.leastInterval, slowestInCrowd)
	c.counts[h.domain] = count
	if count.intervals >= crowdSize*time.Second && count.requests > c.largest.Requests {
		c.largest = Crowd{h.domain, count.requests}
	}
}

// Crowd returns the domain that got the most requests, of those that got many times a host's pace.
func (s *Scheduler) Crowd() Crowd {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.crowds.largest
}

// domainOf returns the name that was registered for host, or "" for an address. A suffix that a
// company has listed for its customers, such as blogspot.com, is a domain too.
func domainOf(host string) string {
	if _, err := netip.ParseAddr(host); err == nil {
		return ""
	}
	suffix, byRegistry := publicsuffix.PublicSuffix(host)
	if len(suffix) >= len(host) || !byRegistry && strings.Contains(suffix, ".") {
		return suffix
	}
	return host[strings.LastIndexByte(host[:len(host)-len(suffix)-1], '.')+1:]
}
