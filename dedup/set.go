package dedup

import (
	"fmt"
	"time"

	"github.com/urlsieve/urlsieve/internal/sys/mem"
)

// A Set remembers a bounded number of fingerprints. Its verdicts depend on the order of the prints
// alone (and on the clock, with a TTL), not on their values or on how they are cut into batches.
// It takes memory as it fills, and allocates nothing for a key. It is not safe for concurrent use.
type Set struct {
	options Options
	arena   mem.Arena

	// The arrays are reserved at full size. Their lengths cover the part in use.
	index index
	nodes list[Fingerprint]
	marks []mark // parallels nodes, if the options need it

	line     lineup   // the eviction order under LRU and FIFO
	lastWith []uint32 // under LFU, the last entry with each number of uses, or none

	free    uint32 // deleted nodes, chained by next
	len     int
	room    int // entries that the index holds at its present size
	evicted int64

	fresh     mark  // the mark of a key let in during this batch
	expiry    int64 // during this batch, entries from this time or earlier have expired
	nextPurge int64

	ahead   lookahead
	touched touched
}

// freed is the prev of a node on the free list.
const freed = 1 << 31

// A mark packs what only some sets know of an entry: its time in Unix milliseconds, whether it is
// tentative, and its uses.
type mark uint64

const (
	maxUses        = 1<<16 - 1
	tentative mark = 1 << 16
	timeShift      = 17
)

func (m mark) uses() int   { return int(m & maxUses) }
func (m mark) time() int64 { return int64(m >> timeShift) }

func newMark(millis int64, uses int, isTentative bool) mark {
	m := mark(max(millis, 0))<<timeShift | mark(uses)
	if isTentative {
		m |= tentative
	}
	return m
}

// NewSet returns an empty set, which must be closed to release its memory.
func NewSet(options Options) (*Set, error) {
	if err := options.check(); err != nil {
		return nil, err
	}
	s := &Set{options: options}
	if err := s.allocate(); err != nil {
		s.Close()
		return nil, fmt.Errorf("capacity %d is %w: %w", options.Capacity, ErrTooLarge, err)
	}
	s.Clear()
	return s, nil
}

func (s *Set) allocate() (err error) {
	capacity := s.options.Capacity
	if s.nodes, err = mem.Make[node[Fingerprint]](&s.arena, capacity+1); err != nil {
		return err
	}
	if s.index, err = mem.Make[bucket](&s.arena, s.options.buckets(capacity)); err != nil {
		return err
	}
	s.index = s.index[:0]
	if s.options.needMarks() {
		if s.marks, err = mem.Make[mark](&s.arena, capacity+1); err != nil {
			return err
		}
	}
	if s.options.Policy == LFU {
		s.lastWith, err = mem.Make[uint32](&s.arena, maxUses+1)
	} else {
		s.line.queue, err = mem.Make[uint32](&s.arena, cap(s.index)*ticksPerBucket+1)
	}
	return err
}

// Close releases the set's memory. Only Len and Evicted may be called afterwards.
func (s *Set) Close() {
	s.index, s.nodes, s.marks, s.lastWith, s.line.queue = nil, nil, nil, nil, nil
	s.arena.Free()
}

// Clear forgets every key, and keeps the memory.
func (s *Set) Clear() {
	if s.len > 0 {
		clear(s.lastWith)
	}
	s.nodes = s.nodes[:1]
	s.nodes[none] = node[Fingerprint]{}
	s.free, s.len, s.room = none, 0, 0
	s.line.restart(s.line.clock)
	s.grow()
}

// Len returns the number of keys remembered, with the expired ones that are not yet dropped.
func (s *Set) Len() int { return s.len }

// Evicted returns how many keys were forgotten for lack of room before they had expired. While it
// is zero, no repeat has been judged New.
func (s *Set) Evicted() int64 { return s.evicted }

// Sift judges prints in order, and writes New or Seen for each to verdicts, which must be as long.
// Batches of some hundreds or more are several times faster than single prints.
func (s *Set) Sift(prints []Fingerprint, verdicts []Verdict) {
	s.sift(prints, verdicts, true)
}

// Fill is like Sift, but stops before the first print that would evict a key. It returns the
// number of prints judged.
func (s *Set) Fill(prints []Fingerprint, verdicts []Verdict) int {
	return s.sift(prints, verdicts, false)
}

func (s *Set) sift(prints []Fingerprint, verdicts []Verdict, mayEvict bool) int {
	s.readClock()
	s.touchAhead()
	for start, guesses := range s.strides(prints) {
		prints, verdicts := prints[start:][:len(guesses)], verdicts[start:][:len(guesses)]
		for i, at := range guesses {
			p := prints[i]
			if !s.holds(at, p) {
				at = s.find(p)
			}
			switch {
			case at == none:
				if s.len == s.room && !s.makeRoom(mayEvict) {
					return start + i
				}
				s.add(p, s.fresh)
				verdicts[i] = New
			case s.marks != nil:
				verdicts[i] = s.useMarked(at)
			default:
				if s.options.Policy == LRU {
					s.restamp(at)
				}
				verdicts[i] = Seen
			}
		}
	}
	return len(prints)
}

