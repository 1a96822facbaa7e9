// Package task holds all that a job carries from one request to the next.
package task

import (
	"time"

	"github.com/urlsieve/urlsieve/fetch/internal/fault"
	"github.com/urlsieve/urlsieve/fetch/internal/target"
)

// A Task is a job under way. Between two requests it waits in a queue, perhaps on disk, so that no
// worker waits with it.
type Task struct {
	URL      string
	Tag      []byte
	Key      [16]byte // the start of the key's SHA-256
	Checksum string   // in lower case
	Caption  string
	// FailedBefore is set if an earlier run tried the URL in vain.
	FailedBefore bool
	// These two are as in fetch.Job.
	Yields, WithoutHeader bool

	Copy  *Copy
	Merge *Merge // nil unless redirects are merged

	Page Chain
	// Robots is set while the task fetches the robots.txt of Page.At on behalf of its whole host.
	Robots *Chain
	// Cleared spares Page.At a second look at robots.txt, which may have been evicted by then.
	Cleared bool
	// Claimed is set once the pools that share the job have left it to this one.
	Claimed bool

	Next, Prev *Task // in its queue; not stored
}

func (t *Task) fields(r *record) {
	r.array(t.Key[:])
	r.string(&t.URL)
	r.bytes(&t.Tag)
	r.string(&t.Checksum)
	r.string(&t.Caption)
	r.bool(&t.FailedBefore)
	r.bool(&t.Yields)
	r.bool(&t.WithoutHeader)
	r.bool(&t.Cleared)
	r.bool(&t.Claimed)
	if present(r, &t.Copy) {
		t.Copy.fields(r)
	}
	if present(r, &t.Merge) {
		t.Merge.fields(r)
	}
	t.Page.fields(r)
	if present(r, &t.Robots) {
		t.Robots.fields(r)
	}
}

// A Chain is the progress of one download through redirects and retries.
type Chain struct {
	At       target.Target
	Hops     int
	Retries  int
	Spent    time.Duration // by this attempt's earlier hops
	Redial   bool          // a kept connection proved dead: use a new one
	HTTP1    bool          // the request failed over HTTP/2: try HTTP/1.1
	UseGET   bool          // the answer to HEAD proved nothing
	WasHTTPS bool          // an earlier hop was
	Furthest int64         // the most bytes of the body that an attempt has reached
	Cookies  []Cookie
	Failure  *Failure // of the last attempt, while the chain waits for a retry
}

func (c *Chain) fields(r *record) {
	r.string(&c.At.Origin)
	r.string(&c.At.Userinfo)
	r.string(&c.At.URI)
	number(r, &c.Hops)
	number(r, &c.Retries)
	number(r, &c.Spent)
	r.bool(&c.Redial)
	r.bool(&c.HTTP1)
	r.bool(&c.UseGET)
	r.bool(&c.WasHTTPS)
	number(r, &c.Furthest)
	for i := range length(r, &c.Cookies) {
		c.Cookies[i].fields(r)
	}
	if present(r, &c.Failure) {
		c.Failure.fields(r)
	}
}

// A Failure is how an attempt ended.
type Failure struct {
	Err         fault.Error
	Status      int
	ContentType string
}

func (f *Failure) fields(r *record) {
	errorFields(r, &f.Err)
	number(r, &f.Status)
	r.string(&f.ContentType)
}

func errorFields(r *record, e *fault.Error) {
	text(r, &e.Kind)
	r.string(&e.Detail)
	number(r, &e.Prospect)
	r.bool(&e.OldTLS)
}

// A Cookie is a Set-Cookie header and the URL that sent it.
type Cookie struct{ From, Line string }

func (c *Cookie) fields(r *record) {
	r.string(&c.From)
	r.string(&c.Line)
}

// Size estimates the memory that c holds.
func (c *Cookie) Size() int {
	r := record{mode: measuring, size: itemOverhead}
	c.fields(&r)
	return r.size
}

// Chain returns the chain that the task's next request belongs to.
func (t *Task) Chain() *Chain {
	if t.Robots != nil {
		return t.Robots
	}
	return &t.Page
}

// Home returns the target of the job's own URL.
func (t *Task) Home() target.Target {
	if t.Page.Hops == 0 {
		return t.Page.At
	}
	home, _ := target.Parse(t.URL) // it was parsed before the task was queued
	return home
}
