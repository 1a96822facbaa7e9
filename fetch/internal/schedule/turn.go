package schedule

import (
	"time"

	"github.com/urlsieve/urlsieve/fetch/internal/fault"
	"github.com/urlsieve/urlsieve/fetch/internal/robots"
	"github.com/urlsieve/urlsieve/fetch/internal/target"
	"github.com/urlsieve/urlsieve/fetch/internal/task"
)

// A Turn is a worker's right to make one request of a host. The host's interval runs from when the
// request is sent, so a slow handshake can't bunch requests and an unused turn costs nothing.
// It ends with Resume, Retry, Park or Finish.
type Turn struct {
	Task    *task.Task
	Rules   robots.Rules // that the task must pass
	Refusal *fault.Error // if set, the task ends and no request is made

	host       *host
	lane       *lane  // set while the lane's health waits for this request
	origin     string // of the page, as the turn began
	redirected bool
	failed     bool
	began      time.Time
	sent       time.Time
	gate       time.Time // as this turn left it
	siteGate   time.Time
}

// Host returns the name that the turn's pace is kept for.
func (t *Turn) Host() string { return t.host.name }

// takeTurn serves the first ready host. It returns nil if that host was paused in the meantime, or
// must wait for its site.
func (s *Scheduler) takeTurn() *Turn {
	first := s.ready.Front()
	h := first.Value.(*host)
	next := s.review(h)
	s.ready.Remove(first)
	if next.queue != nil && !next.free && s.waitsForSite(h) {
		return nil
	}
	defer s.admitNext(h.site)
	h.listed = false
	defer s.review(h)
	if next.queue == nil {
		return nil
	}
	from := front
	if next.rank == retrying {
		h.noteRetry()
	} else if next.lane != nil && !next.free {
		from = next.lane.nextPlace(next.queue.len)
	}
	turn := &Turn{Task: s.pop(next.queue, from), host: h, began: time.Now()}
	if turn.Task == nil {
		return nil
	}
	if s.vet(turn, next.lane, next.free); s.stopped {
		return nil
	}
	turn.origin = turn.Task.Page.At.Origin
	h.turns++
	h.unsent++
	h.nextLane++
	s.load.begin(turn.began)
	if turn.Refusal == nil {
		if turn.gate = s.gate.pass(turn.began); h.site != nil {
			turn.siteGate = h.site.gate.pass(turn.began)
		}
		if turn.Task.Robots == nil {
			turn.lane = next.lane
			turn.lane.pending++
		}
	}
	if s.ready.Len() > 0 {
		s.work.Signal()
	}
	return turn
}

// vet applies what is known of the turn's host and origin. If its robots.txt is not known, the
// task is sent to get it.
func (s *Scheduler) vet(turn *Turn, l *lane, refused bool) {
	t, h := turn.Task, turn.host
	switch {
	case l != nil && l.refusal != nil:
		turn.Refusal = l.refusal
	case refused:
		turn.Refusal = h.whyClosed
	case !h.ignoresRobots && t.Robots == nil && !t.Cleared:
		known, ok, err := s.robots.get(l.origin, turn.began)
		if err != nil {
			s.abort(err)
		}
		if ok {
			turn.Rules, turn.Refusal = known.Rules, known.ForOthers()
			h.base = max(h.base, known.Rules.CrawlDelay)
		} else {
			t.Robots = &task.Chain{At: target.Target{Origin: l.origin, URI: "/robots.txt"}}
			h.awaitsRobots = true
		}
	}
}

// Confirm is called when a turn has its connection. It returns the host's interval, and false if
// the host was paused or slowed, or the run stopped, while the worker was connecting.
func (s *Scheduler) Confirm(turn *Turn) (time.Duration, bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	now := time.Now()
	return turn.host.interval(), turn.host.wait(now) <= 0 && !turn.host.closed(now) && !s.stopped
}

// Spend starts the host's interval: the turn's request is going out, or failed to connect.
func (s *Scheduler) Spend(turn *Turn) {
	s.mu.Lock()
	defer s.mu.Unlock()
	turn.sent = time.Now()
	turn.host.lastSent = turn.sent
	turn.host.unsent--
	s.crowds.note(turn.host, turn.sent, s.limits.TableSize)
	s.review(turn.host)
}

