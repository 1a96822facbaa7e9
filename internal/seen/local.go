package seen

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"syscall"

	"github.com/urlsieve/urlsieve/dedup"
	"github.com/urlsieve/urlsieve/dedup/disk"
	"github.com/urlsieve/urlsieve/internal/hint"
	"github.com/urlsieve/urlsieve/internal/sys/durable"
	"github.com/urlsieve/urlsieve/internal/sys/mem"
)

// localSet is the seen set of one machine: in memory, and on disk too with a state or if exact.
type localSet struct {
	set      *disk.Set
	state    *disk.State // nil if there is none
	stored   disk.Info   // the state as it was found
	capacity int
}

func openLocal(cfg Config) (Set, error) {
	s := &localSet{stored: disk.Info{Seed: dedup.NewSeed()}}
	if err := s.open(cfg); err != nil {
		_ = s.Close()
		return nil, withLocalHint(err)
	}
	return s, nil
}

func (s *localSet) open(cfg Config) (err error) {
	if cfg.StateDir != "" {
		if s.state, err = openState(cfg); err != nil {
			return err
		}
		s.stored = s.state.Info()
	}
	options, err := s.options(cfg)
	if err != nil {
		return err
	}
	s.capacity = options.Capacity
	s.set, err = disk.NewSet(options)
	return err
}

// Claim makes dir a state, if it is missing or empty, so that other files can then be put in it.
// Whatever is wrong with dir is left for Open to tell.
func Claim(dir string) {
	if state, err := disk.OpenState(dir); err == nil {
		_ = state.Close()
	}
}

func openState(cfg Config) (*disk.State, error) {
	if cfg.DryRun {
		return disk.ReadState(cfg.StateDir)
	}
	return disk.OpenState(cfg.StateDir)
}

// options takes each setting from the user, else from the state, else from the defaults.
func (s *localSet) options(cfg Config) (options disk.Options, err error) {
	options = disk.Options{Exact: cfg.Exact || s.stored.Exact, TempDir: cfg.TempDir, State: s.state, Label: s.stored.Label}
	options.TTL, options.Tentative = cfg.TTL, cfg.SettleEach
	if options.Policy, err = dedup.ParsePolicy(cmp.Or(cfg.Policy, s.stored.Policy.String())); err != nil {
		return options, err
	}
	options.Capacity = cmp.Or(cfg.Capacity, s.stored.Capacity, DefaultCapacity)
	if cfg.Memory > 0 {
		budget := cfg.Memory
		if options.Exact || s.state != nil {
			const buffers = 1 << 20
			budget = max(budget-buffers, budget/2)
		}
		if options.Capacity = options.InMemory().CapacityFor(budget); options.Capacity == 0 {
			return options, hint.With(fmt.Errorf("the %s left for URLs holds none", mem.Format(cfg.Memory)), "raise --memory")
		}
	}
	if cfg.AgreeKeys != nil {
		options.Label, err = cfg.AgreeKeys(s.stored.Label)
	}
	return options, err
}

func withLocalHint(err error) error {
	switch {
	case errors.Is(err, dedup.ErrTooLarge):
		return hint.With(err, "give a smaller --capacity or --memory; with --exact, what does not fit goes to disk")
	case errors.Is(err, disk.ErrNotState):
		return hint.With(err, "give --state a folder of its own; a missing one is created")
	case errors.Is(err, disk.ErrLocked):
		return hint.With(err, "wait for that run to end, or give this one another --state")
	case errors.Is(err, disk.ErrDamaged):
		return hint.With(err, "restore the folder from a backup, or remove it to start again with nothing seen")
	case errors.Is(err, disk.ErrNewer):
		return hint.With(err, "upgrade urlsieve, or give this run another --state")
	case errors.Is(err, disk.ErrSpill):
		return hint.With(err, "give --temp-dir a folder with room, or raise --memory or --capacity")
	case durable.IsFull(err), errors.Is(err, syscall.EFBIG):
		return hint.With(err, "the earlier state is whole; make room for a second copy of it, and run again")
	}
	return err
}

func (s *localSet) Seed() dedup.Seed { return s.stored.Seed }

func (s *localSet) Sift(prints []dedup.Fingerprint, verdicts []dedup.Verdict) error {
	return withLocalHint(s.set.Sift(prints, verdicts))
}

func (s *localSet) Resolve(ctx context.Context) (func([]dedup.Verdict) error, error) {
	next, err := s.set.Resolve(ctx)
	if err != nil {
		return nil, withLocalHint(err)
	}
	return func(verdicts []dedup.Verdict) error { return withLocalHint(next(verdicts)) }, nil
}

func (s *localSet) Settle(prints []dedup.Fingerprint) error {
	return withLocalHint(s.set.Settle(prints))
}

func (s *localSet) Checkpoint() error { return withLocalHint(s.set.Checkpoint()) }

func (s *localSet) Prepare() error { return withLocalHint(s.set.Prepare()) }

func (s *localSet) Commit() error {
	err := s.set.Commit()
	if errors.Is(err, disk.ErrUnsynced) {
		return fmt.Errorf("%w; after a power cut, %w", err, ErrUnsure)
	}
	return withLocalHint(err)
}

func (s *localSet) Summary() Summary {
	summary := Summary{Capacity: s.capacity, Evicted: s.set.Evicted()}
	summary.Exact = summary.Evicted == 0 && s.stored.Evicted == 0
	if summary.Evicted == 0 && s.stored.Evicted > 0 {
		summary.Warnings = []string{fmt.Sprintf(
			"earlier runs had no room for %d of this state's URLs, so repeats of those may have got through", s.stored.Evicted)}
	}
	return summary
}

func (s *localSet) Close() error {
	if s.set != nil {
		s.set.Close()
	}
	if s.state != nil {
		return s.state.Close()
	}
	return nil
}
