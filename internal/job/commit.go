package job

import (
	"context"
	"errors"

	"github.com/urlsieve/urlsieve/internal/output"
	"github.com/urlsieve/urlsieve/internal/seen"
)

// commit ends a run in two phases. First every output and the new state are written beside their
// places, which is all that takes time or room. Then they are renamed, the state last: a crash
// before that repeats rows, where the other order would lose them. From then on the run has
// succeeded, since running it again would replace its outputs with empty ones.
func (r *run) commit() error {
	if err := r.prepare(); err != nil {
		return err
	}
	return r.Uninterrupted(r.place)
}

func (r *run) prepare() error {
	if err := r.out.finish(r.isLasting()); err != nil {
		return err
	}
	if set, ok := r.sieve.Seen.(seen.Preparer); ok {
		if err := set.Prepare(); err != nil {
			return err
		}
	}
	if err := r.prepareStats(); err != nil {
		return err
	}
	if r.mode == output.Append || r.Seen.SettleEach {
		return nil // their rows are out already, so a signal leaves nothing to spare
	}
	// The same Ctrl-C may have ended the input early.
	return context.Cause(r.ctx)
}

func (r *run) place() error {
	if err := r.out.place(r.isLasting()); err != nil {
		return err
	}
	if r.sieve.Seen != nil {
		if err := r.sieve.Seen.Commit(); errors.Is(err, seen.ErrUnsure) {
			r.Warn(err)
		} else if err != nil {
			return err
		}
	}
	r.result.Committed = r.isLasting()
	return nil
}

// checkpoint makes lasting all that has reached the sinks.
func (r *run) checkpoint() error {
	if err := r.out.sync(); err != nil {
		return err
	}
	if set, ok := r.sieve.Seen.(seen.Checkpointer); ok {
		return set.Checkpoint()
	}
	return r.sieve.Seen.Commit()
}
