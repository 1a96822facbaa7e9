package dedup

import (
	"encoding/binary"
	"math"
	"math/bits"
)

const (
	bucketSlots = 12
	bucketSize  = 64

	tagOnes  = 0x0000_0101_0101_0101
	tagHighs = tagOnes << 7
	tagLows  = tagHighs - tagOnes
)

// A bucket is one cache line of an index. Each half of control holds six tags (a byte of an
// entry's hash, or zero for a free slot) and then two counters. They count the entries that found
// this bucket full and went on to a later one, so a search knows when to stop and a removal leaves
// no tombstone. A counter that reaches 255 stays there.
type bucket struct {
	control [16]byte
	slots   [bucketSlots]uint32
}

// matches is a set of slots of a bucket.
type matches uint64

const lastSlot matches = 1 << 47

func (m matches) first() int    { return bits.TrailingZeros64(uint64(m)) >> 2 }
func (m matches) rest() matches { return m & (m - 1) }

// match returns the slots that carry tag. Even slots have their tags in the first half of control.
func (b *bucket) match(tag uint8) matches {
	want := uint64(tag) * tagOnes
	even := binary.LittleEndian.Uint64(b.control[:8]) ^ want
	odd := binary.LittleEndian.Uint64(b.control[8:]) ^ want
	return matches(tagHighs&^(even&tagLows+tagLows|even)>>4 | tagHighs&^(odd&tagLows+tagLows|odd))
}

func (b *bucket) setTag(slot int, tag uint8) { b.control[(slot&1<<3|slot>>1)&15] = tag }

// passed returns the counter of entries with tags like this one that overflowed from b.
func (b *bucket) passed(tag uint8) *uint8 { return &b.control[tag&2<<2|6|tag&1] }

func tagOf(hash uint64) uint8 { return max(uint8(hash>>24), 1) }

// An index finds the positions of entries by their hashes. It holds no keys: a search compares
// those of the entries whose tags match, bucket after bucket, while passed is not zero.
type index []bucket

// bucketsFor returns the size of an index whose buckets hold load entries on average.
func bucketsFor(entries, load int) int { return (entries-1)/load + 1 }

func (x index) home(hash uint64) int { return int(hash >> 32 * uint64(len(x)) >> 32) }

func (x index) after(i int) int {
	if i+1 == len(x) {
		return 0
	}
	return i + 1
}

// insert adds the entry at position at, which must be absent.
func (x index) insert(hash uint64, at uint32) {
	tag := tagOf(hash)
	for i := x.home(hash); ; i = x.after(i) {
		b := &x[i]
		if free := b.match(0); free != 0 {
			b.setTag(free.first(), tag)
			b.slots[free.first()] = at
			return
		}
		if passed := b.passed(tag); *passed < math.MaxUint8 {
			*passed++
		}
	}
}

// remove drops the entry at position at, which must be present.
func (x index) remove(hash uint64, at uint32) {
	tag := tagOf(hash)
	for i := x.home(hash); ; i = x.after(i) {
		b := &x[i]
		for m := b.match(tag); m != 0; m = m.rest() {
			if b.slots[m.first()] == at {
				b.setTag(m.first(), 0)
				return
			}
		}
		if passed := b.passed(tag); *passed < math.MaxUint8 {
			*passed--
		}
	}
}
