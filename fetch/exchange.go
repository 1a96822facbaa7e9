package fetch

import (
	"errors"
	"io"
	"net"
	"net/http"
	"strings"
	"time"
)

// A reply is what came of one turn.
type reply struct {
	again bool   // no request was answered, through no fault of the host: take another turn
	err   *Error // nil after a whole body or a redirect

	status      int
	contentType string
	location    string // set if the response is a redirect
	body
}

// exchange makes the turn's request and reads the response. Its error is one that ends the run.
func (w *worker) exchange(turn *turn) (reply, error) {
	c := turn.task.chain()
	ctx, dog := watch(w.ctx, &w.cfg, c.spent)
	defer dog.stop()
	defer func(start time.Time) { c.spent += time.Since(start) }(time.Now())

	conn, failed := w.conns.get(ctx, c)
	if failed != nil {
		if failed = timeoutOr(ctx, failed); failed.Kind != KindPrivate {
			w.sched.spend(turn)
			w.sched.noteSilence(c.at.origin, noConnection, failed)
		}
		return reply{err: failed}, nil
	}
	dog.rest()
	if due, err := w.claim(turn); !due {
		w.conns.put(conn, true)
		return reply{again: true}, err
	}
	req := newRequest(&w.cfg, turn.task).WithContext(ctx)
	w.sched.spend(turn)
	w.requests.Add(1)
	dog.await()
	resp, err := conn.RoundTrip(req)
	if err != nil {
		w.conns.put(conn, false)
		// A server may close a kept connection just as it is used. That costs a turn, but no retry.
		if c.redial = conn.reused && !c.redial && ctx.Err() == nil; c.redial {
			return reply{again: true}, nil
		}
		failed = timeoutOr(ctx, responseFailure(err))
		w.sched.noteSilence(c.at.origin, noResponse, failed)
		return reply{err: failed}, nil
	}
	c.redial = false
	source := &wireReader{body: resp.Body, dog: dog, received: &w.received}
	r, err := w.receive(turn, resp, source)
	if source.err != nil && r.status/100 == 2 && r.err != nil {
		r.err = timeoutOr(ctx, r.err)
	}
	resp.Body.Close()
	w.conns.put(conn, source.ended)
	return r, err
}

// claim reports whether the turn's request may go out now.
func (w *worker) claim(turn *turn) (bool, error) {
	interval, due := w.sched.confirm(turn)
	if !due || w.cfg.SharedPace == nil {
		return due, nil
	}
	wait, err := w.cfg.SharedPace.Take(w.ctx, turn.host.name, interval)
	if err == nil && wait > 0 {
		w.sched.pause(turn, wait)
	}
	return err == nil && wait <= 0, err
}

func (w *worker) receive(turn *turn, resp *http.Response, source *wireReader) (reply, error) {
	const maxContentType = 255
	contentType := resp.Header.Get("Content-Type")
	r := reply{status: resp.StatusCode, contentType: strings.Clone(contentType[:min(len(contentType), maxContentType)])}
	w.sched.observe(turn, r.status)
	var err error
	switch {
	case r.status/100 == 2 && turn.task.robots != nil:
		r.rules, r.err = w.readRobots(resp, source)
		return r, nil
	case r.status/100 == 2:
		r.body, r.err, err = w.readPage(resp, source)
		return r, err
	case isRedirect(r.status) && resp.Header.Get("Location") != "":
		r.location = resp.Header.Get("Location")
		turn.task.chain().keepCookies(resp.Header)
	default:
		r.err = statusFailure(r.status)
		if pause := retryAfter(resp.Header, time.Now()); pause > 0 && r.err.prospect == retrySoon {
			w.sched.pause(turn, pause)
			if w.cfg.SharedPace != nil {
				err = w.cfg.SharedPace.Pause(w.ctx, turn.host.name, pause)
			}
		}
	}
	if r.status >= 200 { // the body of a 101 is the raw connection, which no deadline reaches
		source.drain()
	}
	return r, err
}

func isRedirect(status int) bool {
	switch status {
	case http.StatusMovedPermanently, http.StatusFound, http.StatusSeeOther,
		http.StatusTemporaryRedirect, http.StatusPermanentRedirect:
		return true
	}
	return false
}

// responseFailure classifies an error that came in place of a response.
func responseFailure(err error) *Error {
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return failure(KindConnect, retrySoon, "closed before the response")
	}
	if broken, ok := errors.AsType[*net.OpError](err); ok {
		return failure(KindConnect, retrySoon, "%v", broken.Err)
	}
	return failure(KindHTTP, retrySoon, "%s", strings.TrimPrefix(err.Error(), "net/http: "))
}
