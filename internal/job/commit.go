package job

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/urlsieve/urlsieve/internal/hint"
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
	if err := r.checkLeases(); err != nil {
		return err
	}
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
	if r.mode == output.Append && !r.hasTree() || r.Seen.SettleEach {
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
	r.out.settleTrees(true)
	r.result.Committed = r.isLasting()
	if r.out.parts != nil && r.out.parts.Stale() != "" {
		r.Warn(hint.With(fmt.Errorf("%s is left from an earlier run, which had more parts", r.out.parts.Stale()), "remove it, and those after it"))
	}
	return nil
}

// checkpoint makes lasting all that has reached the sinks.
func (r *run) checkpoint() error {
	commit := r.sieve.Seen.Commit
	if set, ok := r.sieve.Seen.(seen.Checkpointer); ok {
		commit = set.Checkpoint
	}
	for _, step := range []func() error{r.checkLeases, r.out.sync, r.out.prepareTrees, r.out.placeTrees, commit} {
		if err := step(); err != nil {
			return err
		}
	}
	r.out.settleTrees(false)
	return nil
}

// checkLeases keeps the URLs that a killed run still holds on Redis from being left out of files that no
// later run would write again.
func (r *run) checkLeases() error {
	wasKilled := slices.ContainsFunc(r.in.mirrors, func(m *mirror) bool { return m.WasKilled })
	if !wasKilled || r.Seen.RedisURL == "" || r.sieve.Seen.Summary().Leased == 0 {
		return nil
	}
	return hint.With(errors.New("the last run on this folder was killed, and Redis may still hold URLs for it"), "run again in a minute")
}
