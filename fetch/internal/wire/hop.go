package wire

import (
	"bytes"
	"cmp"
	"fmt"
	"io"
	"net/http"
	"net/netip"
	"strings"
	"time"

	"github.com/urlsieve/urlsieve/fetch/internal/target"
	"github.com/urlsieve/urlsieve/fetch/internal/task"
)

// A Hop is the record of one request and its response. It is valid until its call is closed, but
// for its exported fields, which hold on to nothing else.
type Hop struct {
	URL      target.Target
	Sent     time.Time
	RemoteIP netip.Addr // the zero value behind a proxy
	Status   int
	Location string // set if the response is a redirect
	task.Label

	request  *request
	reply    *reply
	raw      rawBody
	codings  []string // to undo, in the order in which they were applied
	decoding decoding
}

func newHop(c *Call, req *request, r *reply, sent time.Time) *Hop {
	h := &Hop{
		URL: req.at, Sent: sent, RemoteIP: c.conn.remote, Status: r.status, Label: labelOf(r.header),
		request: req, reply: r, raw: rawBody{call: c, body: r.body}, codings: codingsOf(r),
	}
	h.IsDateWeak, h.Variant = h.Status/100 == 2 && h.hasWeakDate(), h.variant(strings.Join(h.varying(), ","))
	if isRedirect(h.Status) {
		h.Location = cmp.Or(r.header["Location"]...)
	}
	if r.length >= largeBody && h.Status/100 == 2 && req.method == http.MethodGet {
		h.raw.countAsLarge(r.length)
	}
	return h
}

func (h *Hop) close() {
	h.decoding.release()
	h.raw.close()
	h.reply.body.Close()
}

// RequestHead returns the request as HTTP/1.1 has it, with the values of Authorization, Cookie and
// the user's own headers masked.
func (h *Hop) RequestHead() []byte { return h.request.masked().head(nil) }

// ResponseHead returns the status line and headers exactly as they were sent, up to and with the
// blank line. Those of HTTP/2 are written as HTTP/1.1.
func (h *Hop) ResponseHead() []byte {
	if h.reply.head != nil {
		return h.reply.head
	}
	head := bytes.NewBufferString(fmt.Sprintf("HTTP/1.1 %d %s\r\n", h.Status, http.StatusText(h.Status)))
	_ = h.reply.header.Write(head) // a buffer takes all
	head.WriteString("\r\n")
	return head.Bytes()
}

// Header returns the headers of the response, less any line that names none.
func (h *Hop) Header() http.Header { return h.reply.header }

// Raw returns the body as it was sent: without chunks, but in its content coding.
func (h *Hop) Raw() io.Reader { return &h.raw }

// Tee copies to w all that is read of the raw body from now on. Errors of w are ignored.
func (h *Hop) Tee(w io.Writer) { h.raw.tee = w }

// Ended reports whether the raw body was read to its proper end.
func (h *Hop) Ended() bool { return h.raw.ended }

// Drain reads on through a body of up to limit more bytes, and reports whether its time ran out.
func (h *Hop) Drain(limit int64, within time.Duration) (timedOut bool) {
	call := h.raw.call
	defer time.AfterFunc(within, func() { call.dog.cancel(nil) }).Stop()
	if n, _ := io.CopyN(io.Discard, &h.raw, limit); n == limit && !h.raw.ended {
		_, _ = h.raw.Read(nil) // the end of a chunked body comes apart from its bytes
	}
	return call.ctx.Err() != nil
}

// Discard reads an unwanted body to save its connection, if that is cheaper than a new one.
func (h *Hop) Discard() {
	const cheap = 64 << 10
	if h.raw.ended || h.reply.length-h.raw.count > cheap && h.request.method == http.MethodGet && h.Status != http.StatusNotModified {
		return
	}
	h.Drain(cheap, time.Second)
}

// Size returns the size of the decoded body, or -1 if the head does not tell it.
func (h *Hop) Size() int64 {
	if len(h.codings) > 0 {
		return -1
	}
	return h.reply.length
}

// RetryAfter returns the pause that the response asks for, or 0.
func (h *Hop) RetryAfter() time.Duration { return retryAfter(h.reply.header, time.Now()) }
