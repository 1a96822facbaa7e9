package schedule

import (
	"math"
	"time"
)

const (
	// Requests that are quicker than this are bound by the processor, and more workers gain nothing.
	minRequestTime = 20 * time.Millisecond
	// A shorter shortage is not worth a word.
	minShortage      = time.Second
	maxWorkersWanted = 1000
)

// A load measures how far the number of workers holds a run back.
type load struct {
	turns          int // held by workers
	began, changed time.Time

	shortage    time.Duration // time in which hosts were due and the workers busy
	hostSeconds float64       // busy hosts, summed over that time
	requests    int
	requestTime time.Duration
}

func (l *load) begin(now time.Time) {
	if l.began.IsZero() {
		l.began = now
	}
	l.turns++
	l.changed = now
}

// noteLoad counts the end of a turn.
func (s *Scheduler) noteLoad(turn *Turn) {
	l, now := &s.load, time.Now()
	// A few workers are always between two turns.
	if s.ready.Len() > 0 && l.turns >= s.cfg.Workers-s.cfg.Workers/4 {
		l.shortage += now.Sub(l.changed)
		l.hostSeconds += now.Sub(l.changed).Seconds() * float64(len(s.busy))
	}
	if !turn.sent.IsZero() {
		l.requests++
		l.requestTime += now.Sub(turn.began)
	}
	l.turns--
	l.changed = now
}

// WorkersWanted returns how many workers would have kept up with the hosts' pace, as a round number.
// It is 0 unless too few were the limit for most of the run, and also if more would swell a crowd.
func (s *Scheduler) WorkersWanted() int {
	s.mu.Lock()
	defer s.mu.Unlock()
	l := &s.load
	if s.crowds.largest.Requests > 0 || l.shortage < max(minShortage, l.changed.Sub(l.began)/2) || l.requestTime <= time.Duration(l.requests)*minRequestTime {
		return 0
	}
	// Little's law: requests in flight are their rate times the time that each takes.
	each := l.requestTime.Seconds() / float64(l.requests)
	inFlight := func(most, rate float64) float64 {
		if rate == 0 {
			return most
		}
		return min(most, rate*each)
	}
	hosts := l.hostSeconds / l.shortage.Seconds()
	wanted := min(inFlight(hosts*inFlight(float64(s.cfg.HostWorkers), s.cfg.HostRate), s.cfg.Rate), maxWorkersWanted)
	if wanted < 1.2*float64(s.cfg.Workers) {
		return 0
	}
	step := math.Pow(10, math.Floor(math.Log10(wanted)))
	return int(math.Ceil(wanted/step) * step)
}
