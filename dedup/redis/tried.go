package redis

import (
	"context"
	"slices"
	"time"

	"github.com/urlsieve/urlsieve/dedup"
)

// A fingerprint that was tried in vain holds a claim whose batch number is out of any run's reach:
// these two bits, and the time. To a run that has not joined, and to every earlier release, that is a
// claim like any other, which lasts as long as its run.
const (
	triedBit  = 1 << 39
	failedBit = 1 << 38

	tick      = 10 * time.Millisecond
	firstTick = 1_577_836_800 * int64(time.Second/tick) // 2020, so that 38 bits last until 2107
)

// aliveFor is how long a joined run takes another for alive once it has seen its lease.
const aliveFor = 100 * time.Millisecond

// Join makes this run leave alone what others have tried in vain: all that a live run tried, and all
// that any run tries from now on. A run that joins later tries those again. It is called before Claim.
//
// It is for a run that claims a few prints at a time, and asks again about those that are Leased: that
// answer may then be a moment old.
func (s *Set) Join(ctx context.Context) (err error) {
	s.run.alive = dedup.NewCache[runID, time.Time](knownRuns, nil)
	s.run.joined, err = s.ticks(ctx)
	return err
}

// MarkTried ends this run's work on prints that it claimed and cannot settle. Runs that have joined
// then get the answer Failed for them, or Seen if failed is false, and need not wait for this one.
func (s *Set) MarkTried(ctx context.Context, prints []dedup.Fingerprint, failed bool) error {
	if s.dryRun || len(prints) == 0 {
		return nil
	}
	now, err := s.ticks(ctx)
	if err != nil {
		return err
	}
	mark := claim{s.run.id, triedBit | now}
	if failed {
		mark.batch |= failedBit
	}
	return s.overwrite(ctx, prints, mark.encode())
}

func (s *Set) overwrite(ctx context.Context, prints []dedup.Fingerprint, value string) error {
	for part := range slices.Chunk(prints, pipelineSize) {
		err := s.retry(ctx, func(ctx context.Context) error {
			_, err := s.setAll(ctx, s.prefix.entries(part), value)
			return err
		})
		if err != nil {
			return err
		}
	}
	return s.retry(ctx, s.verify)
}

// ticks reads the server's clock, so that the runs' own need not agree. It never returns 0.
func (s *Set) ticks(ctx context.Context) (uint64, error) {
	var now time.Time
	err := s.retry(ctx, func(ctx context.Context) (err error) {
		now, err = s.client.Time(ctx).Result()
		return err
	})
	return uint64(min(max(now.UnixMilli()/tick.Milliseconds()-firstTick, 1), failedBit-1)), err
}

// whileAlive returns what another run's uncommitted claim amounts to as long as that run lives.
func (r *run) whileAlive(c claim) standing {
	switch {
	case r.joined == 0 || c.batch&triedBit == 0:
		return inOtherHands
	case c.batch&failedBit != 0:
		return failedElsewhere
	}
	return lasting
}

// wasJustAlive spares most claims of a joined run the round trip to another's lease.
func (r *run) wasJustAlive(other runID) bool {
	if r.alive == nil {
		return false
	}
	last, _ := r.alive.Get(other)
	return time.Since(last) < aliveFor
}

func (r *run) noteAlive(other runID) {
	if r.alive != nil {
		r.alive.Set(other, time.Now())
	}
}

// witnessed reports whether c marks a try that ended after this run had joined.
func (r *run) witnessed(c claim) bool {
	return r.joined != 0 && c.batch&triedBit != 0 && c.batch&(failedBit-1) > r.joined
}
