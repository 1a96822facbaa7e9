package disk

import (
	"context"
	"errors"
	"time"

	"github.com/urlsieve/urlsieve/dedup"
	"github.com/urlsieve/urlsieve/internal/sys/spill"
)

// ErrSpill is wrapped by every error from a temporary file.
var ErrSpill = spill.ErrScratch

// An overflow is what an exact set keeps on disk once its keys have outgrown memory.
type overflow struct {
	scratch *spill.Scratch

	// known gives the keys let through before the overflow began; there are at most maxKnown.
	known    source[dedup.Entry]
	maxKnown int64

	holding *spill.Writer[dedup.Fingerprint]

	// These are set by resolve.
	held       spill.Records[dedup.Fingerprint]
	verdicts   spill.Records[dedup.Verdict]
	unread     *spill.Reader[dedup.Verdict]
	resolvedAt int64

	saved bool // the State has the admitted keys, and is what known reads
}

func (s *overflow) handedOut() bool { return s.unread != nil && s.unread.Done() }

func newOverflow(dir string) (*overflow, error) {
	scratch, err := spill.NewScratch(dir, spill.MaxBlock)
	if err != nil {
		return nil, err
	}
	return &overflow{scratch: scratch, holding: spill.NewWriter[dedup.Fingerprint](scratch)}, nil
}

// noneHeld gives the verdicts of a set that has no overflow.
func noneHeld(verdicts []dedup.Verdict) error {
	if len(verdicts) > 0 {
		return errors.New("no key is held")
	}
	return nil
}

// hold takes the prints that a cache has judged New, since it may only have forgotten them.
func (s *overflow) hold(prints []dedup.Fingerprint, verdicts []dedup.Verdict) error {
	for i, p := range prints {
		if verdicts[i] == dedup.New {
			verdicts[i] = dedup.Held
			s.holding.Add(p)
		}
	}
	return s.scratch.Err()
}

// resolve judges the held prints as if they all came now, which is when they are let through. The
// gate may be nil.
func (s *overflow) resolve(ctx context.Context, gate dedup.Gate, capacity int, ttl time.Duration) (err error) {
	if s.held, err = s.holding.Finish(); err != nil {
		return err
	}
	r := &resolver{ctx: ctx, dir: s.scratch.Dir(), options: dedup.Options{Capacity: capacity, Policy: dedup.FIFO}}
	defer r.dropTable()
	s.resolvedAt = time.Now().UnixMilli()
	s.verdicts, err = spill.Record(s.scratch, r.resolve(job{held: s.held, known: printsOf(unexpired(s.known, ttl)), maxKnown: s.maxKnown}))
	if err == nil && gate != nil {
		err = s.refuse(r, gate)
	}
	if err == nil {
		s.unread = s.verdicts.Reader()
	}
	return err
}

// admitted is a source of the held keys that were let through. It is empty until all verdicts have
// been handed out.
func (s *overflow) admitted(visit func([]dedup.Entry) error) error {
	if s.saved || !s.handedOut() {
		return nil
	}
	reader := s.verdicts.Reader()
	defer reader.Close()
	var entries []dedup.Entry
	return s.held.Play(func(prints []dedup.Fingerprint) error {
		entries = entries[:0]
		for i, verdict := range reader.Take(len(prints)) {
			if verdict == dedup.New {
				entries = append(entries, dedup.Entry{Print: prints[i], Time: s.resolvedAt, Uses: 1})
			}
		}
		if err := s.scratch.Err(); err != nil {
			return err
		}
		return visit(entries)
	})
}
