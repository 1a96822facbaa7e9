package fetch

import (
	"crypto/sha256"
	"time"

	"github.com/urlsieve/urlsieve/fetch/internal/store"
	"github.com/urlsieve/urlsieve/fetch/internal/task"
)

// A Copy describes an earlier download. Its fields are those of that download's Result.
type Copy struct {
	FinalURL           string // the only URL that the validators are sent to
	ETag, LastModified string
	ContentType        string
	Filename           string
	Canonical          string
	Size               int64
	SHA256             [sha256.Size]byte
	Path               string
	Offset             int64
	Time               time.Time
}

// A Change says how a page compares with its job's Copy.
type Change string

// The ways that a page can compare.
const (
	New     Change = "new" // there was no copy
	Changed Change = "changed"
	Same    Change = "same" // by the status 304, or else by the hash
)

// Copy returns what a later job for the same URL needs to know of r, or nil if r is not OK.
func (r *Result) Copy() *Copy {
	if r.Outcome != OK {
		return nil
	}
	return &Copy{
		FinalURL: r.FinalURL, ETag: r.ETag, LastModified: r.LastModified,
		ContentType: r.ContentType, Filename: r.Filename, Canonical: r.Canonical,
		Size: r.Size, SHA256: r.SHA256, Path: r.Path, Offset: r.Offset, Time: r.Time,
	}
}

func (c *Copy) forTask() *task.Copy {
	if c == nil {
		return nil
	}
	held := &task.Copy{
		Label:    task.Label{ContentType: c.ContentType, ETag: c.ETag, LastModified: c.LastModified, Filename: c.Filename, Canonical: c.Canonical},
		FinalURL: c.FinalURL, Size: c.Size, SHA256: c.SHA256, Path: c.Path, Offset: c.Offset,
	}
	if !c.Time.IsZero() {
		held.Time = c.Time.UnixMilli()
	}
	return held
}

// stillHas reports whether the task's copy can stand for its page. If bodies are not saved, its hash is enough.
func (p *Pool) stillHas(t *task.Task) bool {
	if p.sink == nil {
		return t.Copy.SHA256 != [sha256.Size]byte{}
	}
	c := t.Copy
	return p.sink.Has(store.Copy{
		Place: store.Place{Path: c.Path, Offset: c.Offset}, Key: t.Key, Size: c.Size, SHA256: c.SHA256, Time: time.UnixMilli(c.Time),
	})
}

// notModified answers a 304 with the copy.
func (a *attempt) notModified() reply {
	if refusal := a.vetHead(a.copy.ContentType); refusal != nil {
		return reply{err: refusal}
	}
	return reply{body: body{size: a.copy.Size, sum: a.copy.SHA256, label: a.copy.Label, change: Same, kept: a.copy}}
}

// compare holds a whole body against the task's copy.
func (a *attempt) compare(b *body) {
	switch earlier := a.task.Copy; {
	case earlier == nil:
		b.change = New
	case earlier.SHA256 != b.sum:
		b.change = Changed
	default:
		b.change, b.kept = Same, a.copy
	}
}
