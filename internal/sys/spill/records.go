package spill

import (
	"cmp"
	"encoding/binary"
	"errors"
	"slices"
	"unsafe"
)

// Records are a finished sequence of records, which hold no pointers.
type Records[T any] struct {
	scratch *Scratch
	start   int64
	len     int64
}

// Len returns the number of records.
func (t Records[T]) Len() int64 { return t.len }

const linkSize = 8

func recordsIn[T any](block []byte) []T {
	var record T
	return unsafe.Slice((*T)(unsafe.Pointer(&block[linkSize])), (len(block)-linkSize)/int(unsafe.Sizeof(record)))
}

// usedPart returns the part of block that ends with the last of its records.
func usedPart[T any](block []byte, records []T) []byte {
	return block[:linkSize+len(records)*int(unsafe.Sizeof(records[0]))]
}

// A Writer makes Records. It leaves its errors in its scratch.
type Writer[T any] struct {
	records []T // lie in block
	block   []byte
	offset  int64
	made    Records[T]
}

// NewWriter begins Records in s.
func NewWriter[T any](s *Scratch) *Writer[T] {
	w := writerWith[T](s, s.borrow())
	return &w
}

func writerWith[T any](s *Scratch, block []byte) Writer[T] {
	start := s.reserveBlock()
	return Writer[T]{recordsIn[T](block)[:0], block, start, Records[T]{s, start, 0}}
}

// Add adds one record.
func (w *Writer[T]) Add(record T) {
	if len(w.records) == cap(w.records) {
		w.flush()
	}
	w.records = append(w.records, record)
}

// Write adds records, and returns any error of the scratch so far.
func (w *Writer[T]) Write(records []T) error {
	for room := cap(w.records) - len(w.records); len(records) > room; room = cap(w.records) {
		w.records, records = append(w.records, records[:room]...), records[room:]
		w.flush()
	}
	w.records = append(w.records, records...)
	return w.made.scratch.err
}

func (w *Writer[T]) flush() {
	s := w.made.scratch
	next := s.reserveBlock()
	w.store(next)
	w.offset = next
}

func (w *Writer[T]) store(next int64) {
	if s := w.made.scratch; s.err == nil && len(w.records) > 0 {
		binary.LittleEndian.PutUint64(w.block, uint64(next))
		if _, err := s.file.WriteAt(usedPart(w.block, w.records), w.offset); err != nil {
			s.fail(err)
		}
	}
	w.made.len += int64(len(w.records))
	w.records = w.records[:0]
}

// Finish ends the records.
func (w *Writer[T]) Finish() (Records[T], error) {
	w.store(0)
	return w.made, w.made.scratch.err
}

// Record keeps all that from gives to its argument.
func Record[T any](s *Scratch, from func(visit func([]T) error) error) (Records[T], error) {
	w := NewWriter[T](s)
	defer s.giveBack(w.block)
	if err := from(w.Write); err != nil {
		return Records[T]{}, err
	}
	return w.Finish()
}

// Play gives the records to visit, a block at a time, and stops at the first error. A block is valid
// for that call only, which may overwrite it.
func (t Records[T]) Play(visit func([]T) error) error {
	r := t.Reader()
	defer r.Close()
	for r.rest.len > 0 {
		if r.refill(); t.scratch.err != nil {
			return t.scratch.err
		}
		if err := visit(r.records); err != nil {
			return err
		}
	}
	return nil
}

// A Reader takes records in order. It leaves its errors in its scratch.
type Reader[T any] struct {
	records []T // read into block and not yet taken
	block   []byte
	rest    Records[T]
	joined  []T
}

// Reader returns a reader at the first record.
func (t Records[T]) Reader() *Reader[T] { return &Reader[T]{rest: t, block: t.scratch.borrow()} }

// Close lets the scratch use the reader's buffer again.
func (r *Reader[T]) Close() { r.rest.scratch.giveBack(r.block) }

var errPastEnd = errors.New("read past the last record")

// refill reads the next block into records. After a failure it gives zeros.
func (r *Reader[T]) refill() {
	s := r.rest.scratch
	r.records = recordsIn[T](r.block)
	if r.rest.len == 0 {
		s.fail(errPastEnd)
	}
	if s.err == nil {
		r.records = r.records[:min(int64(len(r.records)), r.rest.len)]
		if _, err := s.file.ReadAt(usedPart(r.block, r.records), r.rest.start); err != nil {
			s.fail(err)
		}
	}
	if s.err != nil {
		clear(r.block)
		r.rest.len = 0
		return
	}
	r.rest.start = int64(binary.LittleEndian.Uint64(r.block))
	r.rest.len -= int64(len(r.records))
}

// Next returns the next record.
func (r *Reader[T]) Next() T {
	if len(r.records) == 0 {
		r.refill()
	}
	record := r.records[0]
	r.records = r.records[1:]
	return record
}

// Take returns the next n records, which are valid until the reader is used again.
func (r *Reader[T]) Take(n int) []T {
	if n > len(r.records) {
		r.joined = slices.Grow(r.joined[:0], n)[:n]
		if err := r.Read(r.joined); err != nil {
			r.rest.scratch.fail(err)
			clear(r.joined)
		}
		return r.joined
	}
	taken := r.records[:n]
	r.records = r.records[n:]
	return taken
}

// Read fills into with the next records, and returns any error of the scratch so far. To ask for more
// than are left is an error that harms nothing.
func (r *Reader[T]) Read(into []T) error {
	if int64(len(into)) > r.Left() {
		return cmp.Or(r.rest.scratch.err, errPastEnd)
	}
	for len(into) > 0 {
		if len(r.records) == 0 {
			r.refill()
		}
		n := copy(into, r.records)
		into, r.records = into[n:], r.records[n:]
	}
	return r.rest.scratch.err
}

// Left returns the number of records not yet taken.
func (r *Reader[T]) Left() int64 { return r.rest.len + int64(len(r.records)) }

// Done reports whether all records were taken.
func (r *Reader[T]) Done() bool { return r.Left() == 0 }
