package fetch

import (
	"cmp"
	"math"
	"net/http"
	"time"

	"github.com/urlsieve/urlsieve/fetch/internal/fault"
	"github.com/urlsieve/urlsieve/fetch/internal/store"
	"github.com/urlsieve/urlsieve/fetch/internal/store/warc"
)

// These bound what a WARC keeps of a body that is not a page: an error's, a redirect's or robots.txt.
const (
	maxAsideSize = 1 << 20
	maxAsideTime = 5 * time.Second
)

// records reports whether the sink takes every exchange as it was sent, in place of decoded pages.
func (p *Pool) records() bool { return p.sink != nil && p.cfg.Layout == WARC }

// receiveWhole is receive, followed by what is done with the rest of the body.
func (a *attempt) receiveWhole() (reply, error) {
	if a.records() {
		return a.receiveAndRecord()
	}
	r, err := a.receive()
	if err != nil {
		return r, err
	}
	return a.discardRest(r), nil
}

func (a *attempt) discardRest(r reply) reply {
	if a.hop.Discard(); !a.call.Vouch() {
		return a.disown(r)
	}
	return r
}

// disown undoes a reply that may have been meant for another request.
func (a *attempt) disown(r reply) reply {
	if r.saved != nil {
		r.saved.Abort()
	}
	return a.startAfresh()
}

// receiveAndRecord adds the exchange to the WARC, unless it is that of a page which was refused or
// did not come whole.
func (a *attempt) receiveAndRecord() (reply, error) {
	hop := a.hop
	exchange := &warc.Exchange{
		URI: hop.URL.String(), Sent: hop.Sent, IP: hop.RemoteIP, Request: hop.RequestHead(), Response: hop.ResponseHead(),
	}
	record, err := a.sink.Begin(store.Page{Exchange: exchange})
	if err != nil {
		return reply{}, saveError(err)
	}
	payload := &recording{body: record, room: maxAsideSize, fail: a.fail}
	isPage := hop.Status/100 == 2 && a.task.Robots == nil
	if isPage {
		payload.room += 2 * min(a.cfg.MaxSize, math.MaxInt64/4) // a coding may make a body larger
	}
	hop.Tee(payload)

	r, err := a.receive()
	if isPage && r.err == nil && payload.isCut {
		r.body, r.err = body{}, fault.Oversize(a.cfg.MaxSize)
	}
	isDoubted := r.again && hop.Status == http.StatusNotModified
	if err == nil && (isDoubted || isPage && (r.again || r.err != nil && r.err.Kind != fault.HTTP)) {
		record.Abort()
		hop.Tee(nil)
		return a.discardRest(r), payload.err
	}
	if err == nil {
		exchange.Truncated = a.recordRest(payload)
	}
	if err = cmp.Or(err, payload.err); err != nil || !a.call.Vouch() {
		record.Abort()
		return a.disown(r), err
	}
	if r.kept != nil {
		exchange.SameAs = warc.Place{Path: r.kept.Path, Offset: r.kept.Offset}
	}
	r.record, r.isInRecord = record, r.saved != nil || r.kept != nil && hop.Status != http.StatusNotModified
	r.saved = nil
	return r, saveError(record.Commit(nil))
}

// recordRest reads what is left of the body, and returns the reason if the payload is not whole.
func (a *attempt) recordRest(payload *recording) (truncated string) {
	limit := maxAsideTime
	if a.cfg.MaxTime > 0 {
		limit = min(limit, a.cfg.MaxTime/10) // a redirect must leave time for its page
	}
	payload.room = min(payload.room, maxAsideSize)
	switch timedOut := !a.hop.Ended() && a.hop.Drain(payload.room+1, limit); {
	case payload.isCut:
		return warc.TooLong
	case a.hop.Ended():
		return ""
	case timedOut:
		return warc.TooSlow
	}
	return warc.Disconnected
}

// A recording takes a raw body as it is read, for as long as it has room.
type recording struct {
	body  store.Body
	room  int64
	isCut bool
	err   error
	fail  func(error) // ends the run, and with it the download
}

func (r *recording) Write(p []byte) (int, error) {
	fitting := min(int64(len(p)), r.room)
	r.room, r.isCut = r.room-fitting, r.isCut || fitting < int64(len(p))
	if _, err := r.body.Write(p[:fitting]); err != nil && r.err == nil {
		r.err = saveError(err)
		r.fail(r.err)
	}
	return len(p), r.err
}

// A decodedPage drops its bytes, since a recording has them as they were sent.
type decodedPage struct{}

func (decodedPage) Write(p []byte) (int, error)           { return len(p), nil }
func (decodedPage) Commit(func(store.Place) []byte) error { return nil }
func (decodedPage) Place() store.Place                    { return store.Place{} }
func (decodedPage) Abort()                                {}

// recorded is what a reply left in the WARC.
type recorded struct {
	record     store.Body // committed already
	isInRecord bool       // the record's place is that of the page
}
