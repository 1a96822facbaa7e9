package dedup

import "iter"

// none is the position of no entry. The node there closes the list into a ring, so that linking
// needs no special case for the ends.
const none = 0

type node[T any] struct {
	next, prev uint32
	item       T
}

// A list links the nodes of one array in eviction order: the first goes first.
type list[T any] []node[T]

func (l list[T]) first() uint32 { return l[none].next }
func (l list[T]) last() uint32  { return l[none].prev }

func (l list[T]) positions() iter.Seq[uint32] {
	return func(yield func(uint32) bool) {
		for at := l.first(); at != none; at = l[at].next {
			if !yield(at) {
				return
			}
		}
	}
}

func (l list[T]) unlink(at uint32) {
	prev, next := l[at].prev, l[at].next
	l[prev].next = next
	l[next].prev = prev
}

func (l list[T]) linkAfter(prev, at uint32) {
	next := l[prev].next
	l[at].prev, l[at].next = prev, next
	l[prev].next = at
	l[next].prev = at
}

func (l list[T]) linkLast(at uint32) {
	prev := l[none].prev
	l[at].prev, l[at].next = prev, none
	l[prev].next = at
	l[none].prev = at
}
