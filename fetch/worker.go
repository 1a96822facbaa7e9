package fetch

import (
	"time"

	"github.com/urlsieve/urlsieve/fetch/internal/fault"
	"github.com/urlsieve/urlsieve/fetch/internal/robots"
	"github.com/urlsieve/urlsieve/fetch/internal/schedule"
	"github.com/urlsieve/urlsieve/fetch/internal/task"
	"github.com/urlsieve/urlsieve/fetch/internal/wire"
	"github.com/urlsieve/urlsieve/internal/redact"
)

var errDisallowed = &fault.Error{Kind: fault.Robots, Detail: "disallowed by robots.txt"}

// A worker takes turns from the scheduler, makes at most one request for each, and decides what
// its task does next.
type worker struct {
	*Pool
	buffer  []byte
	decoder wire.Decoder
}

func (w *worker) run() {
	for turn := w.sched.Next(); turn != nil; turn = w.sched.Next() {
		if err := w.serve(turn); err != nil {
			w.fail(err)
		}
		if w.ctx.Err() != nil {
			return
		}
	}
}

func (w *worker) serve(turn *schedule.Turn) error {
	if left, err := w.leaveToOthers(turn); left || err != nil {
		return err
	}
	if merged, err := w.mergeAtTurn(turn); merged || err != nil {
		return err
	}
	t, c := turn.Task, turn.Task.Chain()
	if turn.Refusal != nil {
		if last := c.Failure; last != nil {
			return w.conclude(turn, reply{err: &last.Err, status: last.Status, contentType: last.ContentType})
		}
		return w.conclude(turn, reply{err: turn.Refusal})
	}
	if !turn.Rules.Allows(t.Page.At.URI) {
		return w.conclude(turn, reply{err: errDisallowed})
	}
	turn.Rules = robots.Rules{} // they may be large, and the request long
	from := t.Page
	r, err := w.exchange(turn)
	if r.status != 0 {
		c.Failure = nil
	}
	switch {
	case err != nil:
		return err
	case r.err != nil && w.ctx.Err() != nil:
		return nil // cut off by the end of the run, which says nothing about the URL
	case r.again:
		return w.moveOn(turn, from, r)
	case r.location != "":
		if r.err = w.redirect(t, r.location); r.err == nil {
			return w.moveOn(turn, from, r)
		}
	case r.err != nil && r.err.Prospect == fault.RetrySoon && c.Retries < w.cfg.Retries:
		forRobots := t.Robots != nil
		if w.sched.Retry(turn, task.Failure{Err: *r.err, Status: r.status, ContentType: r.contentType}) || forRobots {
			return nil // if the run has stopped, only a page that was itself requested has a result
		}
	}
	return w.conclude(turn, r)
}

// redirect moves the task's chain on to location. Only the count of hops tells a loop, since a
// page may well redirect to itself to set a cookie.
func (p *Pool) redirect(t *task.Task, location string) *fault.Error {
	c, limit := t.Chain(), p.cfg.MaxRedirects
	if t.Robots != nil {
		limit = robots.MaxRedirects
	}
	if c.Hops >= limit {
		return tooManyRedirects(t, limit, location)
	}
	next, err := c.At.Follow(location)
	if err != nil {
		return err
	}
	c.At, c.WasHTTPS = next, c.WasHTTPS || c.At.Scheme() == "https"
	c.Hops++
	t.Cleared = false
	if p.cfg.Excludes != nil && p.cfg.Excludes(next.Host()) {
		return fault.New(fault.Excluded, fault.RetryNextRun, "redirected to %s", next.Host())
	}
	return nil
}

// tooManyRedirects ends with the whole URL that a page's next hop would have gone to, so that a limit of
// 0 resolves short links.
func tooManyRedirects(t *task.Task, limit int, location string) *fault.Error {
	failure := fault.New(fault.Redirects, fault.RetryNextRun, "more than %d", limit)
	if next := resolve(t.Page.At, location); next != nil {
		location = next.String()
	}
	if t.Robots == nil && len(location) <= maxPointer {
		failure.Detail += ", the next to " + redact.URL(location)
	}
	return failure
}

// conclude ends the task's chain with its last reply.
func (w *worker) conclude(turn *schedule.Turn, r reply) error {
	t := turn.Task
	if t.Robots != nil {
		known := robots.Judge(r.rules, r.status, r.err, t.Robots.Hops > 0, time.Now())
		w.sched.LearnRobots(t.Page.At, known)
		t.Robots = nil
		if r = (reply{err: known.Err}); r.err == nil && !known.Rules.Allows(t.Page.At.URI) {
			r.err = errDisallowed
		}
		if r.err == nil {
			t.Cleared = true
			w.sched.Resume(turn)
			return nil
		}
	}
	w.sched.Finish(turn)
	done, err := w.commit(t, r)
	if err == nil {
		w.offer(t, r, &done)
		w.submit(done)
	}
	return err
}
