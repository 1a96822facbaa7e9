package schedule

import (
	"container/list"
	"time"

	"github.com/urlsieve/urlsieve/internal/hostmap"
)

// Sites holds the settings that some sites have for themselves, as package fetch does.
type Sites struct {
	Rate, HostRate map[string]float64
	HostWorkers    map[string]int
	IgnoreRobots   map[string]bool
}

// hostSettings are the settings of one host: its site's, or else the common ones.
type hostSettings struct {
	leastInterval time.Duration // from the host rate
	workers       int
	ignoresRobots bool
	site          *site  // nil unless a site's rate covers the host
	domain        string // that its requests count for as a crowd; "" if the user has set their pace
}

// A site keeps the rate that its hosts share.
type site struct {
	name    string
	gate    gate
	waiting list.List // of *host: ready, but for the gate
}

func (s *Scheduler) settingsOf(name string) hostSettings {
	sites := &s.cfg.Sites
	own := hostSettings{
		leastInterval: intervalOf(hostmap.Get(sites.HostRate, name, s.cfg.HostRate)),
		workers:       hostmap.Get(sites.HostWorkers, name, s.cfg.HostWorkers),
		ignoresRobots: hostmap.Get(sites.IgnoreRobots, name, s.cfg.IgnoreRobots),
	}
	switch siteName, rate, hasRate := hostmap.Find(sites.Rate, name); {
	case rate > 0:
		own.site = s.site(siteName, rate)
	case !hasRate && own.leastInterval > 0:
		own.domain = domainOf(name)
	}
	return own
}

func (s *Scheduler) site(name string, rate float64) *site {
	if known := s.sites[name]; known != nil {
		return known
	}
	fresh := &site{name: name}
	fresh.gate = gate{interval: intervalOf(rate), opened: func() {
		s.mu.Lock()
		defer s.mu.Unlock()
		s.admitNext(fresh)
	}}
	s.sites[name] = fresh
	return fresh
}

// waitsForSite reports whether h, which is taken off ready, must wait for its site's rate. It then
// stays listed, in the site's own line.
func (s *Scheduler) waitsForSite(h *host) bool {
	if h.site == nil || h.site.gate.isOpen() {
		return false
	}
	h.site.waiting.PushBack(h)
	s.traceWait(h, ForSiteRate, time.Until(h.site.gate.next))
	return true
}

// admitNext makes the first waiting host of a site ready, if the gate is open. It is called whenever
// that may have become so, and again after that host's turn, which it may not use.
func (s *Scheduler) admitNext(of *site) {
	if of != nil && of.waiting.Len() > 0 && !s.stopped && of.gate.isOpen() {
		s.ready.PushFront(of.waiting.Remove(of.waiting.Front()))
		s.work.Signal()
	}
}

// Site returns the site whose rate the turn keeps to, and the time between its requests. That is 0
// if there is none.
func (t *Turn) Site() (name string, interval time.Duration) {
	if t.host.site == nil {
		return "", 0
	}
	return t.host.site.name, t.host.site.gate.interval
}

// PauseSite keeps the hosts of the turn's site from being asked for d.
func (s *Scheduler) PauseSite(turn *Turn, d time.Duration) {
	s.mu.Lock()
	defer s.mu.Unlock()
	turn.host.site.gate.next = time.Now().Add(d)
}
