// Package keytable is a hash table from fingerprints to small values. Its memory lies outside the
// collector's heap, is taken as the table fills, and is never held twice while it grows.
package keytable

import (
	"errors"
	"math"
	"math/bits"
	"unsafe"

	"github.com/urlsieve/urlsieve/dedup"
	"github.com/urlsieve/urlsieve/internal/sys/mem"
)

// A Density is the most entries that a bucket holds on average. A higher one saves memory, and
// takes longer to find a fingerprint that is present.
type Density int

// The densities.
const (
	Quick   Density = 1
	Compact Density = 4
)

// A Map holds values of type V, which must hold no pointers. Only Has may be called concurrently.
type Map[V any] struct {
	density Density
	len     int
	buckets []bucket
	shift   uint8 // from a print's high half to its bucket
	// Entries never move: they are numbered from 1 in the order of their coming, and lie in segments.
	segments [][]entry[V]

	bucketMemory, entryMemory mem.Arena
}

// A bucket begins a chain of entries. Its filter has three bits set for each of them, so most
// fingerprints that are absent cost one read.
type bucket struct{ first, filter uint32 }

type entry[V any] struct {
	value V
	print packed
	next  uint32
}

// packed is a fingerprint that needs no padding beside 4 more bytes.
type packed [4]uint32

func pack(p *dedup.Fingerprint) *packed { return (*packed)(unsafe.Pointer(p)) }

func (p *packed) unpack() (whole dedup.Fingerprint) {
	*pack(&whole) = *p
	return whole
}

func filterOf(p dedup.Fingerprint) uint32 {
	return 1<<(p.Lo&31) | 1<<(p.Lo>>5&31) | 1<<(p.Lo>>10&31)
}

const (
	segmentBits  = 20
	leastBuckets = 16
	// stride is how many look-ups wait for memory side by side.
	stride = 1024
)

// New returns an empty map, which must be closed to release its memory.
func New[V any](density Density) *Map[V] {
	return &Map[V]{density: density, buckets: make([]bucket, 1), shift: 64}
}

// EntryBytes returns the most memory that an entry takes in a map of this kind.
func EntryBytes[V any](density Density) int64 {
	return int64(unsafe.Sizeof(entry[V]{})) + 2*int64(unsafe.Sizeof(bucket{}))/int64(density)
}

// Len returns the number of entries.
func (m *Map[V]) Len() int { return m.len }

// Bytes returns the memory that the entries take.
func (m *Map[V]) Bytes() int64 {
	return int64(m.len)*int64(unsafe.Sizeof(entry[V]{})) + int64(len(m.buckets))*int64(unsafe.Sizeof(bucket{}))
}

func (m *Map[V]) at(number uint32) *entry[V] {
	return &m.segments[number>>segmentBits][number&(1<<segmentBits-1)]
}

// Find returns the value of p, or nil. It is valid until the map is cleared or closed.
func (m *Map[V]) Find(p dedup.Fingerprint) *V {
	b, filter := m.buckets[p.Hi>>m.shift], filterOf(p)
	if b.filter&filter != filter {
		return nil
	}
	for number := b.first; number != 0; {
		e := m.at(number)
		if e.print == *pack(&p) {
			return &e.value
		}
		number = e.next
	}
	return nil
}

// Add makes an entry for p, which must be absent, and returns its value, which is zero.
func (m *Map[V]) Add(p dedup.Fingerprint) (*V, error) {
	if m.len >= len(m.buckets)*int(m.density) || (m.len+1)>>segmentBits == len(m.segments) {
		if err := m.grow(); err != nil {
			return nil, err
		}
	}
	m.len++
	e := m.at(uint32(m.len))
	*e = entry[V]{print: *pack(&p)}
	m.link(e, p, uint32(m.len))
	return &e.value, nil
}

func (m *Map[V]) link(e *entry[V], p dedup.Fingerprint, number uint32) {
	b := &m.buckets[p.Hi>>m.shift]
	e.next, b.first = b.first, number
	b.filter |= filterOf(p)
}

// grow makes room for one more entry. After a failure the map can only be closed.
func (m *Map[V]) grow() (err error) {
	if (m.len+1)>>segmentBits == len(m.segments) {
		if m.len >= math.MaxInt32 {
			return errors.New("a table cannot hold more than 2 billion entries")
		}
		segment, err := mem.Make[entry[V]](&m.entryMemory, 1<<segmentBits)
		if err != nil {
			return err
		}
		m.segments = append(m.segments, segment)
	}
	if m.len < len(m.buckets)*int(m.density) {
		return nil
	}
	size := max(2*len(m.buckets), leastBuckets)
	m.bucketMemory.Free()
	if m.buckets, err = mem.Make[bucket](&m.bucketMemory, size); err != nil {
		return err
	}
	m.shift = uint8(64 - bits.TrailingZeros(uint(size)))
	for number := uint32(1); int(number) <= m.len; number++ {
		e := m.at(number)
		m.link(e, e.print.unpack(), number)
	}
	return nil
}

// Has writes to found whether each print is present. In a large map it is several times faster than
// Find, since it reads the places of many prints before it looks at any.
func (m *Map[V]) Has(prints []dedup.Fingerprint, found []bool) {
	for from := 0; from < len(prints); from += stride {
		m.hasStride(prints[from:min(from+stride, len(prints))], found[from:])
	}
}

func (m *Map[V]) hasStride(prints []dedup.Fingerprint, found []bool) {
	var buckets [stride]bucket
	for i, p := range prints {
		buckets[i] = m.buckets[p.Hi>>m.shift]
	}
	type search struct{ print, entry, next uint32 }
	searches := make([]search, 0, stride)
	for i, p := range prints {
		found[i] = false
		if filter := filterOf(p); buckets[i].filter&filter == filter {
			searches = append(searches, search{print: uint32(i), entry: buckets[i].first})
		}
	}
	for len(searches) > 0 {
		for i := range searches {
			searches[i].next = m.at(searches[i].entry).next
		}
		open := searches[:0]
		for _, s := range searches {
			if m.at(s.entry).print == *pack(&prints[s.print]) {
				found[s.print] = true
			} else if s.next != 0 {
				open = append(open, search{print: s.print, entry: s.next})
			}
		}
		searches = open
	}
}

// AddAll makes an entry for each print that has none.
func (m *Map[V]) AddAll(prints []dedup.Fingerprint) error {
	var found [stride]bool
	for from := 0; from < len(prints); from += stride {
		part := prints[from:min(from+stride, len(prints))]
		m.hasStride(part, found[:])
		for i, p := range part {
			if found[i] || m.Find(p) != nil { // it may come twice in the part
				continue
			}
			if _, err := m.Add(p); err != nil {
				return err
			}
		}
	}
	return nil
}

// Clear empties the map, and keeps its memory.
func (m *Map[V]) Clear() {
	clear(m.buckets)
	m.len = 0
}

// Close empties the map, and releases its memory. It may then be used again.
func (m *Map[V]) Close() {
	m.bucketMemory.Free()
	m.entryMemory.Free()
	*m = *New[V](m.density)
}
