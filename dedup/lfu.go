package dedup

// Under LFU a Set's nodes form a list that is sorted by uses and then by recency, so an entry can
// only ever move to just after the last one with some number of uses.

// promote counts a use.
func (s *Set) promote(at uint32) {
	m := s.marks[at]
	after := s.lastWith[m.uses()]
	if m.uses() < maxUses {
		m++
	}
	if last := s.lastWith[m.uses()]; last != none {
		after = last
	}
	if after == at {
		after = s.nodes[at].prev
	}
	s.unlink(at)
	s.nodes.linkAfter(after, at)
	s.marks[at], s.lastWith[m.uses()] = m, at
}

// link puts an entry after all others that have as many uses as its mark says.
func (s *Set) link(at uint32) {
	after, uses := s.nodes.last(), s.marks[at].uses()
	if s.marks[after].uses() > uses {
		fewer := uses
		for fewer > 0 && s.lastWith[fewer] == none {
			fewer--
		}
		after = s.lastWith[fewer]
	}
	s.lastWith[uses] = at
	s.nodes.linkAfter(after, at)
}

func (s *Set) unlink(at uint32) {
	if uses := s.marks[at].uses(); s.lastWith[uses] == at {
		s.lastWith[uses] = none
		if prev := s.nodes[at].prev; s.marks[prev].uses() == uses {
			s.lastWith[uses] = prev
		}
	}
	s.nodes.unlink(at)
}
