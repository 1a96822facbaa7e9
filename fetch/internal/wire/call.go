package wire

import (
	"context"
	"time"

	"github.com/urlsieve/urlsieve/fetch/internal/fault"
	"github.com/urlsieve/urlsieve/fetch/internal/task"
)

// A Call is a connection that is held for a task's next request, under the time limits. Connecting
// and sending are two steps so that the caller can keep a host's pace between them.
type Call struct {
	client *Client
	task   *task.Task
	chain  *task.Chain
	run    context.Context // ends with the run
	ctx    context.Context // also at a time limit
	dog    *watchdog
	began  time.Time
	conn   *conn
	// keepSocket stops the end of ctx from closing the socket. Nothing less interrupts every read
	// and write: an HTTP/2 peer that stops reading blocks even the cancelling of a request.
	keepSocket func() bool

	sent bool
	hop  *Hop // nil without a response
}

// Connect returns a call for t's next request. The call must be closed.
func (c *Client) Connect(ctx context.Context, t *task.Task) (*Call, *fault.Error) {
	call := &Call{client: c, task: t, chain: t.Chain(), run: ctx, began: time.Now()}
	call.ctx, call.dog = watch(ctx, &c.cfg, call.chain.Spent)
	var failed *fault.Error
	if call.conn, failed = c.conns.get(call.ctx, call.chain); failed != nil {
		defer call.Close()
		return nil, call.giveUp(failed)
	}
	socket := call.conn.socket
	call.keepSocket = context.AfterFunc(call.ctx, func() { socket.Close() })
	call.dog.rest()
	return call, nil
}

// Send makes the request. It returns neither a hop nor a failure if the request should be made
// again on another connection: a server may close a kept one just as it is used, or fail over
// HTTP/2 alone.
func (c *Call) Send(ask Ask) (*Hop, *fault.Error) {
	req := newRequest(&c.client.cfg, c.task, ask)
	c.traceRequest(req)
	c.sent = true
	c.client.requests.Add(1)
	c.dog.await()
	sent := time.Now()
	r, err := c.conn.roundTrip(c.ctx, req)
	c.dog.rest()
	switch {
	case err == nil:
	case isOldTLS(err):
		return nil, c.giveUp(oldTLSFailure("", err))
	case c.ctx.Err() == nil && c.conn.reused && !c.chain.Redial:
		c.chain.Redial = true
		return nil, nil
	case c.fallBack():
		return nil, nil
	default:
		return nil, c.giveUp(responseFailure(err))
	}
	if c.chain.HTTP1 {
		c.client.conns.http2.broken.add(c.chain.At.Origin)
	}
	c.chain.Redial, c.chain.HTTP1 = false, false
	c.hop = newHop(c, req, r, sent)
	c.traceResponse()
	if c.hop.Location != "" {
		keepCookies(c.chain, r.header)
	}
	c.hop.raw.pay(len(r.head))
	return c.hop, nil
}

// fallBack reports whether a request that broke gets another try over HTTP/1.1.
func (c *Call) fallBack() bool {
	c.chain.HTTP1 = c.ctx.Err() == nil && c.conn.isHTTP2()
	return c.chain.HTTP1
}

// giveUp returns the true cause of an attempt's failure.
func (c *Call) giveUp(failed *fault.Error) *fault.Error {
	c.chain.Redial, c.chain.HTTP1 = false, false
	if failed.OldTLS && c.client.cfg.LegacyTLS {
		return fault.New(failed.Kind, failed.Prospect, "%s", failed.Detail)
	}
	return timeoutOr(c.ctx, failed)
}

// Blame returns the true cause of a failure to read the body, and whether the request should be
// made again on another connection. Its error is that of a temporary file.
func (c *Call) Blame(failed *fault.Error) (cause *fault.Error, again bool, err error) {
	switch broke := c.hop.raw.err; {
	case failed == nil:
		return nil, false, nil
	case c.hop.decoding.diskErr != nil:
		return nil, false, c.hop.decoding.diskErr
	case c.hop.decoding.refusal != nil:
		return c.hop.decoding.refusal, false, nil
	case broke == nil || failed.Kind != fault.Truncated:
		return failed, false, nil
	case isOldTLS(broke):
		return c.giveUp(oldTLSFailure("", broke)), false, nil
	default:
		return timeoutOr(c.ctx, failed), !isDisconnection(broke) && c.fallBack(), nil
	}
}

// Vouch is called once the response has been read. It reports false if another follows on a connection
// that was used before: this one may then answer an earlier request, so the request must be made again.
func (c *Call) Vouch() bool {
	if !c.hop.raw.ended || c.hop.reply.last || c.conn.isHTTP2() {
		return true
	}
	state := c.client.conns.stateOf(c.conn)
	c.hop.reply.last, c.chain.Redial = state != ready, state == outOfStep && c.conn.reused
	return !c.chain.Redial
}

// Renew makes the chain's next request the start of a new attempt, with all of Config.MaxTime.
func (c *Call) Renew() { c.chain.Spent, c.began, c.dog.excused = 0, time.Now(), 0 }

// Close gives up the connection, and adds the time that the call took to its chain.
func (c *Call) Close() {
	if c.conn != nil {
		reusable := !c.sent || c.hop != nil && c.hop.raw.ended && !c.hop.reply.last
		if !reusable {
			c.conn.socket.Close()
		}
		if c.hop != nil {
			c.dog.await() // closing a body may write
			c.hop.close()
		}
		c.client.conns.put(c.conn, c.keepSocket() && reusable)
	}
	c.dog.stop()
	c.chain.Spent += time.Since(c.began) - c.dog.excused
}
