package dedup

import "iter"

// A large set is far bigger than the processor's caches, and judging one print visits several
// places in it, each known only from the one before. So a batch is cut into strides, and while one
// stride is judged the memory of the next ones is already on its way. All of this is only a hint:
// a wrong guess costs time and nothing else.
const stride = 32

type lookahead struct {
	guesses [4][stride]uint32
	places  [2 * stride]uint32

	evicted int64  // the set's count when victim last moved
}

// strides yields the start of each stride of prints, and the likely position of each print in it.
func (s *Set) strides(prints []Fingerprint) iter.Seq2[int, []uint32] {
	return func(yield func(int, []uint32) bool) {
		for i := -3; i*stride < len(prints); i++ {
			s.lookAhead(prints, i)
			if i >= 0 && !yield(i*stride, s.ahead.guesses[i&3][:len(strideOf(prints, i))]) {
				return
			}
		}
	}
}

func strideOf(prints []Fingerprint, i int) []Fingerprint {
	if i < 0 || i*stride >= len(prints) {
		return nil
	}
	return prints[i*stride : min(i*stride+stride, len(prints))]
}

// lookAhead runs before stride i is judged.
func (s *Set) lookAhead(prints []Fingerprint, i int) {
	s.fetchBuckets(strideOf(prints, i+3))
	s.fetchNodes(strideOf(prints, i+2), &s.ahead.guesses[(i+2)&3])
	if s.options.Policy != FIFO {
		s.fetchNeighbours(s.ahead.guesses[(i+1)&3][:len(strideOf(prints, i+1))])
	}
	if s.evicted != s.ahead.evicted {
		s.fetchVictims()
	}
}

func (s *Set) fetchBuckets(prints []Fingerprint) {
	index, homes := s.index, s.ahead.places[:len(prints)]
	for i, p := range prints {
		homes[i] = uint32(index.home(p.hash()))
	}
	prefetch(index, homes)
}

func (s *Set) fetchNodes(prints []Fingerprint, into *[stride]uint32) {
	index, guesses := s.index, into[:len(prints)]
	for i, p := range prints {
		hash := p.hash()
		b := &index[index.home(hash)]
		m := b.match(tagOf(hash))
		at := b.slots[(m | 1<<47).first()]
		if m == 0 {
			at = none
		}
		guesses[i] = at
	}
	prefetch(s.nodes, guesses)
	if s.marks != nil {
		prefetch(s.marks, guesses)
	}
}

// fetchVictims fetches the buckets of the entries that are next in line for eviction.
func (s *Set) fetchVictims() {
	n := min(s.evicted-s.ahead.evicted+4, stride)
	s.ahead.evicted = s.evicted
	homes := s.ahead.places[:n]
	at := s.nodes.first()
	for i := range homes {
		homes[i] = uint32(s.index.home(s.nodes[at].item.hash()))
		at = s.nodes[at].next
	}
	prefetch(s.index, homes)
}

// fetchNeighbours fetches the nodes that moving the given ones will write to.
func (s *Set) fetchNeighbours(guesses []uint32) {
	nodes, places := s.nodes, s.ahead.places[:2*len(guesses)]
	for i, at := range guesses {
		places[2*i], places[2*i+1] = nodes[at].prev&^freed, nodes[at].next
	}
	prefetch(nodes, places)
}
