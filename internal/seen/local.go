package seen

import (
	"cmp"
	"context"
	"errors"

	"github.com/urlsieve/urlsieve/dedup"
	"github.com/urlsieve/urlsieve/internal/hint"
)

type local struct {
	seed     dedup.Seed
	set      *dedup.Set
	capacity int
}

func openLocal(_ context.Context, cfg Config) (Set, error) {
	if cfg.Exact || cfg.StateDir != "" {
		return nil, errors.ErrUnsupported
	}
	policy, err := dedup.ParsePolicy(cmp.Or(cfg.Policy, "lru"))
	if err != nil {
		return nil, err
	}
	if cfg.AgreeKeys != nil {
		if _, err := cfg.AgreeKeys(nil); err != nil {
			return nil, err
		}
	}
	options := dedup.Options{Capacity: cmp.Or(cfg.Capacity, DefaultCapacity), Policy: policy, TTL: cfg.TTL}
	if cfg.Memory > 0 {
		options.Capacity = options.CapacityFor(cfg.Memory)
	}
	set, err := dedup.NewSet(options)
	if err != nil {
		return nil, hint.With(err, "lower --capacity or --memory; --exact needs no large capacity")
	}
	return &local{dedup.NewSeed(), set, options.Capacity}, nil
}

func (l *local) Seed() dedup.Seed { return l.seed }

func (l *local) Sift(prints []dedup.Fingerprint, verdicts []dedup.Verdict) error {
	l.set.Sift(prints, verdicts)
	return nil
}

func (l *local) Resolve(context.Context) (func([]dedup.Verdict) error, error) {
	return nil, errors.New("no key is held")
}

func (l *local) Settle([]dedup.Fingerprint) error { return nil }

func (l *local) Commit() error { return nil }

func (l *local) Summary() Summary {
	return Summary{Capacity: l.capacity, Evicted: l.set.Evicted(), Exact: l.set.Evicted() == 0}
}

func (l *local) Close() error {
	l.set.Close()
	return nil
}
