package fetch

import (
	"cmp"
	"fmt"
	"net/http"
	"time"

	"github.com/urlsieve/urlsieve/fetch/internal/fault"
	"github.com/urlsieve/urlsieve/fetch/internal/resume"
	"github.com/urlsieve/urlsieve/fetch/internal/robots"
	"github.com/urlsieve/urlsieve/fetch/internal/schedule"
	"github.com/urlsieve/urlsieve/fetch/internal/task"
	"github.com/urlsieve/urlsieve/fetch/internal/wire"
)

// A reply is what came of one turn.
type reply struct {
	again bool         // nothing is decided, through no fault of the host: take another turn, which is no retry
	err   *fault.Error // nil after a whole body or a redirect

	status      int
	contentType string
	location    string       // set if the response is a redirect
	rules       robots.Rules // in place of a body, for a robots.txt
	body
	recorded
}

// An attempt is one request of a task, and what the worker holds for it.
type attempt struct {
	*worker
	turn *schedule.Turn
	task *task.Task
	ask  wire.Ask
	copy *task.Copy   // the task's, if it is still there
	part *resume.Part // the start of the body, while the attempt holds one
	call *wire.Call
	hop  *wire.Hop

	source      *peeked
	undecodable *fault.Error
}

// exchange makes the turn's request and reads the response. Its error is one that ends the run.
func (w *worker) exchange(turn *schedule.Turn) (reply, error) {
	a := attempt{worker: w, turn: turn, task: turn.Task}
	a.plan()
	r, err := a.request()
	return r, cmp.Or(err, a.shelvePart())
}

func (a *attempt) request() (reply, error) {
	w, turn := a.worker, a.turn
	var failed *fault.Error
	if a.call, failed = w.client.Connect(w.ctx, a.task); failed != nil {
		if failed.Kind != fault.Private {
			w.sched.Spend(turn)
			w.sched.NoteSilence(turn, schedule.NoConnection, failed)
		}
		return reply{err: failed}, nil
	}
	defer a.call.Close()
	if due, err := w.claim(turn); !due {
		return reply{again: true}, err
	}
	w.sched.Spend(turn)
	switch a.hop, failed = a.call.Send(a.ask); {
	case failed != nil && a.ask.Head:
		return a.startOverByGET(), nil
	case failed != nil && a.mayChokeOnRange():
		return a.askForWhole(), nil
	case failed != nil:
		w.sched.NoteSilence(turn, schedule.NoResponse, failed)
		return reply{err: failed}, nil
	case a.hop == nil:
		return reply{again: true}, nil
	}
	if err := w.observe(turn, a.hop.Status); err != nil {
		return reply{}, err
	}
	return a.receiveWhole()
}

// plan decides what to ask for.
func (a *attempt) plan() {
	switch {
	case a.task.Robots != nil:
	case a.cfg.Head:
		a.ask.Head = !a.task.Page.UseGET
	default:
		if a.task.Copy != nil && a.stillHas(a.task.Copy) {
			a.copy = a.task.Copy
		}
		if !a.planRest() && a.canRevalidate() {
			a.ask.IfChanged(a.copy.Label)
		}
	}
}

func (a *attempt) receive() (r reply, err error) {
	hop := a.hop
	if hop.Status/100 != 2 {
		if err := a.pause(a.turn, hop.RetryAfter()); err != nil {
			return reply{}, err
		}
	}
	switch {
	case hop.Status/100 == 2 && a.task.Robots != nil:
		r.rules, r.err = a.readRobots()
	case a.asksForRest() && hop.Status == http.StatusPartialContent:
		r, err = a.receiveRest()
	case a.asksForRest() && a.doubtsRange():
		r = a.askForWhole()
	case hop.Status/100 == 2:
		a.dropPart()
		r, err = a.receivePage()
	case hop.Status == http.StatusNotModified && a.ask.ETag+a.ask.LastModified != "":
		a.dropPart()
		r = a.notModified()
	case a.ask.Head && a.doubtsHEAD():
		r = a.startOverByGET()
	case hop.Location != "":
		r.location = hop.Location
	default:
		if r.err = wire.StatusFailure(hop.Status); r.err.Prospect == fault.RetryNever {
			a.dropPart()
		}
	}
	if err != nil {
		return reply{}, err
	}
	r.status, r.contentType = hop.Status, cmp.Or(r.label.ContentType, hop.ContentType)
	if r.err != nil && hop.Status/100 == 2 {
		if r.err, r.again, err = a.call.Blame(r.err); err != nil {
			return reply{}, fmt.Errorf("%w: %w", ErrSpill, err)
		}
	}
	return r, nil
}

// claim reports whether the turn's request may go out now.
func (w *worker) claim(turn *schedule.Turn) (bool, error) {
	interval, due := w.sched.Confirm(turn)
	if !due || w.cfg.SharedPace == nil {
		return due, nil
	}
	wait, err := w.takeSharedTurn(turn, interval)
	if err == nil && wait > 0 {
		w.sched.Pause(turn, wait)
	}
	if err != nil || wait > 0 {
		return false, err
	}
	return w.takeSiteTurn(turn)
}

// pause closes the turn's host for d, here and in the pools that share its pace.
func (w *worker) pause(turn *schedule.Turn, d time.Duration) error {
	if d <= 0 {
		return nil
	}
	w.sched.Pause(turn, d)
	if w.cfg.SharedPace == nil {
		return nil
	}
	return w.cfg.SharedPace.Pause(w.ctx, turn.Host(), d)
}
