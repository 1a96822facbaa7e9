package dedup

import "iter"

// A large set is far bigger than the processor's caches, and judging one print visits several
// places in it, each known only from the one before: a bucket, a node and, under LFU, the node's
// neighbours. So a batch is cut into strides, and while one stride is judged those places are
// fetched for the three that follow. All of this is only a hint: a wrong guess costs time and
// nothing else.
const stride = 32

type lookahead struct {
	guesses [4][stride]uint32 // likely positions, by the number of the stride
	places  [2 * stride]uint32
}

// strides yields the start of each stride of prints, and the likely position of each print in it.
func (s *Set) strides(prints []Fingerprint) iter.Seq2[int, []uint32] {
	return func(yield func(int, []uint32) bool) {
		guesses := func(i int) []uint32 { return s.ahead.guesses[i&3][:len(strideOf(prints, i))] }
		for i := -3; i*stride < len(prints); i++ {
			s.fetchBuckets(strideOf(prints, i+3))
			s.fetchNodes(strideOf(prints, i+2), guesses(i+2))
			if s.options.Policy == LFU {
				s.fetchNeighbours(guesses(i + 1))
			}
			if i >= 0 && !yield(i*stride, guesses(i)) {
				return
			}
		}
	}
}

func strideOf[T any](all []T, i int) []T {
	if i < 0 || i*stride >= len(all) {
		return nil
	}
	return all[i*stride : min(i*stride+stride, len(all))]
}

func (s *Set) fetchBuckets(prints []Fingerprint) {
	index, homes := s.index, s.ahead.places[:len(prints)]
	for i, p := range prints {
		homes[i] = uint32(index.home(p.hash()))
	}
	prefetch(index, homes)
}

func (s *Set) fetchNodes(prints []Fingerprint, guesses []uint32) {
	index, guesses := s.index, guesses[:len(prints)]
	for i, p := range prints {
		hash := p.hash()
		b := &index[index.home(hash)]
		m := b.match(tagOf(hash))
		at := b.slots[(m | lastSlot).first()] // read in any case, to spare a branch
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

func (s *Set) fetchNeighbours(guesses []uint32) {
	nodes, places := s.nodes, s.ahead.places[:2*len(guesses)]
	for i, at := range guesses {
		places[2*i], places[2*i+1] = nodes[at].prev&^freed, nodes[at].next
	}
	prefetch(nodes, places)
}

// fetchVictims fetches the buckets of the second stride of victims, and the nodes of the third.
func (s *Set) fetchVictims(victims []uint32) {
	near := strideOf(victims, 1)
	index, homes := s.index, s.ahead.places[:len(near)]
	for i, at := range near {
		homes[i] = uint32(index.home(s.nodes[at].item.hash()))
	}
	prefetch(index, homes)
	prefetch(s.nodes, strideOf(victims, 2))
	if s.marks != nil {
		prefetch(s.marks, strideOf(victims, 2))
	}
}
