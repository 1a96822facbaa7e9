package fetch

import (
	"errors"
	"math/rand/v2"
	"net/http"
	"strconv"
	"time"
)

const (
	// maxPause is the longest Retry-After that a host's URLs wait out.
	maxPause = 5 * time.Minute
	// A host that answers 429 or 503 has the time between its requests doubled, within these bounds.
	minSlowdown = 100 * time.Millisecond
	maxSlowdown = 30 * time.Second
	// maxRefusals is how many times in a row a host is slowed before it is given up for maxPause.
	maxRefusals = 10

	firstBackoff = time.Second
	maxBackoff   = time.Minute
)

// A pace says when a host may next be asked.
type pace struct {
	base      time.Duration // from the host rate or Crawl-delay
	slowdown  time.Duration // from 429 and 503
	slowedAt  time.Time
	refusals  int
	lastSent  time.Time
	pausedTo  time.Time
	givenUpTo time.Time // until then the host's URLs fail with whyGivenUp, at once

	whyGivenUp *Error
}

func (p *pace) interval() time.Duration { return max(p.base, p.slowdown) }

func (p *pace) givenUp(now time.Time) bool { return now.Before(p.givenUpTo) }

// wait returns the time left until the host's next turn: 0 or less if it is due.
func (p *pace) wait(now time.Time) time.Duration {
	return max(p.lastSent.Add(p.interval()).Sub(now), p.pausedTo.Sub(now))
}

// hold keeps the host's URLs waiting for d.
func (p *pace) hold(now time.Time, d time.Duration) {
	if until := now.Add(d); until.After(p.pausedTo) {
		p.pausedTo = until
	}
}

// pause is hold for a time that someone else chose, which may be too long to wait out.
func (p *pace) pause(now time.Time, d time.Duration) {
	if d <= max(maxPause, p.base) {
		p.hold(now, d)
		return
	}
	p.giveUp(now.Add(d), failure(KindHTTP, retryNextRun, "the host asked for a pause of %s", d.Round(time.Second)))
}

func (p *pace) giveUp(until time.Time, why *Error) {
	if until.After(p.givenUpTo) {
		p.givenUpTo, p.whyGivenUp = until, why
	}
}

// observe adapts the pace to the status of a request that was sent at the given time.
func (p *pace) observe(now, sent time.Time, status int) {
	if sent.Before(p.slowedAt) {
		return // it tells of the pace before the last slowdown
	}
	if status != http.StatusTooManyRequests && status != http.StatusServiceUnavailable {
		p.refusals = 0
		if p.slowdown -= p.slowdown / 4; p.slowdown < max(p.base, minSlowdown/10) {
			p.slowdown = 0
		}
		return
	}
	p.slowdown = min(max(2*p.interval(), minSlowdown), maxSlowdown)
	p.slowedAt = now
	if p.refusals++; p.refusals >= maxRefusals {
		p.giveUp(now.Add(maxPause), failure(KindHTTP, retryNextRun, "the host keeps answering %d", status))
	}
}

// retryAfter returns the pause that a response asks for, or 0.
func retryAfter(header http.Header, now time.Time) time.Duration {
	const longest = 24 * time.Hour
	value := header.Get("Retry-After")
	if seconds, err := strconv.ParseUint(value, 10, 32); err == nil || errors.Is(err, strconv.ErrRange) {
		return min(time.Duration(seconds)*time.Second, longest)
	}
	until, err := http.ParseTime(value)
	if err != nil {
		return 0
	}
	if serverNow, err := http.ParseTime(header.Get("Date")); err == nil {
		now = serverNow // the two clocks may disagree
	}
	return min(max(until.Sub(now), 0), longest)
}

// backoff returns the wait before a retry, counted from 1: a doubling time, and up to half as much again.
func backoff(retry int) time.Duration {
	wait := min(firstBackoff<<min(retry-1, 10), maxBackoff)
	return wait + rand.N(wait/2)
}
