package pipeline

import (
	"encoding/binary"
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
	Filtered                // its key is excluded, belongs to another share, or is over a cap

	// Sinks never see the rest.
	held     // the end of the input will tell
	overCap  // Filtered by a cap
	byFilter // Filtered by the first of Selection.Filters; the next statuses are for the others
)

// IsNew reports whether the row passes as unseen.
func (s Status) IsNew() bool { return s <= Always }

// A Batch is a run of judged rows from one file. Each file has at least one, which may be empty. It and its slices are valid until Sink.Write returns.
type Batch struct {
	*rows.Table
	File   *rows.File
	Status []Status // one for each row to handle; the Table may hold more

	Scratch []byte // for the use of one sink at a time

	firstLine int64
	keys      []byte
	keyEnds   []uint32 // row i's key is keys[keyEnds[i]:keyEnds[i+1]]
	reasons   []error  // of the Invalid rows, by row; shorter than Status if the rest have none

	identities   []byte
	identityEnds []uint32 // like keyEnds; empty if rows are told apart by their keys alone
	counts       []uint64 // empty unless a Chooser has judged the rows
}

// Len returns the number of rows.
func (b *Batch) Len() int { return len(b.Status) }

// Key returns the key of row i, which is empty if it is Invalid.
func (b *Batch) Key(i int) []byte { return b.keys[b.keyEnds[i]:b.keyEnds[i+1]] }

// Keys returns all keys, one after the other, and their bounds: that of row i is all[ends[i]:ends[i+1]].
func (b *Batch) Keys() (all []byte, ends []uint32) { return b.keys, b.keyEnds }

// Identity returns what row i shares with its repeats, and what its fingerprint is made of. That is
// its key, followed by its cells of File.Also. Stored states depend on it: it never changes.
func (b *Batch) Identity(i int) []byte {
	if len(b.identityEnds) == 0 {
		return b.Key(i)
	}
	return b.identities[b.identityEnds[i]:b.identityEnds[i+1]]
}

// Count returns how many rows the new or Invalid row i stands for. It is 1 without a Chooser.
func (b *Batch) Count(i int) uint64 {
	if len(b.counts) == 0 {
		return 1
	}
	return b.counts[i]
}

// Reason returns why the Invalid row i has no key.
func (b *Batch) Reason(i int) error { return b.reasons[i] }

// Line returns the line of the file, from 1, on which row i begins.
func (b *Batch) Line(i int) int64 { return b.firstLine + int64(b.Table.Line(i)) }

// Place returns where row i begins, as FILE:LINE.
func (b *Batch) Place(i int) string { return fmt.Sprintf("%s:%d", b.File.Name, b.Line(i)) }

func (b *Batch) reset() {
	b.Status, b.keys, b.keyEnds, b.reasons = b.Status[:0], b.keys[:0], append(b.keyEnds[:0], 0), b.reasons[:0]
}

// setReason gives the reason for row i, which comes after all that have one.
func (b *Batch) setReason(i int, reason error) {
	for len(b.reasons) < i {
		b.reasons = append(b.reasons, nil)
	}
	b.reasons = append(b.reasons, reason)
}

// identify makes the identities of the rows that have keys. A key holds no line feed, and each cell
// follows one, and its length in 4 bytes.
func (b *Batch) identify() {
	all := b.identities[:0]
	b.identityEnds = append(b.identityEnds[:0], 0)
	for i := range b.Status {
		if key := b.Key(i); len(key) > 0 {
			all = append(all, key...)
			for cell := range b.File.Also {
				start := len(all) + len("\n0000")
				all = b.File.AppendCell(append(all, "\n0000"...), b.Table, i, cell)
				binary.LittleEndian.PutUint32(all[start-4:], uint32(len(all)-start))
			}
		}
		b.identityEnds = append(b.identityEnds, uint32(len(all)))
	}
	b.identities = all
}

// A Sink takes batches one at a time, in input order. Write may block, which slows the reader, but
// should return soon after the run's context ends. It leaves nothing waiting in a buffer, since the
// next batch may be long in coming.
type Sink interface {
	Write(*Batch) error
}

// A SinkFunc is a Sink with no state of its own.
type SinkFunc func(*Batch) error

func (f SinkFunc) Write(b *Batch) error { return f(b) }
