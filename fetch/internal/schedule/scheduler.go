// Package schedule decides which task may make a request next. It keeps queues and a pace for each
// host, in fixed memory, and knows nothing of HTTP but the status of an answer.
package schedule

import (
	"container/list"
	"sync"
	"time"

	"github.com/urlsieve/urlsieve/dedup"
	"github.com/urlsieve/urlsieve/fetch/internal/task"
)

// headStart is how long tasks that failed in an earlier run wait for untried ones to be added.
const headStart = time.Second

// A Scheduler hands tasks to workers, each when its host is due.
type Scheduler struct {
	cfg    Config
	limits Limits
	fail   func(error) // ends the run; safe to call with mu held

	mu      sync.Mutex
	work    sync.Cond // workers wait here
	room    sync.Cond // Add waits here
	backlog backlog
	robots  *robotsCache
	// A host leaves busy only when it has no work, and its turn is due or it is closed. So what
	// idle evicts is never a wait that URLs are keeping to.
	busy     map[string]*host
	idle     *dedup.Cache[string, pace]
	lanes    int                          // of all busy hosts
	troubled *dedup.Cache[string, health] // of failing origins that have no lane
	ready    list.List                    // of *host, served round robin
	overflow queue                        // started tasks for which there is no lane yet
	watched  queue                        // parked tasks that are looked at from time to time
	halted   chan struct{}

	backingOff  map[*task.Task]backoff
	retryMemory int
	leftovers   []queue // of retries, after WindDown

	gate             gate
	sites            map[string]*site // those with a rate, once they have had a host
	load             load
	crowds           crowds
	failedBeforeFrom time.Time // the end of the head start

	idleWorkers, blockedAdds int
	unfinished               int
	resting                  int  // tasks in lanes that rest
	parked                   int  // tasks that wait for other tasks, here or in other pools
	closed                   bool // no more tasks will be added
	stopped                  bool // no more requests are made
}

// New returns a scheduler that calls fail if a temporary file fails. Stop releases it.
func New(cfg Config, lim Limits, fail func(error)) *Scheduler {
	s := &Scheduler{
		cfg: cfg, limits: lim, fail: fail,
		backlog:    backlog{maxMemory: lim.QueueMemory, file: scratch{dir: cfg.TempDir}},
		robots:     newRobotsCache(lim, cfg.TempDir),
		busy:       make(map[string]*host),
		idle:       dedup.NewCache[string, pace](lim.TableSize, nil),
		troubled:   dedup.NewCache[string, health](lim.TableSize, nil),
		sites:      make(map[string]*site),
		backingOff: make(map[*task.Task]backoff),
		halted:     make(chan struct{}),
	}
	s.work.L, s.room.L = &s.mu, &s.mu
	s.gate = gate{interval: intervalOf(cfg.Rate), opened: func() {
		s.mu.Lock()
		defer s.mu.Unlock()
		s.work.Signal()
	}}
	return s
}

// Add queues a new task, and reports false if the scheduler has stopped. Once memory is full it
// blocks while the workers have enough to do, and spills only to reach work for an idle one.
func (s *Scheduler) Add(t *task.Task) bool {
	name := t.Page.At.Host()
	s.mu.Lock()
	defer s.mu.Unlock()
	for t.Yields && !s.starved() && !s.stopped {
		s.room.Wait()
	}
	if untriedRank(t) == failedBefore && s.failedBeforeFrom.IsZero() {
		s.failedBeforeFrom = time.Now().Add(headStart)
	}
	for !s.stopped && !s.closed {
		if s.admits(name, t) {
			s.unfinished++
			s.enqueue(name, t, untriedRank(t), true)
			return !s.stopped
		}
		if s.blockedAdds++; s.stalled() {
			s.work.Signal()
		}
		s.room.Wait()
		s.blockedAdds--
	}
	return false
}

