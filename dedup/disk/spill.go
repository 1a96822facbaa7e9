package disk

import (
	"context"
	"time"

	"github.com/urlsieve/urlsieve/dedup"
)

// A spill is what an exact set keeps on disk once its keys have outgrown memory.
type spill struct {
	scratch *scratch

	// known gives the keys let through before the spill began; there are at most maxKnown.
	known    source[dedup.Entry]
	maxKnown int64

	holding *tapeWriter[dedup.Fingerprint]

	// These are set by resolve.
	held       tape[dedup.Fingerprint]
	verdicts   tape[dedup.Verdict]
	unread     *tapeReader[dedup.Verdict]
	resolvedAt int64
}

func newSpill(dir string) (*spill, error) {
	scratch, err := newScratch(dir, maxBlock)
	if err != nil {
		return nil, err
	}
	return &spill{scratch: scratch, holding: newTapeWriter[dedup.Fingerprint](scratch, scratch.borrow())}, nil
}

// hold takes the prints that a cache has judged New, since it may only have forgotten them.
func (s *spill) hold(prints []dedup.Fingerprint, verdicts []dedup.Verdict) error {
	for i, p := range prints {
		if verdicts[i] == dedup.New {
			verdicts[i] = dedup.Held
			s.holding.add(p)
		}
	}
	return s.scratch.err
}

// resolve judges the held prints as if they all came now, which is when they are let through.
func (s *spill) resolve(ctx context.Context, capacity int, ttl time.Duration) (err error) {
	if s.held, err = s.holding.finish(); err != nil {
		return err
	}
	r := resolver{ctx: ctx, dir: s.scratch.dir, options: dedup.Options{Capacity: capacity, Policy: dedup.FIFO}}
	defer r.dropTable()
	s.resolvedAt = time.Now().UnixMilli()
	s.verdicts, err = record(s.scratch, r.resolve(job{s.held, printsOf(unexpired(s.known, ttl)), s.maxKnown}))
	if err == nil {
		s.unread = s.readVerdicts()
	}
	return err
}

func (s *spill) readVerdicts() *tapeReader[dedup.Verdict] {
	return &tapeReader[dedup.Verdict]{rest: s.verdicts, block: s.scratch.borrow()}
}

// passed is a source of every key let through, and of the held ones only if all their verdicts have
// been handed out.
func (s *spill) passed(visit func([]dedup.Entry) error) error {
	if err := s.known(visit); err != nil || s.unread == nil || !s.unread.done() {
		return err
	}
	reader := s.readVerdicts()
	var verdicts []dedup.Verdict
	var entries []dedup.Entry
	return s.held.play(func(prints []dedup.Fingerprint) error {
		verdicts, entries = append(verdicts[:0], make([]dedup.Verdict, len(prints))...), entries[:0]
		if err := reader.read(verdicts); err != nil {
			return err
		}
		for i, p := range prints {
			if verdicts[i] == dedup.New {
				entries = append(entries, dedup.Entry{Print: p, Time: s.resolvedAt, Uses: 1})
			}
		}
		return visit(entries)
	})
}