func (s *Set) readClock() {
	if s.marks == nil {
		return
	}
	now := time.Now().UnixMilli()
	s.fresh = newMark(now, 1, s.options.Tentative)
	s.expiry = -1
	if s.options.TTL > 0 {
		s.expiry = now - max(s.options.TTL.Milliseconds(), 1)
	}
}

func (s *Set) expired(at uint32) bool { return s.options.TTL > 0 && s.marks[at].time() <= s.expiry }

// hash spreads prints over the index even if the caller has chosen them by some of their bits.
func (p Fingerprint) hash() uint64 { return (p.Hi ^ p.Lo) * 0x9e3779b97f4a7c15 }

// holds reports whether at is the position of p.
func (s *Set) holds(at uint32, p Fingerprint) bool {
	return at != none && s.nodes[at].item == p && s.nodes[at].prev != freed
}

// find returns the position of p, or none.
func (s *Set) find(p Fingerprint) uint32 {
	hash := p.hash()
	tag, i := tagOf(hash), s.index.home(hash)
	for range s.index {
		b := &s.index[i]
		for m := b.match(tag); m != 0; m = m.rest() {
			if at := b.slots[m.first()]; s.nodes[at].item == p {
				return at
			}
		}
		if *b.passed(tag) == 0 {
			break
		}
		i = s.index.after(i)
	}
	return none
}

// useMarked records another coming of a remembered key, in a set that has marks.
func (s *Set) useMarked(at uint32) Verdict {
	if s.expired(at) {
		if s.options.Policy == LFU {
			s.unlink(at)
		}
		s.place(at, s.fresh)
		return New
	}
	switch s.options.Policy {
	case LRU:
		s.restamp(at)
	case LFU:
		s.promote(at)
	case FIFO:
	}
	return Seen
}

// place gives an entry its mark and its place in the eviction order.
func (s *Set) place(at uint32, m mark) {
	if s.marks != nil {
		s.marks[at] = m
	}
	if s.options.Policy == LFU {
		s.link(at)
	} else {
		s.restamp(at)
	}
}

// add lets in an absent print, for which there must be room.
func (s *Set) add(p Fingerprint, m mark) {
	at := s.free
	if at != none {
		s.free = s.nodes[at].next
	} else {
		at = uint32(len(s.nodes))
		s.nodes = s.nodes[:at+1]
	}
	s.len++
	s.nodes[at].item = p
	s.index.insert(p.hash(), at)
	if s.marks == nil {
		s.restamp(at)
	} else {
		s.place(at, m)
	}
}

func (s *Set) drop(at uint32) {
	n := &s.nodes[at]
	s.index.remove(n.item.hash(), at)
	if s.options.Policy == LFU {
		s.unlink(at)
	}
	n.prev, n.next = freed, s.free
	s.free = at
	s.len--
}

// makeRoom frees a place in a full index, and reports whether it could.
func (s *Set) makeRoom(mayEvict bool) bool {
	if s.options.TTL > 0 && s.purge() {
		return true
	}
	if s.room < s.options.Capacity {
		s.grow()
		return true
	}
	victim := s.nodes.first()
	if s.options.Policy != LFU {
		victim = s.oldest()
	}
	if !s.expired(victim) {
		if !mayEvict {
			return false
		}
		s.evicted++
	}
	s.drop(victim)
	return true
}

// purgesPerTTL bounds the cost of purge, and so how long an expired key can take up room.
const purgesPerTTL = 16

// purge drops the expired keys of a full set if it is time to, and reports whether there were any.
// The eviction order alone would not find them: under LFU a once popular key would stay for good.
func (s *Set) purge() bool {
	if s.len < s.options.Capacity || s.fresh.time() < s.nextPurge {
		return false
	}
	s.nextPurge = s.fresh.time() + s.options.TTL.Milliseconds()/purgesPerTTL + 1
	for at := uint32(1); int(at) < len(s.nodes); at++ {
		if s.expired(at) {
			s.drop(at)
		}
	}
	return s.len < s.options.Capacity
}

// grow enlarges the index in place, and refills it from the nodes, which must all be in use.
func (s *Set) grow() {
	s.room = nextRoom(s.room, s.options.Capacity)
	s.index = s.index[:s.options.buckets(s.room)]
	clear(s.index)
	for start := 1; start < len(s.nodes); start += stride {
		nodes := s.nodes[start:min(start+stride, len(s.nodes))]
		var homes [stride]uint32
		for i := range nodes {
			homes[i] = uint32(s.index.home(nodes[i].item.hash()))
		}
		prefetch(s.index, homes[:len(nodes)])
		for i := range nodes {
			s.index.insert(nodes[i].item.hash(), uint32(start+i))
		}
	}
}
