package fetch

import (
	"cmp"
	"crypto/sha256"
	"time"

	"github.com/urlsieve/urlsieve/fetch/internal/fault"
	"github.com/urlsieve/urlsieve/fetch/internal/schedule"
	"github.com/urlsieve/urlsieve/fetch/internal/task"
)

// Under Config.MergeRedirects a task holds the one key that it is asking for, and others that come to
// that key wait for its answer. If that is a redirect, it lets go and they all move on. So no task
// waits while it holds a key, and pages that redirect to each other cannot block each other.

// Pages tells a pool that merges redirects what its caller knows. Its methods are called from many goroutines.
type Pages interface {
	// Key returns the key of a URL that a redirect leads to, as a Job would have it. always means that no
	// finished download stands for that page.
	Key(url string) (key []byte, always bool)
	// Recall returns what earlier runs left of a key, or nil: a result that needs no repeating, and a
	// copy as in a Job. An error ends the run.
	Recall(key []byte) (*Result, *Copy, error)
}

// noPages takes each URL for its own key.
type noPages struct{}

func (noPages) Key(url string) ([]byte, bool)         { return []byte(url), false }
func (noPages) Recall([]byte) (*Result, *Copy, error) { return nil, nil, nil }

// A step is what a task does next.
type step uint8

const (
	requests step = iota
	waits         // the board has the task
	ended         // its result was handed to the outlet
)

// An outlet takes the results of tasks that needed no request.
type outlet func(finished) error

func (p *Pool) viaResults(done finished) error {
	p.submit(done)
	return nil
}

func hashOf(key []byte) [16]byte {
	sum := sha256.Sum256(key)
	return [16]byte(sum[:])
}

// mergeAtTurn ends the turn, and reports true, unless its task is to make its request now.
func (w *worker) mergeAtTurn(turn *schedule.Turn) (bool, error) {
	t := turn.Task
	if t.Merge == nil || t.Robots != nil || turn.Refusal != nil {
		return false, nil
	}
	hops := t.Page.Hops
	next, err := w.consult(t, w.viaResults)
	if err != nil || next == requests && t.Page.Hops == hops {
		w.aimCopy(t)
		return false, err
	}
	w.endTurn(turn, next)
	return true, nil
}

// moveOn ends a turn after which its task has another request to make, at the same URL or another.
// from is where it was.
func (w *worker) moveOn(turn *schedule.Turn, from task.Chain, r reply) (err error) {
	t, next := turn.Task, requests
	if t.Merge != nil && t.Robots == nil && t.Page.At != from.At {
		left, visit := t.Key, t.Merge.Visit
		if w.rekey(t) && visit.Holds {
			err = w.publish(left, redirectAnswer(t, from, visit, r, w.isGuest(t, from.At)), w.viaResults)
		}
		if err == nil {
			next, err = w.consult(t, w.viaResults)
		}
	}
	if err == nil {
		w.endTurn(turn, next)
	}
	return err
}

func (w *worker) endTurn(turn *schedule.Turn, next step) {
	switch next {
	case requests:
		w.sched.Resume(turn)
	case waits:
		w.sched.Park(turn)
	case ended:
		w.sched.Finish(turn)
	}
}

// rekey gives a task the key of the URL that it has moved to, and reports whether that is another.
func (p *Pool) rekey(t *task.Task) bool {
	m, hash := t.Merge, t.OwnKey()
	if t.Page.Hops > 0 {
		key, always := p.cfg.Pages.Key(pageURL(t))
		if hash = hashOf(key); always {
			m.Since = time.Now().UnixMilli()
		}
	}
	if hash == t.Key {
		return false
	}
	m.Passed, m.Visit = append(m.Passed, t.Key), task.Visit{Hops: t.Page.Hops}
	t.Key, t.Copy = hash, nil
	return true
}

// pageURL returns the URL that t is at, with any credentials that go to it: they may choose the page.
func pageURL(t *task.Task) string {
	at := t.Page.At
	if home := t.Home(); home.Origin == at.Origin {
		at.Userinfo = cmp.Or(at.Userinfo, home.Userinfo)
	}
	return at.WithUserinfo()
}

// aimCopy has the copy's validators sent to any URL that has its key.
func (p *Pool) aimCopy(t *task.Task) {
	if t.Copy == nil || t.Copy.FinalURL == t.Page.At.String() {
		return
	}
	if key, _ := p.cfg.Pages.Key(t.Copy.FinalURL); hashOf(key) == t.Key {
		t.Copy.FinalURL = t.Page.At.String()
	}
}

