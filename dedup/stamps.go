package dedup

// Under LRU and FIFO a Set does not link its entries. Each carries a stamp, the tick of a clock at
// which it last went to the back of the eviction order, so a repeat costs one write to a node that
// is at hand anyway. The front of the order is worked out when needed: one sweep over the nodes
// lines up all those whose stamps lie in the next window of ticks. A window is a fixed share of the
// set's size and a print is at most one tick, so a print pays for at most five sequential reads.
//
// A linked list gives the same order, but a repeat also writes to two neighbours, and each victim
// is known only once the one before has come from memory. That is far slower.

import (
	"iter"
	"math"
)

// ticksPerBucket sets the length of a window by the size of the index.
const ticksPerBucket = 2

// A lineup is the front of the eviction order.
type lineup struct {
	clock uint64 // the next stamp

	// queue[next:] holds, oldest first, every entry with a stamp below end, and some that have been
	// used or dropped since the sweep. No entry has a stamp from end up to resume.
	queue       []uint32
	next        int
	end, resume uint64
}

// A stamp takes the place of a node's links. That of a freed node lies beyond any window.
func (n *node[T]) stamp() uint64 { return uint64(n.prev)<<32 | uint64(n.next) }

func (n *node[T]) setStamp(stamp uint64) { n.next, n.prev = uint32(stamp), uint32(stamp>>32) }

// restamp sends an entry to the back of the eviction order.
func (s *Set) restamp(at uint32) {
	s.nodes[at].setStamp(s.line.clock)
	s.line.clock++
}

// restart empties the queue. No entry may have a stamp below from.
func (l *lineup) restart(from uint64) { l.queue, l.next, l.end, l.resume = l.queue[:0], 0, from, from }

// oldest returns the entry with the lowest stamp, in a set that is not empty.
func (s *Set) oldest() uint32 {
	for l := &s.line; ; s.sweep() {
		for ; l.next < len(l.queue); l.next++ {
			if at := l.queue[l.next]; s.nodes[at].stamp() < l.end {
				return at
			}
			if l.next%stride == 0 {
				s.fetchVictims(l.queue[l.next:])
			}
		}
	}
}

// sweep fills the queue from the next window. Its loops have no branch to mispredict.
func (s *Set) sweep() {
	l, nodes := &s.line, s.nodes
	start := l.resume
	width := min(uint64(len(s.index))*ticksPerBucket, l.clock-start)
	queue := l.queue[:width+1] // the last place takes all that lies beyond the window
	clear(queue)
	gap := uint64(math.MaxUint64)
	for at := 1; at < len(nodes); at++ {
		tick := nodes[at].stamp() - start
		queue[min(tick, width)] = uint32(at)
		gap = min(gap, tick-width) // wraps around within the window
	}
	kept := 0
	for _, at := range queue[:width] {
		queue[kept] = at
		if at != none {
			kept++
		}
	}
	l.queue, l.next, l.end = queue[:kept], 0, start+width
	l.resume = l.end + min(gap, l.clock-l.end)
}

// byStamp yields the positions of all entries, oldest first. It closes the gaps between their
// stamps on the way, so that the next call does not pay for the same ticks again.
func (s *Set) byStamp() iter.Seq[uint32] {
	return func(yield func(uint32) bool) {
		if s.len == 0 {
			return
		}
		l := &s.line
		first := s.nodes[s.oldest()].stamp()
		l.restart(first)
		defer l.restart(first)
		stamp := first
		for l.resume < l.clock {
			s.sweep()
			for i, at := range l.queue {
				if i%stride == 0 {
					prefetch(s.nodes, strideOf(l.queue[i:], 1))
				}
				s.nodes[at].setStamp(stamp)
				if stamp++; !yield(at) {
					return
				}
			}
		}
		l.clock = stamp
	}
}
