package schedule

import (
	"slices"
	"strings"
	"time"
)

// A host is the work for one host name. Its origins share a pace.
type host struct {
	name string
	hostSettings
	pace
	robots   queue // tasks that fetch a robots.txt, which go before all others
	lanes    []*lane
	nextLane int // lanes of equal urgency take turns

	awaitsRobots bool // only the robots queue may make requests
	turns        int  // held by workers
	unsent       int  // those of them whose request is not out yet
	listed       bool // in Scheduler.ready, or waiting for its site
	timer        *time.Timer
	toldUntil    time.Time // the end of the last wait that was traced
}

// host returns the busy host of that name, making it so if need be.
func (s *Scheduler) host(name string) *host {
	h := s.busy[name]
	if h == nil {
		h = &host{name: strings.Clone(name)}
		h.hostSettings = s.settingsOf(h.name)
		h.pace, _ = s.idle.Get(name)
		h.base = max(h.base, h.leastInterval)
		s.busy[h.name] = h
	}
	return h
}

// A choice is the queue that a host's next task comes from. The zero value is none.
type choice struct {
	queue *queue
	lane  *lane // nil for the robots queue
	rank  rank
	free  bool // the task will be refused, so it need not wait for the pace
}

// choose finds the host's most urgent work that may start now, the pace aside.
func (s *Scheduler) choose(h *host, now time.Time) (best choice) {
	closed := h.closed(now)
	if h.robots.len > 0 {
		return choice{queue: &h.robots, free: closed}
	}
	for i := range h.lanes {
		l := h.lanes[(h.nextLane+i)%len(h.lanes)]
		r, ok := l.mostUrgent()
		switch {
		case !ok:
			continue
		case closed || l.refusal != nil:
			return choice{&l.queues[r], l, r, true}
		case h.awaitsRobots, !l.allowsRequest(now), now.Before(s.notBefore(r)):
			continue
		case l.phase == trying && h.wantsRetry() && l.queues[retrying].len > 0:
			return choice{&l.queues[retrying], l, retrying, false}
		}
		if best.queue == nil || r < best.rank {
			best = choice{&l.queues[r], l, r, false}
		}
	}
	return best
}

// notBefore returns the time from which tasks of a rank may start.
func (s *Scheduler) notBefore(r rank) time.Time {
	if r == failedBefore {
		return s.failedBeforeFrom
	}
	return time.Time{}
}

// review moves h on after any change: into ready, onto its timer, or out of busy. It returns the
// work that h could start now.
func (s *Scheduler) review(h *host) choice {
	if s.stopped {
		return choice{}
	}
	now := time.Now()
	h.lanes = slices.DeleteFunc(h.lanes, func(l *lane) bool { return !s.tend(l, now) })
	if h.turns >= h.workers || h.unsent > 0 && h.interval() > 0 {
		return choice{}
	}
	next, wait := s.choose(h, now), h.wait(now)
	switch {
	case next.queue != nil && (next.free || wait <= 0):
		if !h.listed {
			h.listed = true
			s.ready.PushBack(h)
			s.work.Signal()
		}
		return next
	case next.queue != nil:
		s.traceWait(h, s.paceReason(h), wait)
		s.reviewAfter(h, wait)
	case len(h.lanes) > 0:
		if wait := s.laneWait(h, now); wait > 0 {
			s.traceWait(h, ForFailingHost, wait)
			s.reviewAfter(h, wait)
		}
	case h.turns > 0 || h.awaitsRobots || h.listed:
	case wait > 0 && !h.closed(now):
		s.reviewAfter(h, wait)
	default:
		s.retire(h)
	}
	return choice{}
}

// laneWait returns the time until the first of the host's lanes that wait for the clock may go on,
// or 0 if none does.
func (s *Scheduler) laneWait(h *host, now time.Time) (least time.Duration) {
	for _, l := range h.lanes {
		r, _ := l.mostUrgent()
		if wait := max(l.restTo.Sub(now), s.notBefore(r).Sub(now)); wait > 0 && (least == 0 || wait < least) {
			least = wait
		}
	}
	return least
}

func (s *Scheduler) reviewAfter(h *host, wait time.Duration) {
	if h.timer != nil {
		h.timer.Reset(wait)
		return
	}
	h.timer = time.AfterFunc(wait, func() {
		s.mu.Lock()
		defer s.mu.Unlock()
		if s.busy[h.name] == h {
			s.review(h)
		}
	})
}

func (s *Scheduler) retire(h *host) {
	if h.timer != nil {
		h.timer.Stop()
	}
	delete(s.busy, h.name)
	s.idle.Set(h.name, h.pace)
	s.madeRoom()
}

// madeRoom wakes those who wait for a place in the table of hosts.
func (s *Scheduler) madeRoom() {
	s.room.Broadcast()
	if s.overflow.len > 0 {
		s.work.Signal()
	}
}
