package dedup

// Refused is the verdict on a key that is not remembered, and that a Gate kept out. It stays unknown.
const Refused Verdict = Held + 1

// A Gate chooses which unknown keys a set lets in.
type Gate interface {
	// Admit is asked about each print that would be New, in order, by its index.
	Admit(i int) bool
	// Closed reports that no more prints should be judged. Only Admit can close a gate.
	Closed() bool
}

// Shut is the gate that admits nothing and never closes, so it only looks keys up.
var Shut Gate = shut{}

type shut struct{}

func (shut) Admit(int) bool { return false }
func (shut) Closed() bool   { return false }

// SiftThrough is like Sift, but a print is New only if the gate admits it, and else Refused. It stops
// once the gate is closed, and returns the number of prints judged.
func (s *Set) SiftThrough(gate Gate, prints []Fingerprint, verdicts []Verdict) int {
	return s.siftThrough(gate, prints, verdicts, true)
}

// FillThrough is like SiftThrough, but also stops before the first print that could evict a key.
func (s *Set) FillThrough(gate Gate, prints []Fingerprint, verdicts []Verdict) int {
	return s.siftThrough(gate, prints, verdicts, false)
}

// siftThrough stands beside sift, so that the plain loop pays nothing for gates.
func (s *Set) siftThrough(gate Gate, prints []Fingerprint, verdicts []Verdict, mayEvict bool) int {
	s.readClock()
	s.touchAhead()
	for start, guesses := range s.strides(prints) {
		for offset, at := range guesses {
			i := start + offset
			if !s.holds(at, prints[i]) {
				at = s.find(prints[i])
			}
			if at == none && !mayEvict && s.len == s.room && !s.makeRoom(false) {
				return i
			}
			if (at == none || s.expired(at)) && !gate.Admit(i) {
				verdicts[i] = Refused
				continue
			}
			if verdicts[i] = s.use(at, prints[i]); verdicts[i] == New && gate.Closed() {
				return i + 1
			}
		}
	}
	return len(prints)
}

// use records a coming of p, whose position is at, or none.
func (s *Set) use(at uint32, p Fingerprint) Verdict {
	switch {
	case at == none:
		if s.len == s.room {
			s.makeRoom(true)
		}
		s.add(p, s.fresh)
		return New
	case s.marks != nil:
		return s.useMarked(at)
	case s.options.Policy == LRU:
		s.restamp(at)
	}
	return Seen
}
