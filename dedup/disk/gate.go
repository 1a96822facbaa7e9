package disk

import (
	"io/fs"
	"math"

	"github.com/urlsieve/urlsieve/dedup"
	"github.com/urlsieve/urlsieve/internal/sys/spill"
)

// SiftThrough is like Sift, but a print is New only if the gate admits it, and else Refused. It stops
// once the gate is closed, and returns the number of prints judged. Held prints meet their gate in
// ResolveThrough.
func (s *Set) SiftThrough(gate dedup.Gate, prints []dedup.Fingerprint, verdicts []dedup.Verdict) (int, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.closed || s.memory == nil {
		return 0, fs.ErrClosed
	}
	s.unsaved = s.unsaved || len(prints) > 0
	if !s.options.Exact {
		return s.noteFresh(prints[:s.memory.SiftThrough(gate, prints, verdicts)], verdicts), nil
	}
	n := 0
	if s.overflow == nil {
		if n = s.noteFresh(prints[:s.memory.FillThrough(gate, prints, verdicts)], verdicts); n == len(prints) || gate.Closed() {
			return n, nil
		}
		if err := s.beginSpill(); err != nil {
			return 0, err
		}
	}
	// No cache can tell a repeat now: the key's first print may yet be refused.
	for i := n; i < len(prints); i++ {
		verdicts[i] = dedup.Held
	}
	return len(prints), s.overflow.holding.Write(prints[n:])
}

// refuse offers each New print to the gate, and corrects the verdicts. The later prints of a refused
// key were judged Seen, so it takes a second join to find them.
func (s *overflow) refuse(r *resolver, gate dedup.Gate) error {
	refused, closedAt, err := s.offer(r, gate)
	if err != nil {
		return err
	}
	verdicts := s.verdicts.Reader()
	defer verdicts.Close()
	place := 0
	s.verdicts, err = spill.Record(s.scratch, func(visit func([]dedup.Verdict) error) error {
		return r.resolve(job{s.held, refused.Play, refused.Len(), true})(func(amongRefused []dedup.Verdict) error {
			final := verdicts.Take(len(amongRefused))
			for i := range final {
				if amongRefused[i] == dedup.Seen || place > closedAt {
					final[i] = dedup.Refused
				}
				place++
			}
			return visit(final)
		})
	})
	return err
}

// offer returns the prints that the gate kept out while it was open, and the place of the print that
// closed it.
func (s *overflow) offer(r *resolver, gate dedup.Gate) (refused spill.Records[dedup.Fingerprint], closedAt int, err error) {
	verdicts := s.verdicts.Reader()
	defer verdicts.Close()
	out := spill.NewWriter[dedup.Fingerprint](s.scratch)
	place, closedAt := 0, math.MaxInt
	err = r.pass(s.held.Play, func(prints []dedup.Fingerprint, _ []dedup.Verdict) error {
		for i, verdict := range verdicts.Take(len(prints)) {
			switch {
			case verdict != dedup.New || place > closedAt:
			case !gate.Admit(place):
				out.Add(prints[i])
			case gate.Closed():
				closedAt = place
			}
			place++
		}
		return nil
	})
	if err == nil {
		refused, err = out.Finish()
	}
	return refused, closedAt, err
}
