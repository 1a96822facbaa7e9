package seen

import (
	"errors"
	"slices"
	"strconv"
	"testing"

	"github.com/urlsieve/urlsieve/dedup"
	"github.com/urlsieve/urlsieve/internal/hint"
)

// runLocal gives a set the keys from 0 up to n, commits, and returns its summary.
func runLocal(t *testing.T, cfg Config, n int) Summary {
	t.Helper()
	set, err := Open(t.Context(), cfg)
	if err != nil {
		t.Fatal(err)
	}
	var prints []dedup.Fingerprint
	for i := range n {
		prints = append(prints, set.Seed().Fingerprint([]byte(strconv.Itoa(i))))
	}
	err = errors.Join(set.Sift(prints, make([]dedup.Verdict, n)), set.Commit())
	summary := set.Summary()
	if err := errors.Join(err, set.Close()); err != nil {
		t.Fatal(err)
	}
	return summary
}

func TestStateLendsItsSettings(t *testing.T) {
	dir := t.TempDir()
	for _, step := range []struct {
		cfg              Config
		capacity, policy string
	}{
		{Config{Capacity: 6_000_000, Policy: "lfu"}, "6000000", "lfu"},
		{Config{}, "6000000", "lfu"},
		{Config{Capacity: 20}, "20", "lfu"},
		{Config{Policy: "lru"}, "20", "lru"},
		{Config{Capacity: 3, DryRun: true}, "20", "lru"},
		{Config{Exact: true}, "20", "exact"},
		{Config{Capacity: 3}, "3", "exact"},
	} {
		step.cfg.StateDir = dir
		runLocal(t, step.cfg, 10)
		facts, _, err := Describe(t.Context(), step.cfg)
		want := []Fact{{"urls", "10"}, {"capacity", step.capacity}, {"policy", step.policy}, {"evicted", "0"}}
		if err != nil || !slices.Equal(facts[:len(want)], want) {
			t.Fatalf("after %+v: got %v (%v), want %v", step.cfg, facts, err, want)
		}
	}
}

func TestStateThatEvictedIsNeverExact(t *testing.T) {
	dir := t.TempDir()
	if got := runLocal(t, Config{StateDir: dir, Capacity: 5}, 8); got.Exact || got.Evicted != 3 {
		t.Errorf("got %+v", got)
	}
	for _, cfg := range []Config{{StateDir: dir, Capacity: 100}, {StateDir: dir, Exact: true}} {
		if got := runLocal(t, cfg, 8); got.Exact || got.Evicted != 0 || len(got.Warnings) != 1 {
			t.Errorf("%+v: got %+v", cfg, got)
		}
	}
}

func TestKeySettingsAreStored(t *testing.T) {
	var offered []string
	cfg := Config{AgreeKeys: func(stored []byte) ([]byte, error) {
		offered = append(offered, string(stored))
		return []byte("loose"), nil
	}}
	for _, cfg.StateDir = range append([]string{""}, slices.Repeat([]string{t.TempDir()}, 2)...) {
		runLocal(t, cfg, 1)
	}
	if !slices.Equal(offered, []string{"", "", "loose"}) {
		t.Errorf("got %q", offered)
	}
	refusal := errors.New("contradiction")
	cfg.AgreeKeys = func([]byte) ([]byte, error) { return nil, refusal }
	for range 2 { // the first must give up its lock
		if _, err := Open(t.Context(), cfg); !errors.Is(err, refusal) {
			t.Errorf("got %v", err)
		}
	}
}

func TestMemorySetsTheCapacity(t *testing.T) {
	const memory = 40 << 20
	for _, cfg := range []Config{{}, {Policy: "lfu"}, {Exact: true}, {StateDir: t.TempDir()}} {
		cfg.Memory = memory
		if got := runLocal(t, cfg, 0).Capacity; got < memory/42 || got > memory/36 {
			t.Errorf("%+v: capacity %d", cfg, got)
		}
	}
	for _, cfg := range []Config{{Memory: 10}, {Capacity: dedup.MaxCapacity + 1}} {
		if _, err := Open(t.Context(), cfg); hint.Of(err) == "" {
			t.Errorf("%+v: got %v with no hint", cfg, err)
		}
	}
}
