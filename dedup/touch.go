package dedup

import "github.com/urlsieve/urlsieve/internal/sys/mem"

// touchStep is about a huge page of nodes.
const touchStep = 96 << 10

// touched is how much of a set's arrays has been asked for.
type touched struct{ nodes, buckets int }

// touchAhead asks for the memory that a large set is about to grow into. The system takes a third as long
// to clear those pages as the set to fill them, and can do it on another core.
func (s *Set) touchAhead() {
	if len(s.nodes) < touchStep {
		return
	}
	if from := max(s.touched.nodes, len(s.nodes)); from < len(s.nodes)+touchStep/2 {
		s.touched.nodes = min(from+touchStep, cap(s.nodes))
		mem.Touch(&s.arena, s.nodes[from:s.touched.nodes])
	}
	if s.len > s.room-s.room/16 {
		from := max(s.touched.buckets, len(s.index))
		s.touched.buckets = max(from, s.options.buckets(nextRoom(s.room, s.options.Capacity)))
		mem.Touch(&s.arena, s.index[from:s.touched.buckets])
	}
}