// consult takes t as far as the answers to other requests lead.
func (p *Pool) consult(t *task.Task, out outlet) (step, error) {
	for m := t.Merge; ; {
		answer, isWaiting, err := p.board.visit(t, p.serves)
		if answer == nil && !isWaiting && err == nil && !m.Recalled {
			answer, err = p.recall(t, out)
		}
		switch {
		case err != nil || isWaiting:
			return waits, err
		case answer == nil:
			return requests, nil
		case answer.Location == "":
			return ended, out(taking(t, answer))
		}
		t.Page.Hops += answer.Hops
		if failed := p.redirect(t, answer.Location); failed != nil {
			return ended, out(finished{Result: newResult(t, reply{err: failed, status: answer.Status})})
		}
		p.rekey(t)
	}
}

// recall gives t the copy that earlier runs left of its page, and returns their answer if that serves.
func (p *Pool) recall(t *task.Task, out outlet) (*task.Answer, error) {
	t.Merge.Recalled = true
	key, _ := p.cfg.Pages.Key(pageURL(t))
	earlier, kept, err := p.cfg.Pages.Recall(key)
	if err != nil {
		return nil, err
	}
	t.Copy = kept.forTask()
	answer := p.earlierAnswer(t, earlier)
	if answer == nil || !t.Merge.Holds {
		return answer, nil
	}
	t.Merge.Holds = false
	return answer, p.publish(t.Key, answer, out)
}

// earlierAnswer returns nil unless r serves t, and its body is still where it was saved.
func (p *Pool) earlierAnswer(t *task.Task, r *Result) *task.Answer {
	if r == nil {
		return nil
	}
	answer := answerOf(r, 0)
	if p.sink == nil {
		answer.Path, answer.Offset = "", 0
	}
	if !p.serves(answer, t) || answer.Path != "" && !p.stillHas(&answer.Copy) {
		return nil
	}
	return answer
}

// publish ends the wait for a key. answer is nil if those who wait must ask for themselves.
func (p *Pool) publish(key [16]byte, answer *task.Answer, out outlet) error {
	for t, err := range p.board.finish(key, answer) {
		if p.ctx.Err() != nil {
			break // there may be millions, and the run is over
		}
		next := waits
		if err == nil {
			next, err = p.consult(t, out)
		}
		switch {
		case err != nil:
			return err
		case next == requests:
			p.sched.Unpark(t)
		case next == ended:
			p.sched.FinishParked()
		}
	}
	return nil
}

// offer notes in a task's last result what becomes of it once its body is safe.
func (p *Pool) offer(t *task.Task, r reply, done *finished) {
	if t.Merge == nil {
		return
	}
	// The rest is about the way that the task came, or about this spelling of the URL.
	done.isShared = r.location == "" && (r.err == nil || r.status != 0 || r.err.Kind != fault.NotTried && r.err.Kind != fault.Robots) &&
		(r.err == nil || r.err.Kind != fault.Checksum)
	if done.isShared && t.Key != t.OwnKey() {
		done.Page, done.PageRedirects = pageURL(t), t.Page.Hops-t.Merge.Hops
	}
	if t.Merge.Holds || r.err == nil {
		done.by = t
	}
}

// deliverToWaiters hands a delivered group's results on to the tasks that wait for them.
func (p *Pool) deliverToWaiters(group []finished, deliver func([]Result) error) error {
	var taken []Result
	size := 0
	flush := func() (err error) {
		if len(taken) > 0 {
			err = deliver(taken)
		}
		taken, size = taken[:0], 0
		return err
	}
	gather := func(done finished) error {
		const maxSize = 1 << 20
		if taken, size = append(taken, done.Result), size+len(done.Tag); len(taken) < cap(p.results) && size < maxSize {
			return nil
		}
		return flush()
	}
	for _, done := range group {
		t := done.by
		if t == nil {
			continue
		}
		var answer *task.Answer
		if done.isShared {
			answer = answerOf(&done.Result, t.Merge.Hops)
			answer.Guest = p.isGuest(t, t.Page.At)
		}
		if err := p.publish(t.Key, answer, gather); err != nil {
			return err
		}
	}
	return flush()
}
