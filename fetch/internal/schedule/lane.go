package schedule

import (
	"strings"
	"time"

	"github.com/urlsieve/urlsieve/fetch/internal/fault"
	"github.com/urlsieve/urlsieve/fetch/internal/task"
)

// A rank is the urgency of a waiting task. The lowest goes first.
type rank int

const (
	lastChance   rank = iota // the retry that decides whether a lane is given up
	started                  // before new ones, so that a long list of redirects yields results from the start
	fresh                    // never requested, as far as is known
	yielding                 // due again, in a run that may be cut short
	failedBefore             // in an earlier run
	retrying                 // in this run
	ranks
)

func untriedRank(t *task.Task) rank {
	switch {
	case t.Yields:
		return yielding
	case t.FailedBefore:
		return failedBefore
	}
	return fresh
}

// A lane is the work for one origin: a scheme, host and port. Each is judged on its own, since a
// host's port 80 may be dead while 443 answers.
type lane struct {
	origin string
	queues [ranks]queue
	health
	refusal *fault.Error // if set, the lane is given up: its tasks end with this, and none joins it
	counted int          // its share of Scheduler.resting
}

// mostUrgent returns the rank of the first queue that holds a task.
func (l *lane) mostUrgent() (rank, bool) {
	for r := range ranks {
		if l.queues[r].len > 0 {
			return r, true
		}
	}
	return 0, false
}

func (l *lane) len() (n int) {
	for r := range ranks {
		n += l.queues[r].len
	}
	return n
}

// lane returns the lane that takes new tasks for origin, or nil. h may be nil.
func (h *host) lane(origin string) *lane {
	if h == nil {
		return nil
	}
	for _, l := range h.lanes {
		if l.origin == origin && l.refusal == nil {
			return l
		}
	}
	return nil
}

func (s *Scheduler) hasRoomForLane(hostName string) bool {
	return s.lanes < s.limits.BusyHosts && (len(s.busy) < s.limits.BusyHosts || s.busy[hostName] != nil)
}

// lane returns the host's lane for origin, opening it if need be.
func (s *Scheduler) lane(h *host, origin string) *lane {
	l := h.lane(origin)
	if l == nil {
		l = &lane{origin: strings.Clone(origin)}
		l.health, _ = s.troubled.Peek(origin)
		s.troubled.Delete(origin)
		h.lanes = append(h.lanes, l)
		s.lanes++
	}
	return l
}

// tend moves a lane to its next phase if that is due, and reports whether it is still needed.
func (s *Scheduler) tend(l *lane, now time.Time) bool {
	waiting := l.len()
	if l.refusal == nil {
		if l.refusal = l.advance(now, waiting); l.refusal != nil {
			s.troubled.Set(l.origin, l.health) // for the tasks that come later
		}
	}
	s.resting -= l.counted
	if l.counted = 0; l.phase == resting && l.refusal == nil {
		l.counted = waiting
	}
	if s.resting += l.counted; s.stalled() {
		s.work.Signal()
	}
	if waiting > 0 || l.pending > 0 {
		return true
	}
	if l.failing() && l.refusal == nil {
		s.troubled.Set(l.origin, l.health)
	}
	s.lanes--
	s.madeRoom()
	return false
}

// endRests has every resting lane probed now.
func (s *Scheduler) endRests() {
	for _, h := range s.busy {
		for _, l := range h.lanes {
			if l.phase == resting {
				l.restTo = time.Time{}
			}
		}
		s.review(h)
	}
}
