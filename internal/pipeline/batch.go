package pipeline

import (
	"fmt"

	"github.com/urlsieve/urlsieve/internal/rows"
)

// A Status is what became of a row.
type Status uint8

// The statuses.
const (
	Unique    Status = iota // its key was not seen before
	Always                  // its key is never remembered, so it passes, and must not be settled
	Duplicate               // its key was seen before
	Invalid                 // it has no key
	Filtered                // its key is excluded, or belongs to another share
	held                    // the seen set will tell at the end
	statuses
)

// IsNew reports whether the row passes as unseen.
func (s Status) IsNew() bool { return s <= Always }

// A Batch is a run of judged rows from one file. It and its slices are valid until Sink.Write returns.
type Batch struct {
	*rows.Table
	File   string
	Status []Status // one for each row to handle; the Table may hold more

	firstLine int64
	keys      []byte
	keyEnds   []uint32 // row i's key is keys[keyEnds[i]:keyEnds[i+1]]
	reasons   []error  // of the Invalid rows, by row; shorter than Status if the rest have none
}

// Len returns the number of rows.
func (b *Batch) Len() int { return len(b.Status) }

// Key returns the key of row i, which is empty if it is Invalid.
func (b *Batch) Key(i int) []byte { return b.keys[b.keyEnds[i]:b.keyEnds[i+1]] }

// Reason returns why the Invalid row i has no key.
func (b *Batch) Reason(i int) error { return b.reasons[i] }

// Line returns the line of the file, from 1, on which row i begins.
func (b *Batch) Line(i int) int64 { return b.firstLine + int64(b.Table.Line(i)) }

func (b *Batch) place(i int) string { return fmt.Sprintf("%s:%d", b.File, b.Line(i)) }

func (b *Batch) reset() {
	b.Status, b.keys, b.keyEnds, b.reasons = b.Status[:0], b.keys[:0], append(b.keyEnds[:0], 0), b.reasons[:0]
}

// setReason gives the reason for the row that is about to be added.
func (b *Batch) setReason(reason error) {
	for len(b.reasons) < len(b.Status) {
		b.reasons = append(b.reasons, nil)
	}
	b.reasons = append(b.reasons, reason)
}

// add ends a row, whose key is what was appended to b.keys since the last.
func (b *Batch) add(status Status) {
	b.Status, b.keyEnds = append(b.Status, status), append(b.keyEnds, uint32(len(b.keys)))
}

// A Sink takes batches one at a time, in input order. Write may block, which slows the reader, but
// should return soon after the run's context ends. It leaves nothing waiting in a buffer, since the
// next batch may be long in coming.
type Sink interface {
	Write(*Batch) error
}
