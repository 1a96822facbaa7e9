package fetch

import (
	"errors"
	"io"
	"net/http"
	"path/filepath"

	"github.com/urlsieve/urlsieve/fetch/internal/fault"
	"github.com/urlsieve/urlsieve/fetch/internal/resume"
	"github.com/urlsieve/urlsieve/fetch/internal/store"
	"github.com/urlsieve/urlsieve/fetch/internal/wire"
)

const (
	// maxPartial bounds the partial bodies that wait on disk, unless one body may be larger.
	maxPartial = 4 << 30
	// minProgress is how much further an attempt must get to cost no retry. Without it, a server that
	// drips a byte now and then could hold a run for ever.
	minProgress = 4 << 10
)

func openShelf(cfg *Config, sink store.Sink) (*resume.Shelf, error) {
	shelf := resume.Config{MaxBytes: max(maxPartial, cfg.MaxSize)}
	if sink != nil {
		if shelf.Scratch = sink.Scratch(); cfg.KeepPartial {
			shelf.Lasting = filepath.Join(filepath.Dir(shelf.Scratch), "resume")
		}
	}
	opened, err := resume.Open(shelf)
	return opened, saveError(err)
}

// planRest asks for the rest of a body, and reports true, if an earlier attempt left its start and
// the server has not refused to go on from there.
func (a *attempt) planRest() bool {
	if !a.resumes() {
		return false
	}
	if a.part = a.shelf.Take(a.task.Key, a.task.Page.At); a.part == nil || a.part.Refused {
		return false
	}
	a.ask.IfRange, a.ask.From = a.part.IfRange, a.part.Size()
	return true
}

// shelvePart keeps for later the part that the attempt still holds, if any.
func (a *attempt) shelvePart() error {
	if a.part == nil {
		return nil
	}
	return saveError(a.shelf.Put(a.part))
}

func (a *attempt) dropPart() {
	if a.part != nil {
		a.part.Drop()
		a.part = nil
	}
}

func (a *attempt) asksForRest() bool { return a.ask.IfRange != "" }

// doubtsRange reports whether an answer other than 206 may be the fault of asking for the rest.
// Servers refuse a range with every status, and some send the rest as a 200.
func (a *attempt) doubtsRange() bool {
	switch hop := a.hop; {
	case hop.Status/100 == 2:
		return !a.isWholeAgain()
	case hop.Location != "":
		return false
	case hop.Status == http.StatusInternalServerError:
		return a.mayChokeOnRange()
	}
	return wire.StatusFailure(a.hop.Status).Prospect != fault.RetrySoon
}

// isWholeAgain reports whether a 2xx is plainly all of the body, or all of a newer one.
func (a *attempt) isWholeAgain() bool {
	hop, part := a.hop, a.part
	return hop.Status == http.StatusOK && hop.Header().Get("Content-Range") == "" &&
		(a.hasChanged() || part.Total >= 0 && hop.Size() == part.Total)
}

func (a *attempt) hasChanged() bool {
	differ := func(now, before string) bool { return now != "" && now != before }
	return differ(a.hop.ETag, a.part.ETag) || a.part.ETag == "" && differ(a.hop.LastModified, a.part.LastModified)
}

// mayChokeOnRange reports whether a failure that tends to pass has outlasted the retries, at a server
// that has yet to show that it can send a range.
func (a *attempt) mayChokeOnRange() bool {
	return a.asksForRest() && !a.part.Continued && a.task.Page.Retries >= a.cfg.Retries
}

// askForWhole keeps the part, which is still of use if the whole body is refused too.
func (a *attempt) askForWhole() reply {
	a.part.Refused = true
	a.call.Renew()
	return reply{again: true}
}

func (a *attempt) startAfresh() reply {
	a.dropPart()
	return reply{again: true}
}

// isResumable reports whether a whole body is worth writing where it outlasts a break.
func (a *attempt) isResumable() bool {
	size := a.hop.Size()
	return (size < 0 || size > resume.MinSize) && a.resumes() && a.hop.IfRange() != ""
}

func (a *attempt) readResumable(source io.Reader) (r reply, err error) {
	from := resume.Source{IfRange: a.hop.IfRange(), Total: a.hop.Size(), Label: a.hop.Label}
	if a.part, err = a.shelf.Begin(a.task.Key, a.hop.URL, from); err != nil {
		return reply{}, saveError(err)
	}
	return a.readPart(source)
}

// receiveRest reads a 206 that was asked for, if it goes on just where the part ends. Without
// a total, nothing would show that it reaches the end of the body.
func (a *attempt) receiveRest() (reply, error) {
	hop, part := a.hop, a.part
	span, ok := hop.Range()
	if !ok || span.Start != part.Size() || hop.IsCoded() || a.hasChanged() ||
		span.Total < 0 && part.Total < 0 || span.Total >= 0 && part.Total >= 0 && span.Total != part.Total {
		return a.startAfresh(), nil
	}
	part.Total, part.Continued = max(part.Total, span.Total), true
	failed := a.vetHead(part.ContentType)
	if part.Total > a.cfg.MaxSize {
		failed = fault.Oversize(a.cfg.MaxSize)
	}
	if failed != nil {
		a.dropPart()
		return reply{err: failed}, nil
	}
	source := &rest{body: hop.Raw(), part: part, span: span}
	r, err := a.readPart(source)
	if source.overran && err == nil {
		return a.startAfresh(), nil
	}
	return r, err
}

var (
	errOverrun = errors.New("the server sent more than its range")
	errUnsent  = errors.New("the server sent only a part")
)

// A rest is the body of a 206. It ends well only where the whole body does.
type rest struct {
	body    io.Reader
	part    *resume.Part
	span    wire.Range
	overran bool
}

func (r *rest) Read(p []byte) (int, error) {
	n, err := r.body.Read(p)
	switch size := r.part.Size() + int64(n); { // the part has all that was read before
	case size > min(r.span.End, r.part.Total):
		r.overran = true
		return 0, errOverrun
	case errors.Is(err, io.EOF) && size < max(r.span.End, r.part.Total):
		return n, errUnsent
	}
	return n, err
}

// readPart adds source to the attempt's part.
func (a *attempt) readPart(source io.Reader) (reply, error) {
	part, page := a.part, &a.task.Page
	goal := max(page.Furthest, part.Size()) + minProgress
	size, failed, err := a.copyBody(part, source, part.Size())
	switch {
	case err == nil && failed == nil:
		return a.finishPart()
	case err != nil || failed.Kind != fault.Truncated || size < resume.MinSize:
		a.dropPart()
		return reply{err: failed}, err
	case size < goal:
		return reply{err: failed}, nil
	}
	page.Furthest = size
	a.call.Renew()
	return reply{again: true}, nil
}

func (a *attempt) finishPart() (r reply, err error) {
	part := a.part
	b, other := body{size: part.Size(), sum: part.Sum(), label: part.Label}, otherHash(a.task.Checksum)
	b.label.Variant = a.hop.Variant // a part's note has none
	if other != nil {
		if _, err := part.WriteTo(other); err != nil {
			a.dropPart()
			return reply{}, saveError(err)
		}
	}
	if r = a.judge(b, other); r.err != nil || a.sink == nil || r.kept != nil {
		a.dropPart()
		return r, nil
	}
	a.part = nil
	path, err := part.Finish()
	if err == nil {
		r.saved, err = a.adopt(a.task, r.label, path)
	}
	if err != nil {
		part.Drop()
	}
	return r, saveError(err)
}