// Pause keeps the turn's host from being asked for d. After the turn's request it is the host's own
// wish; before, that of the pools that share its pace.
func (s *Scheduler) Pause(turn *Turn, d time.Duration) {
	s.mu.Lock()
	defer s.mu.Unlock()
	why := ForRetryAfter
	if turn.sent.IsZero() {
		why = ForOtherPools
	}
	turn.host.pause(time.Now(), d, why)
}

// Observe adapts the host's pace and the origin's health to a response, as soon as its status is known.
// It returns the host's slowdown before and after.
func (s *Scheduler) Observe(turn *Turn, status int) (from, to time.Duration) {
	s.mu.Lock()
	defer s.mu.Unlock()
	from = turn.host.slowdown
	turn.host.observe(time.Now(), turn.sent, status, turn.Task.Chain().Failure)
	switch {
	case status == tooManyRequests:
		turn.fail(throttled, fault.New(fault.HTTP, fault.RetrySoon, "%d", status))
	case status >= 500:
		turn.fail(serverError, fault.New(fault.HTTP, fault.RetrySoon, "%d", status))
	case status/100 == 3:
		turn.redirected = true // release judges it
	default:
		turn.succeed()
		s.review(turn.host)
	}
	return from, turn.host.slowdown
}

// AdoptSlowdown gives the turn's host the slowdown that the pools which share its pace have agreed on.
func (s *Scheduler) AdoptSlowdown(turn *Turn, d time.Duration) {
	s.mu.Lock()
	defer s.mu.Unlock()
	h := turn.host
	if d > h.slowdown {
		h.slowedAt = time.Now()
	}
	h.slowdown = d
}

// NoteSilence counts a request that got no response against its origin.
func (s *Scheduler) NoteSilence(turn *Turn, w Weight, err *fault.Error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	turn.fail(w, err)
}

// fail leaves the request pending, so that no verdict falls before the worker has asked for a retry.
func (t *Turn) fail(w Weight, err *fault.Error) {
	if t.lane == nil {
		return
	}
	t.failed = true
	patience := shortPatience
	if t.host.answered {
		patience = longPatience
	}
	t.lane.noteFailure(time.Now(), w, err, t.Task.Page.Failure != nil, patience)
}

func (t *Turn) succeed() {
	if t.lane != nil {
		t.host.answered = true
		t.lane.noteAnswer()
		t.leaveLane()
	}
}

func (t *Turn) leaveLane() {
	if t.lane != nil {
		t.lane.pending--
		t.lane = nil
	}
}

// LearnRobots records an origin's robots.txt and lets its host's other tasks move again.
func (s *Scheduler) LearnRobots(of target.Target, known robots.Known) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.stopped {
		return
	}
	if err := s.robots.set(of.Origin, known); err != nil {
		s.abort(err)
	}
	h := s.host(of.Host())
	h.base = max(h.base, known.Rules.CrawlDelay)
	h.awaitsRobots = false
	s.review(h)
}

// Resume ends a turn and queues its task for its next request, ahead of untried tasks.
func (s *Scheduler) Resume(turn *Turn) {
	s.mu.Lock()
	defer s.mu.Unlock()
	stays := turn.origin == turn.Task.Page.At.Origin
	// A site that is down may well redirect each of its pages to one that says so.
	if stays && turn.lane != nil && !turn.sent.IsZero() && !turn.failed {
		turn.redirected = false
		turn.lane.noteUndecided()
	}
	s.requeue(turn.Task, !stays)
	s.release(turn)
}

// Finish ends a turn and its task.
func (s *Scheduler) Finish(turn *Turn) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.finishTask()
	if turn.host != nil { // a leftover has none
		s.release(turn)
	}
}

func (s *Scheduler) finishTask() {
	if s.unfinished--; s.unfinished == 0 && s.closed {
		s.halt()
	}
}

func (s *Scheduler) release(turn *Turn) {
	if turn.redirected {
		turn.succeed()
	}
	turn.leaveLane()
	s.noteLoad(turn)
	h := turn.host
	h.turns--
	if turn.sent.IsZero() {
		h.unsent--
		if s.gate.giveBack(turn.gate); h.site != nil {
			h.site.gate.giveBack(turn.siteGate)
			s.admitNext(h.site)
		}
	}
	s.review(h)
}
