package dedup

import "iter"

// An Entry is all that a Set knows of a key.
type Entry struct {
	Print Fingerprint
	// Time is when the key was judged New, or confirmed, in Unix milliseconds. It is zero in a set
	// that keeps no times.
	Time int64
	// Uses counts the key's comings under LFU, and is 1 under the other policies.
	Uses uint16
	// Tentative is true of a key that still waits for Confirm.
	Tentative bool
}

// All yields the entries that have not expired, from the next to be evicted to the last. The loop
// must not change the set.
func (s *Set) All() iter.Seq[Entry] {
	return func(yield func(Entry) bool) {
		s.readClock()
		order := s.byStamp()
		if s.options.Policy == LFU {
			order = s.nodes.positions()
		}
		for at := range order {
			entry := Entry{Print: s.nodes[at].item, Uses: 1}
			if s.marks != nil {
				m := s.marks[at]
				entry.Time, entry.Uses, entry.Tentative = m.time(), uint16(m.uses()), m&tentative != 0
			}
			if !s.expired(at) && !yield(entry) {
				return
			}
		}
	}
}

// Restore adds entries in order, skipping expired ones, replacing those with the same print and
// evicting as need be. Given the entries of All, an empty set with the same options becomes a copy.
func (s *Set) Restore(entries []Entry) {
	s.readClock()
	var prints [stride]Fingerprint
	for start := 0; start < len(entries); start += stride {
		next := entries[min(start+stride, len(entries)):min(start+2*stride, len(entries))]
		for i, entry := range next {
			prints[i] = entry.Print
		}
		s.fetchBuckets(prints[:len(next)])
		for _, entry := range entries[start:min(start+stride, len(entries))] {
			s.restore(entry)
		}
	}
}

func (s *Set) restore(entry Entry) {
	if s.options.TTL > 0 && entry.Time <= s.expiry {
		return
	}
	if at := s.find(entry.Print); at != none {
		s.drop(at)
	} else if s.len == s.room {
		s.makeRoom(true)
	}
	uses := 1
	if s.options.Policy == LFU {
		uses = max(int(entry.Uses), 1)
	}
	s.add(entry.Print, newMark(entry.Time, uses, entry.Tentative))
}

// Confirm ends the tentative state of those prints that are remembered, and restarts their TTL.
// It does not count as a use.
func (s *Set) Confirm(prints []Fingerprint) {
	if s.marks == nil {
		return
	}
	s.readClock()
	for _, p := range prints {
		if at := s.find(p); at != none {
			s.marks[at] = newMark(s.fresh.time(), s.marks[at].uses(), false)
		}
	}
}

// Delete forgets prints in order, and writes to verdicts, which must be as long, Seen for each
// that was remembered and New for each that was not.
func (s *Set) Delete(prints []Fingerprint, verdicts []Verdict) {
	s.readClock()
	for start, guesses := range s.strides(prints) {
		for i, at := range guesses {
			if p := prints[start+i]; !s.holds(at, p) {
				at = s.find(p)
			}
			verdicts[start+i] = New
			if at == none {
				continue
			}
			if !s.expired(at) {
				verdicts[start+i] = Seen
			}
			s.drop(at)
		}
	}
}
