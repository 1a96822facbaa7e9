package redis

import (
	"context"
	"time"

	"github.com/urlsieve/urlsieve/dedup"
)

// A lease outlasts the longest outage that a run waits out by default, and a renewal on each side.
const (
	leaseTime        = 45 * time.Second
	renewalsPerLease = 9
)

// A run is the part of a Set that holds claims.
type run struct {
	id    runID
	lease time.Duration

	batch     uint64 // the last batch that was answered
	claimed   uint64 // the last one with a claim in it
	committed uint64
	failed    error // why the next batch was not answered; no commit may ever cover it

	joined uint64                         // the server's time at Join, in ticks, or 0
	alive  *dedup.Cache[runID, time.Time] // after Join, when other runs last had their lease

	groupsFail bool // so many of the last keys were taken that most groups would hold one

	stop    chan struct{} // nil until the lease is taken
	stopped chan struct{}
}

// begin takes the lease before the first claim, and renews it until release.
func (s *Set) begin(ctx context.Context) error {
	if s.dryRun || s.run.stop != nil {
		return nil
	}
	err := s.retry(ctx, func(ctx context.Context) error {
		if err := s.markMasters(ctx); err != nil {
			return err
		}
		return s.takeLease(ctx)
	})
	if err != nil {
		return err
	}
	s.run.stop, s.run.stopped = make(chan struct{}), make(chan struct{})
	go s.keepLease(context.WithoutCancel(ctx))
	return nil
}

func (s *Set) takeLease(ctx context.Context) error {
	return s.client.Set(ctx, s.prefix.lease(s.run.id), "1", s.run.lease).Err()
}

func (s *Set) keepLease(ctx context.Context) {
	defer close(s.run.stopped)
	ticker := time.NewTicker(s.run.lease / renewalsPerLease)
	defer ticker.Stop()
	for {
		select {
		case <-s.run.stop:
			return
		case <-ticker.C:
			// A fault that lasts is reported by the next call that needs the server.
			_ = s.renew(ctx)
			s.watch.stale.Store(true)
		}
	}
}

// renew extends the lease with PEXPIRE, which even a full server accepts. A lease that ran out is
// taken again: rivals may have repeated some of this run's work meanwhile, but none is lost.
func (s *Set) renew(ctx context.Context) error {
	held, err := s.client.PExpire(ctx, s.prefix.lease(s.run.id), s.run.lease).Result()
	if err != nil || held {
		return err
	}
	s.watch.note(func(r *Risks) { r.Lapsed = true })
	return s.takeLease(ctx)
}

func (s *Set) release() error {
	if s.run.stop == nil {
		return nil
	}
	close(s.run.stop)
	<-s.run.stopped
	s.run.stop = nil
	s.gaveUp.Store(true) // the lease ends by itself: that is not worth waiting for a server
	return s.retry(context.Background(), func(ctx context.Context) error {
		return s.client.Del(ctx, s.prefix.lease(s.run.id)).Err()
	})
}
