package fetch

import (
	"crypto/sha256"
	"errors"
	"io"
	"net/http"

	"github.com/urlsieve/urlsieve/fetch/internal/fault"
	"github.com/urlsieve/urlsieve/fetch/internal/media"
	"github.com/urlsieve/urlsieve/fetch/internal/robots"
	"github.com/urlsieve/urlsieve/fetch/internal/store"
	"github.com/urlsieve/urlsieve/fetch/internal/task"
)

// A body is what is kept of a page.
type body struct {
	size     int64
	sum      [sha256.Size]byte
	checksum string // that it was found to have
	label    task.Label
	change   Change
	saved    store.Body // whole, but not yet committed; nil if there is nothing to save
	kept     *task.Copy // set if the earlier copy stays in its place
}

// receivePage reads a 2xx response. Its error is one of the disk's.
func (a *attempt) receivePage() (reply, error) {
	if a.sink != nil && a.hop.Status == http.StatusAccepted && a.hop.Size() == 0 {
		return a.noPage(), nil // its type is not yet that of the page
	}
	if r, isDecided := a.readPointers(); isDecided {
		return r, nil
	}
	if refusal := a.vetHead(a.hop.ContentType); refusal != nil {
		return reply{err: refusal}, nil
	}
	if a.cfg.Head {
		return a.checkLink(), nil
	}
	if a.hop.Size() > a.cfg.MaxSize {
		return reply{err: fault.Oversize(a.cfg.MaxSize)}, nil
	}
	if a.hop.IsFragment() {
		return reply{err: fault.New(fault.Truncated, fault.RetryNextRun, "the server sent only a part")}, nil
	}
	source, failed := a.openBody()
	if failed != nil {
		return reply{err: failed}, nil
	}
	if a.sink != nil && promisesNoPage(a.hop.Status) && source.isEmpty() {
		return a.noPage(), nil
	}
	if a.isResumable() {
		return a.readResumable(source)
	}
	return a.readWhole(source)
}

func promisesNoPage(status int) bool {
	return status == http.StatusAccepted || status == http.StatusNoContent || status == http.StatusResetContent
}

// noPage saves nothing, since an empty file could replace the page that an earlier run saved.
func (a *attempt) noPage() reply {
	if a.hop.Status == http.StatusAccepted {
		return reply{err: fault.New(fault.HTTP, fault.RetryNextRun, "202 Accepted, with no page yet")}
	}
	return a.judge(body{sum: sha256.Sum256(nil), label: a.hop.Label}, otherHash(a.task.Checksum))
}

// readWhole streams a body to the sink.
func (a *attempt) readWhole(source io.Reader) (r reply, err error) {
	b, hash, other := body{label: a.hop.Label}, sha256.New(), otherHash(a.task.Checksum)
	var out io.Writer = hash
	if other != nil {
		out = io.MultiWriter(out, other)
	}
	if a.sink != nil {
		if b.saved, err = a.begin(a.task, a.hop); err != nil {
			return reply{}, err
		}
		out = io.MultiWriter(out, b.saved)
	}
	if b.size, r.err, err = a.copyBody(out, source, 0); r.err == nil && err == nil {
		hash.Sum(b.sum[:0])
		if r = a.judge(b, other); r.err == nil && r.kept == nil {
			return r, nil
		}
	}
	if r.saved = nil; b.saved != nil {
		b.saved.Abort()
	}
	return r, err
}

// copyBody copies the rest of a body that has size bytes so far. It returns the new size, and the
// job's failure or an error of the disk's.
func (w *worker) copyBody(dst io.Writer, src io.Reader, size int64) (int64, *fault.Error, error) {
	if w.buffer == nil {
		w.buffer = make([]byte, 32<<10)
	}
	for {
		n, readErr := src.Read(w.buffer)
		if size += int64(n); size > w.cfg.MaxSize {
			return size, fault.Oversize(w.cfg.MaxSize), nil
		}
		if n > 0 {
			if _, err := dst.Write(w.buffer[:n]); err != nil {
				return size, nil, saveError(err)
			}
		}
		if errors.Is(readErr, io.EOF) {
			return size, nil, nil
		}
		if readErr != nil {
			return size, fault.CutShort(size, readErr), nil
		}
	}
}

// decoded opens the page's body the first time that it is called.
func (a *attempt) decoded() (*peeked, *fault.Error) {
	if a.source == nil {
		a.source = new(peeked)
		a.source.rest, a.undecodable = a.decoder.Open(a.hop, a.cfg.MaxSize)
	}
	return a.source, a.undecodable
}

// openBody returns the decoded body, unless its first bytes show a type that is not wanted.
func (a *attempt) openBody() (*peeked, *fault.Error) {
	source, failed := a.decoded()
	if failed != nil || !a.mustSniff() {
		return source, failed
	}
	start := source.peek(media.SniffSize)
	if source.err != nil && !errors.Is(source.err, io.EOF) {
		return nil, fault.CutShort(int64(len(start)), source.err)
	}
	return source, a.vetStart(start)
}

func (a *attempt) readRobots() (robots.Rules, *fault.Error) {
	const maxCoded = 16 << 20 // only the start of a file is read, but some codings need all of it
	decoded, failed := a.decoder.Open(a.hop, maxCoded)
	if failed != nil {
		return robots.Rules{}, failed
	}
	return robots.Read(decoded, a.cfg.UserAgent)
}
