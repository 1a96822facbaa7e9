package task

import (
	"slices"

	"github.com/urlsieve/urlsieve/fetch/internal/fault"
	"github.com/urlsieve/urlsieve/fetch/internal/target"
)

// A Merge is what a task carries if redirects are merged. Its Key and Copy are then those of the page
// that it has come to.
type Merge struct {
	Since  int64      // in milliseconds since 1970: no older answer will do
	Passed [][16]byte // the keys that it has left, the job's own first
	Visit
}

// A Visit is a task's stay at one key.
type Visit struct {
	Hops     int  // that it had made when it came
	Holds    bool // other tasks may be waiting for its answer
	Waits    int  // how often it has waited for another task's
	Recalled bool // earlier runs were asked about the key
}

func (m *Merge) fields(r *record) {
	number(r, &m.Since)
	for i := range length(r, &m.Passed) {
		r.array(m.Passed[i][:])
	}
	number(r, &m.Hops)
	r.bool(&m.Holds)
	number(r, &m.Waits)
	r.bool(&m.Recalled)
}

// OwnKey returns the key of the job's own URL.
func (t *Task) OwnKey() [16]byte {
	if t.Merge == nil || len(t.Merge.Passed) == 0 {
		return t.Key
	}
	return t.Merge.Passed[0]
}

// KeyURL returns the URL that Key stands for.
func (t *Task) KeyURL() target.Target {
	if t.Key == t.OwnKey() {
		return t.Home()
	}
	return t.Page.At
}

// IsBack reports whether the task has been at its key before.
func (t *Task) IsBack() bool { return slices.Contains(t.Merge.Passed, t.Key) }

// An Answer is what came of asking for a key: a redirect, a failure or a page.
type Answer struct {
	Location string
	Err      *fault.Error
	Status   int
	Copy          // a redirect has only its Time
	Hops     int  // that were made within the key
	Guest    bool // it was asked for without the user's headers
}

func (a *Answer) fields(r *record) {
	r.string(&a.Location)
	if present(r, &a.Err) {
		errorFields(r, a.Err)
	}
	number(r, &a.Status)
	a.Copy.fields(r)
	number(r, &a.Hops)
	r.bool(&a.Guest)
}

// Encode returns a as bytes, which never outlive the process.
func (a *Answer) Encode() []byte {
	r := record{mode: encoding}
	a.fields(&r)
	return r.data
}

// DecodeAnswer returns the answer that Encode gave data for.
func DecodeAnswer(data []byte) *Answer {
	a := new(Answer)
	a.fields(&record{mode: decoding, data: data})
	return a
}
