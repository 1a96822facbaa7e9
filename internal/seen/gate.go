package seen

import (
	"context"

	"github.com/urlsieve/urlsieve/dedup"
	"github.com/urlsieve/urlsieve/dedup/redis"
)

// A Gate chooses which unknown keys a set lets in.
type Gate interface {
	dedup.Gate
	// Refund takes back Admit(i), because another run took the key first. The gate may then be asked
	// again about prints that it kept out.
	Refund(i int)
}

// Gated is the part of a Set for runs that let only some of the new keys through.
type Gated interface {
	// SiftThrough is like Sift, but a print is New only if the gate admits it. Any other unknown print is
	// Refused, and is not remembered. It stops once the gate is closed, and returns the number of prints
	// judged. After one Held verdict, all are Held.
	SiftThrough(gate Gate, prints []dedup.Fingerprint, verdicts []dedup.Verdict) (int, error)
	// ResolveThrough is like Resolve. Its gate, if not nil, knows a print by its place among the held.
	ResolveThrough(ctx context.Context, gate dedup.Gate) (next func([]dedup.Verdict) error, err error)
}

func (s *localSet) SiftThrough(gate Gate, prints []dedup.Fingerprint, verdicts []dedup.Verdict) (int, error) {
	n, err := s.set.SiftThrough(gate, prints, verdicts)
	return n, withLocalHint(err)
}

func (s *localSet) ResolveThrough(ctx context.Context, gate dedup.Gate) (func([]dedup.Verdict) error, error) {
	next, err := s.set.ResolveThrough(ctx, gate)
	if err != nil {
		return nil, withLocalHint(err)
	}
	return func(verdicts []dedup.Verdict) error { return withLocalHint(next(verdicts)) }, nil
}

func (s *redisSet) ResolveThrough(ctx context.Context, _ dedup.Gate) (func([]dedup.Verdict) error, error) {
	return s.Resolve(ctx)
}

// SiftThrough looks before it claims, since a claim cannot be given back alone. If another run claims
// a key in between, the room that this frees goes to the next prints, in another round.
func (s *redisSet) SiftThrough(gate Gate, prints []dedup.Fingerprint, verdicts []dedup.Verdict) (judged int, err error) {
	leased, err := s.look(prints, verdicts)
	if err != nil {
		return 0, err
	}
	asked := map[dedup.Fingerprint]bool{}
	for lost := true; lost; {
		var places []int
		var admitted []dedup.Fingerprint
		for i := 0; i < len(prints) && !gate.Closed(); i++ {
			switch {
			case verdicts[i] != dedup.Refused:
			case asked[prints[i]]:
				verdicts[i] = dedup.Seen
			case gate.Admit(i):
				asked[prints[i]], places, admitted = true, append(places, i), append(admitted, prints[i])
			}
			judged = max(judged, i+1)
		}
		claims := make([]dedup.Verdict, len(admitted))
		if err := s.Sift(admitted, claims); err != nil {
			return 0, err
		}
		lost = false
		for n, i := range places {
			if verdicts[i] = claims[n]; claims[n] != dedup.New {
				gate.Refund(i)
				lost = true
			}
		}
	}
	for _, i := range leased {
		if i < judged {
			s.skipped++
		}
	}
	return judged, nil
}

// look judges each print Seen or Refused, and returns the places of those that other runs have in hand.
func (s *redisSet) look(prints []dedup.Fingerprint, verdicts []dedup.Verdict) (leased []int, err error) {
	s.cache.SiftThrough(dedup.Shut, prints, verdicts)
	s.misses, s.answers = s.misses[:0], s.answers[:0]
	for i, p := range prints {
		if verdicts[i] == dedup.Refused {
			s.misses, s.answers = append(s.misses, p), append(s.answers, 0)
		}
	}
	if err := s.askOfMisses(s.remote.Look); err != nil {
		return nil, err
	}
	answers := s.answers
	for i := range prints {
		if verdicts[i] != dedup.Refused {
			continue
		}
		if answers[0] != redis.Claimed {
			verdicts[i] = dedup.Seen
		}
		if answers[0] == redis.Leased {
			leased = append(leased, i)
		}
		answers = answers[1:]
	}
	return leased, nil
}
