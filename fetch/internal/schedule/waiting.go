package schedule

import "time"

// A Reason says what a host waits for, in words that follow "waiting for".
type Reason string

// The reasons.
const (
	ForHostRate    Reason = "the host rate"
	ForRate        Reason = "the overall rate"
	ForSiteRate    Reason = "the site's rate"
	ForCrawlDelay  Reason = "Crawl-delay"
	ForRetryAfter  Reason = "Retry-After"
	ForOverload    Reason = "an overloaded host"
	ForRetry       Reason = "a retry"
	ForFailingHost Reason = "a failing host"
	ForOtherPools  Reason = "other machines"
)

// A Wait tells why no request is in flight, by the host that is due first.
type Wait struct {
	Hosts  int // that have tasks
	Host   string
	Reason Reason
	For    time.Duration
}

// Waiting reports whether there are tasks, and all of them wait for the clock.
func (s *Scheduler) Waiting() (Wait, bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.stopped || s.load.turns > 0 {
		return Wait{}, false
	}
	now, hosts := time.Now(), make(map[string]bool)
	var first Wait
	note := func(host string, why Reason, wait time.Duration) {
		if hosts[host] = true; why != "" && (first.Reason == "" || wait < first.For) {
			first = Wait{Host: host, Reason: why, For: wait}
		}
	}
	for _, h := range s.busy {
		if len(h.lanes) > 0 || h.robots.len > 0 {
			why, wait := s.waitOf(h, now)
			note(h.name, why, wait)
		}
	}
	for t, b := range s.backingOff {
		why, wait, name := ForRetry, b.until.Sub(now), t.Chain().At.Host()
		if h := s.busy[name]; h != nil && h.wait(now) > wait {
			why, wait = s.paceReason(h), h.wait(now)
		}
		note(name, why, wait)
	}
	if wait := s.gate.next.Sub(now); first.Reason != "" && wait > first.For {
		first.Reason, first.For = ForRate, wait
	}
	first.Hosts = len(hosts)
	return first, first.For > 0
}

// waitOf gives no reason for a host that waits for something else than the clock.
func (s *Scheduler) waitOf(h *host, now time.Time) (Reason, time.Duration) {
	if s.choose(h, now).queue != nil {
		if h.site != nil && h.site.gate.next.Sub(now) > h.wait(now) {
			return ForSiteRate, h.site.gate.next.Sub(now)
		}
		return s.paceReason(h), h.wait(now)
	}
	for _, l := range h.lanes {
		if now.Before(l.restTo) {
			return ForFailingHost, l.restTo.Sub(now)
		}
	}
	return "", 0
}

func (s *Scheduler) paceReason(h *host) Reason {
	switch {
	case h.pausedTo.After(h.lastSent.Add(h.interval())):
		return h.whyPaused
	case h.slowdown > h.base:
		return ForOverload
	case h.base > h.leastInterval:
		return ForCrawlDelay
	}
	return ForHostRate
}
