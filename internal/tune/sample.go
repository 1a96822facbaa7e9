// Package tune predicts how many repeats a seen set lets through at each capacity and policy.
//
// It records the comings of the keys whose hash lies below a limit, and lowers that limit whenever
// the record is full. A set that is smaller by the same share treats those keys much as the full
// set treats all, so the record is replayed through real sets. A sample of rows would not do: it
// parts a key from its repeats.
package tune

import (
	"math/bits"
	"slices"

	"github.com/zeebo/xxh3"
)

// The size of a Sample. An input within both is recorded whole.
const (
	maxKeys = 1 << 19
	maxRows = 1 << 22
)

// everyHash is the limit below which all hashes lie.
const everyHash = 1 << 63

// A Sample is a record, of fixed size, of a stream of keys. The same stream gives the same Sample.
type Sample struct {
	rows int64

	// Keys are counted under a limit of their own, so that the count stays close even if endless
	// repeats leave room in the trace for only a few of them.
	keyLimit uint64
	hashes   []uint64 // of the keys below keyLimit; a key's id is its index here
	slots    []uint32 // an open-addressed table of ids plus one

	traceLimit uint64   // at most keyLimit
	trace      []uint32 // the id of each row whose key is below traceLimit
}

// NewSample returns an empty Sample.
func NewSample() *Sample { return newSample(maxKeys, maxRows) }

// newSample needs keys to be a power of two.
func newSample(keys, rows int) *Sample {
	return &Sample{
		keyLimit: everyHash, hashes: make([]uint64, 0, keys), slots: make([]uint32, 2*keys),
		traceLimit: everyHash, trace: make([]uint32, 0, rows),
	}
}

// Add records the key of the next row.
func (s *Sample) Add(key []byte) {
	s.rows++
	hash := xxh3.Hash(key) >> 1
	if hash >= s.keyLimit {
		return
	}
	slot := s.slotOf(hash)
	for *slot == 0 && len(s.hashes) == cap(s.hashes) {
		if s.thinKeys(); hash >= s.keyLimit {
			return
		}
		slot = s.slotOf(hash)
	}
	if *slot == 0 {
		s.hashes = append(s.hashes, hash)
		*slot = uint32(len(s.hashes))
	}
	for hash < s.traceLimit && len(s.trace) == cap(s.trace) {
		s.thinTrace(lowered(s.traceLimit))
	}
	if hash < s.traceLimit {
		s.trace = append(s.trace, *slot-1)
	}
}

func lowered(limit uint64) uint64 { return limit / 4 * 3 }

// slotOf returns the slot that holds hash, or the empty one where it belongs.
func (s *Sample) slotOf(hash uint64) *uint32 {
	// The limit leaves the high bits of a hash zero, and in time the low ones are all that differ.
	home, _ := bits.Mul64(hash*0x9e3779b97f4a7c15, uint64(len(s.slots)))
	for i := int(home); ; i++ {
		if slot := &s.slots[i&(len(s.slots)-1)]; *slot == 0 || s.hashes[*slot-1] == hash {
			return slot
		}
	}
}

func (s *Sample) thinTrace(limit uint64) {
	s.traceLimit = limit
	s.trace = slices.DeleteFunc(s.trace, func(id uint32) bool { return s.hashes[id] >= limit })
}

// thinKeys lowers the key limit, and numbers the keys that are left afresh.
func (s *Sample) thinKeys() {
	s.keyLimit = lowered(s.keyLimit)
	s.thinTrace(min(s.traceLimit, s.keyLimit))

	newIDs, kept := s.slots, s.hashes[:0]
	for id, hash := range s.hashes {
		if hash < s.keyLimit {
			newIDs[id], kept = uint32(len(kept)), append(kept, hash)
		}
	}
	for i, id := range s.trace {
		s.trace[i] = newIDs[id]
	}
	s.hashes = kept
	clear(s.slots)
	for id, hash := range s.hashes {
		*s.slotOf(hash) = uint32(id + 1)
	}
}

// distinct returns the number of different keys: an estimate, once keys have been thinned.
func (s *Sample) distinct() int64 {
	return min(s.rows, int64(float64(len(s.hashes))*(everyHash/float64(s.keyLimit))))
}

// tracedKeys returns the number of different keys in the trace.
func (s *Sample) tracedKeys() (count int) {
	for _, hash := range s.hashes {
		if hash < s.traceLimit {
			count++
		}
	}
	return count
}
