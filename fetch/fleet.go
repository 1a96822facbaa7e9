package fetch

import (
	"context"
	"sync"
	"time"

	"github.com/urlsieve/urlsieve/fetch/internal/schedule"
	"github.com/urlsieve/urlsieve/fetch/internal/task"
)

// SharedJobs divides the work among pools, on any machines, that are given the same jobs. A pool claims
// a job only when a worker is about to start it. It watches those that other pools hold, takes any
// that they give up, and does not end before all have.
//
// The methods return a standing for each job, which they know by its Tag. They may be called at the
// same time, and an error ends the run.
type SharedJobs interface {
	// Claim takes the jobs that are Free.
	Claim(ctx context.Context, tags [][]byte) ([]Standing, error)
	// Look takes none.
	Look(ctx context.Context, tags [][]byte) ([]Standing, error)
}

// A Standing says what other pools have done about a job.
type Standing uint8

// The standings. The last two end the job with the outcome Elsewhere, which is Settled if it was done.
const (
	Free Standing = iota
	InOtherHands
	DoneElsewhere
	FailedElsewhere
)

const (
	// The jobs in other hands are looked at this many at a time, and all of them this often at most.
	watchStep  = 512
	watchEvery = 100 * time.Millisecond
)

// A claimQueue sends together the claims that come while the last ones are answered.
type claimQueue struct {
	sending sync.Mutex
	mu      sync.Mutex
	next    *claimGroup
}

type claimGroup struct {
	sent      sync.Once
	tags      [][]byte
	standings []Standing
	err       error
}

// claimJob returns Free if t is this pool's to download.
func (p *Pool) claimJob(t *task.Task) (Standing, error) {
	if p.cfg.SharedJobs == nil || t.Claimed {
		return Free, nil
	}
	q := &p.claims
	q.mu.Lock()
	if q.next == nil {
		q.next = new(claimGroup)
	}
	group, place := q.next, len(q.next.tags)
	group.tags = append(group.tags, t.Tag)
	q.mu.Unlock()

	group.sent.Do(func() {
		q.sending.Lock()
		defer q.sending.Unlock()
		q.mu.Lock()
		q.next = nil
		q.mu.Unlock()
		group.standings, group.err = p.cfg.SharedJobs.Claim(p.ctx, group.tags)
	})
	if group.err != nil {
		return Free, group.err
	}
	t.Claimed = group.standings[place] == Free
	return group.standings[place], nil
}

// leaveToOthers ends the turn, and reports true, if its task is another pool's.
func (w *worker) leaveToOthers(turn *schedule.Turn) (bool, error) {
	standing, err := w.claimJob(turn.Task)
	if standing == Free {
		return false, err
	}
	w.sched.Park(turn)
	w.abideBy(standing, turn.Task)
	return true, nil
}

// abideBy moves a parked task on.
func (p *Pool) abideBy(standing Standing, t *task.Task) {
	switch standing {
	case Free:
		p.sched.Unpark(t)
	case InOtherHands:
		p.sched.Watch(t)
	default:
		p.sched.FinishParked()
		p.submit(elsewhere(t, standing))
	}
}

func elsewhere(t *task.Task, standing Standing) finished {
	return finished{Result: Result{URL: t.URL, Tag: t.Tag, Outcome: Elsewhere, Settled: standing != FailedElsewhere, Time: time.Now()}}
}

// watchOthers rests for longer than it works, since a run of an earlier release may hold millions of jobs.
func (p *Pool) watchOthers() {
	for rest := watchEvery; ; {
		select {
		case <-p.sched.Halted():
			return
		case <-time.After(rest):
		}
		began := time.Now()
		for left := p.sched.Watched(); left > 0; left -= watchStep {
			if err := p.lookAt(p.sched.TakeWatched(min(left, watchStep))); err != nil {
				p.fail(err)
				return
			}
		}
		rest = max(watchEvery, 4*time.Since(began))
	}
}

func (p *Pool) lookAt(tasks []*task.Task) error {
	if len(tasks) == 0 {
		return nil
	}
	tags := make([][]byte, len(tasks))
	for i, t := range tasks {
		tags[i] = t.Tag
	}
	standings, err := p.cfg.SharedJobs.Look(p.ctx, tags)
	if err != nil {
		return err
	}
	for i, t := range tasks {
		p.abideBy(standings[i], t)
	}
	return nil
}

// InOtherHands returns how many jobs wait for other pools to end them. It may be called at any time.
func (p *Pool) InOtherHands() int { return p.sched.Watched() }
