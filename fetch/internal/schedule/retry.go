package schedule

import (
	"math/rand/v2"
	"time"

	"github.com/urlsieve/urlsieve/fetch/internal/task"
)

const (
	firstBackoff = time.Second
	maxBackoff   = time.Minute
)

// A backoff is the wait of one task for its retry.
type backoff struct {
	timer *time.Timer
	until time.Time
}

// backoffTime returns the wait before a retry, counted from 1: a doubling time, and up to half as
// much again.
func backoffTime(retry int) time.Duration {
	wait := min(firstBackoff<<min(retry-1, 10), maxBackoff)
	return wait + rand.N(wait/2)
}

// Retry ends a turn that failed, and queues its task behind the untried ones after a backoff. It
// reports false, and leaves the turn open, if no retry will be made.
func (s *Scheduler) Retry(turn *Turn, failure task.Failure) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	t, c, l := turn.Task, turn.Task.Chain(), turn.lane
	turn.leaveLane()
	decisive := l != nil && l.failedLastProbe()
	// An origin that answers 429 has had its time in the slowdown.
	if s.stopped || decisive && failure.Status == tooManyRequests {
		return false
	}
	c.Retries++
	c.Failure, c.Spent = &failure, 0
	now, delay, size := time.Now(), backoffTime(c.Retries), t.Size()
	s.traceRetry(c, delay)
	switch {
	case decisive:
		l.awaitRetry(now.Add(delay))
		s.push(&l.queues[lastChance], t)
	case s.retryMemory+size > s.limits.RetryMemory:
		// With no room for the task to wait on its own, its host waits with it.
		turn.host.hold(now, delay, ForRetry)
		s.requeue(t, false)
	default:
		s.retryMemory += size
		s.backingOff[t] = backoff{until: now.Add(delay), timer: time.AfterFunc(delay, func() {
			s.mu.Lock()
			defer s.mu.Unlock()
			delete(s.backingOff, t)
			s.retryMemory -= size
			s.requeue(t, false)
		})}
	}
	s.release(turn)
	return true
}

// WindDown is like Stop, but each task that waits for a retry gets a last turn, which is refused.
func (s *Scheduler) WindDown() {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.stopped {
		return
	}
	s.halt()
	waiting := s.overflow
	for t := range s.backingOff {
		if err := s.backlog.push(&waiting, t); err != nil {
			s.abort(err)
			return
		}
	}
	s.leftovers = append(s.leftovers, waiting)
	for _, h := range s.busy {
		for _, l := range h.lanes {
			s.leftovers = append(s.leftovers, l.queues[lastChance], l.queues[retrying])
		}
	}
}

func (s *Scheduler) nextLeftover() *Turn {
	for len(s.leftovers) > 0 {
		if q := &s.leftovers[0]; q.len == 0 {
			s.leftovers = s.leftovers[1:]
		} else if t := s.pop(q, front); t != nil && t.Robots == nil && t.Page.Failure != nil {
			return &Turn{Task: t, Refusal: &t.Page.Failure.Err}
		}
	}
	return nil
}
