package fetch

import (
	"context"
	"time"

	"github.com/urlsieve/urlsieve/fetch/internal/schedule"
)

// A SharedSlowdown is a SharedPace by which a host that refuses one pool slows them all.
type SharedSlowdown interface {
	SharedPace
	// TakeSlowed is called in place of Take. It closes the host for its slowdown if that is more
	// than interval, and returns the slowdown too.
	TakeSlowed(ctx context.Context, host string, interval time.Duration) (wait, slowdown time.Duration, err error)
	// SetSlowdown changes the host's slowdown. If that is no longer from, it may only raise it.
	SetSlowdown(ctx context.Context, host string, from, to time.Duration) error
}

// takeSharedTurn asks the shared pace for the turn's host, and adopts the slowdown that it has there.
func (w *worker) takeSharedTurn(turn *schedule.Turn, interval time.Duration) (time.Duration, error) {
	shared, ok := w.cfg.SharedPace.(SharedSlowdown)
	if !ok {
		return w.cfg.SharedPace.Take(w.ctx, turn.Host(), interval)
	}
	wait, slowdown, err := shared.TakeSlowed(w.ctx, turn.Host(), interval)
	if err == nil {
		w.sched.AdoptSlowdown(turn, slowdown)
	}
	return wait, err
}

// observe adapts the host's pace to a status, here and in the pools that share it.
func (w *worker) observe(turn *schedule.Turn, status int) error {
	from, to := w.sched.Observe(turn, status)
	if shared, ok := w.cfg.SharedPace.(SharedSlowdown); ok && to != from {
		return shared.SetSlowdown(w.ctx, turn.Host(), from, to)
	}
	return nil
}
