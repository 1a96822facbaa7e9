package fetch

import (
	"time"

	"github.com/klauspost/compress/gzip"
)

var errDisallowed = &Error{Kind: KindRobots, Detail: "disallowed by robots.txt"}

// A worker takes turns from the scheduler, makes at most one request for each, and decides what
// its task does next.
type worker struct {
	*Pool
	buffer []byte
	gzip   *gzip.Reader
}

func (w *worker) run() {
	for turn := w.sched.next(); turn != nil; turn = w.sched.next() {
		if err := w.serve(turn); err != nil {
			w.fail(err)
		}
		if w.ctx.Err() != nil {
			return
		}
	}
}

func (w *worker) serve(turn *turn) error {
	t, c := turn.task, turn.task.chain()
	if turn.refusal != nil {
		return w.conclude(turn, reply{err: turn.refusal})
	}
	if !turn.rules.allows(t.page.at.uri) {
		return w.conclude(turn, reply{err: errDisallowed})
	}
	r, err := w.exchange(turn)
	switch {
	case err != nil:
		return err
	case r.err != nil && w.ctx.Err() != nil:
		return nil // cut off by the end of the run, which says nothing about the URL
	case r.again:
		w.sched.resume(turn, 0)
		return nil
	case r.location != "":
		if r.err = w.redirect(t, r.location); r.err == nil {
			w.sched.resume(turn, 0)
			return nil
		}
	case r.err != nil && r.err.prospect == retrySoon && c.retries < w.cfg.Retries:
		c.retries++
		c.spent = 0
		w.sched.resume(turn, backoff(c.retries))
		return nil
	}
	return w.conclude(turn, r)
}

// redirect moves the task's chain on to location. Only the count of hops tells a loop, since a
// page may well redirect to itself to set a cookie.
func (w *worker) redirect(t *task, location string) *Error {
	c, limit := t.chain(), w.cfg.MaxRedirects
	if t.robots != nil {
		limit = maxRobotsRedirects
	}
	if c.hops >= limit {
		return failure(KindRedirects, retryNextRun, "more than %d", limit)
	}
	next, err := c.at.follow(location)
	if err != nil {
		return err
	}
	c.at = next
	c.hops++
	t.cleared = false
	return nil
}

// conclude ends the task's chain with its last reply.
func (w *worker) conclude(turn *turn, r reply) error {
	t := turn.task
	if t.robots != nil {
		known := judgeRobots(r, t.robots.hops > 0, time.Now())
		w.sched.learnRobots(t.page.at, known)
		t.robots = nil
		if r = (reply{err: known.err}); r.err == nil && !known.rules.allows(t.page.at.uri) {
			r.err = errDisallowed
		}
		if r.err == nil {
			t.cleared = true
			w.sched.resume(turn, 0)
			return nil
		}
	}
	w.sched.finish(turn)
	done := t.end(r)
	if done.temp != "" {
		done.Path = bodyPath(w.cfg.Layout, t.key, t.home(), r.contentType)
		if !w.cfg.Durable {
			if err := w.store.publish(done.temp, done.Path); err != nil {
				return saveError(err)
			}
		}
	}
	w.results <- done
	return nil
}

// A finished is a result on its way to the caller.
type finished struct {
	Result
	temp string // where the body was written
}

func (t *task) end(r reply) finished {
	return finished{temp: r.temp, Result: Result{
		URL:         t.url,
		Tag:         t.tag,
		Outcome:     r.err.outcome(),
		Settled:     r.err == nil || r.err.prospect == retryNever,
		Err:         r.err,
		Status:      r.status,
		FinalURL:    t.page.at.String(),
		ContentType: r.contentType,
		Time:        time.Now(),
		Size:        r.size,
		SHA256:      r.sum,
	}}
}