func (s *Scheduler) admits(name string, t *task.Task) bool {
	q := new(queue)
	if l := s.busy[name].lane(t.Page.At.Origin); l != nil {
		q = &l.queues[untriedRank(t)]
	} else if !s.hasRoomForLane(name) {
		return false
	}
	return s.backlog.fits(q, t) || s.starved() && s.backlog.diskSize() < s.limits.SpillSize
}

// starved reports whether a worker waits for want of a task that it may start.
func (s *Scheduler) starved() bool { return s.idleWorkers > 0 && s.ready.Len() == 0 }

// requeue takes back a task that has had a turn. isNew says that it has not been at this origin before.
func (s *Scheduler) requeue(t *task.Task, isNew bool) {
	if s.stopped {
		return
	}
	at := t.Chain().At
	switch name := at.Host(); {
	case t.Robots != nil:
		// It never overflows, since the hosts that fill the table may be waiting for it. There is
		// at most one for each of them.
		h := s.host(name)
		s.push(&h.robots, t)
		s.review(h)
	case s.busy[name].lane(at.Origin) == nil && !s.hasRoomForLane(name):
		s.push(&s.overflow, t)
	case t.Page.Failure != nil:
		s.enqueue(name, t, retrying, false)
	default:
		s.enqueue(name, t, started, isNew)
	}
}

func (s *Scheduler) enqueue(name string, t *task.Task, r rank, isNew bool) {
	h := s.host(name)
	l := s.lane(h, t.Page.At.Origin)
	if isNew {
		l.noteArrival()
	}
	s.push(&l.queues[r], t)
	s.review(h)
}

func (s *Scheduler) push(q *queue, t *task.Task) {
	if err := s.backlog.push(q, t); err != nil {
		s.abort(err)
	}
}

// pop returns nil if it had to end the run.
func (s *Scheduler) pop(q *queue, from place) *task.Task {
	t, err := s.backlog.popAt(q, from)
	if err != nil {
		s.abort(err)
	}
	s.room.Broadcast()
	return t
}

func (s *Scheduler) abort(err error) {
	s.fail(err)
	s.leftovers = nil
	s.halt()
}

// Next blocks until there is a turn to take. It returns nil when the run is over.
func (s *Scheduler) Next() *Turn {
	s.mu.Lock()
	defer s.mu.Unlock()
	for !s.stopped {
		switch {
		case s.overflow.len > 0 && max(len(s.busy), s.lanes) < s.limits.BusyHosts:
			if t := s.pop(&s.overflow, front); t != nil {
				s.requeue(t, true)
			}
		case s.ready.Len() > 0 && s.gateIsOpen():
			if turn := s.takeTurn(); turn != nil {
				return turn
			}
		case s.stalled():
			s.endRests()
		default:
			s.idleWorkers++
			s.room.Broadcast()
			s.work.Wait()
			s.idleWorkers--
		}
	}
	return s.nextLeftover()
}

// stalled reports whether nothing can happen until some lane's rest is over.
func (s *Scheduler) stalled() bool {
	return s.resting > 0 && s.resting+s.overflow.len+s.parked == s.unfinished && (s.closed || s.blockedAdds > 0)
}

// Close lets the workers go once every task has finished.
func (s *Scheduler) Close() {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.closed = true; s.unfinished == 0 {
		s.halt()
	}
	if now := time.Now(); now.Before(s.failedBeforeFrom) {
		s.failedBeforeFrom = now
		for _, h := range s.busy {
			s.review(h)
		}
	}
	s.work.Signal() // it may have stalled
}

// Stop lets each worker go when its turn ends. Waiting tasks are dropped.
func (s *Scheduler) Stop() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.leftovers = nil
	s.halt()
	s.backlog.file.close()
	s.robots.file.close()
}

func (s *Scheduler) halt() {
	if s.stopped {
		return
	}
	s.stopped = true
	close(s.halted)
	for _, h := range s.busy {
		if h.timer != nil {
			h.timer.Stop()
		}
	}
	for _, b := range s.backingOff {
		b.timer.Stop()
	}
	s.work.Broadcast()
	s.room.Broadcast()
}
