package fetch

import (
	"crypto/sha256"
	"time"

	"github.com/urlsieve/urlsieve/fetch/internal/store"
	"github.com/urlsieve/urlsieve/fetch/internal/task"
	"github.com/urlsieve/urlsieve/fetch/internal/wire"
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
	Proof              Proof
}

// A Proof is what else a later job needs to trust a copy. A caller only stores it. Without one, a saved
// copy is read and held to its hash.
type Proof struct {
	Stamp      int64  // of the file in which the body was last found
	IsDateWeak bool   // the page may have changed again within the second of its LastModified
	Variant    string // the request headers that chose the body, and a hash of their values
	Checksum   string // the Job.Checksum that the body was found to have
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
		Size: r.Size, SHA256: r.SHA256, Path: r.Path, Offset: r.Offset, Time: r.Time, Proof: r.Proof,
	}
}

func (c *Copy) forTask() *task.Copy {
	if c == nil {
		return nil
	}
	held := &task.Copy{
		Label:    task.Label{ContentType: c.ContentType, ETag: c.ETag, LastModified: c.LastModified, Filename: c.Filename, Canonical: c.Canonical},
		FinalURL: c.FinalURL, Size: c.Size, SHA256: c.SHA256, Path: c.Path, Offset: c.Offset,
		Stamp: c.Proof.Stamp, Checksum: c.Proof.Checksum,
	}
	held.IsDateWeak, held.Variant = c.Proof.IsDateWeak, c.Proof.Variant
	if !c.Time.IsZero() {
		held.Time = c.Time.UnixMilli()
		// Release 0.2.0 kept no proof, and only this time in place of the response's date.
		held.IsDateWeak = held.IsDateWeak || c.Proof == Proof{} && wire.IsWeakDate(c.LastModified, c.Time)
	}
	return held
}

// stillHas reports whether a copy can stand for its page, and renews its stamp. If bodies are not saved,
// its hash is enough.
func (p *Pool) stillHas(c *task.Copy) bool {
	if p.sink == nil {
		return c.SHA256 != [sha256.Size]byte{}
	}
	stamp, has := p.sink.Has(store.Copy{Place: store.Place{Path: c.Path, Offset: c.Offset}, Size: c.Size, SHA256: c.SHA256, Stamp: c.Stamp})
	if has {
		c.Stamp = stamp
	}
	return has
}

// canRevalidate reports whether a 304 would be all that the task needs to know.
func (a *attempt) canRevalidate() bool {
	return a.copy != nil && a.copy.FinalURL == a.task.Page.At.String() && isVerified(a.task.Checksum, a.copy)
}

// notModified answers a 304 with the copy. If it speaks of another body, the page is asked for whole.
func (a *attempt) notModified() reply {
	label, isConfirmed := a.hop.Confirms(a.copy.Label)
	if !isConfirmed {
		a.copy.ETag, a.copy.LastModified = "", ""
		a.call.Renew()
		return reply{again: true}
	}
	if refusal := a.vetHead(a.copy.ContentType); refusal != nil {
		return reply{err: refusal}
	}
	return reply{body: body{size: a.copy.Size, sum: a.copy.SHA256, checksum: a.copy.Checksum, label: label, change: Same, kept: a.copy}}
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
