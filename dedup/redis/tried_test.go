package redis

import (
	"testing"
	"time"

	"github.com/urlsieve/urlsieve/internal/dev/redistest"
)

func TestATryInVainHoldsOffTheRunsOfItsTime(t *testing.T) {
	t.Parallel()
	url, ctx := redistest.New(t).URL(), t.Context()
	join := func() *Set {
		s := open(t, url, Options{})
		must(t, s.Join(ctx))
		return s
	}
	first, beside, unjoined := join(), join(), open(t, url, Options{})
	expect(t, first, "abc", "CCC")
	time.Sleep(2 * tick)
	must(t, first.MarkTried(ctx, printsOf("a"), true))
	must(t, first.MarkTried(ctx, printsOf("b"), false))
	must(t, first.Commit(ctx)) // which never covers a mark
	later := join()
	expect(t, first, "ab", "SS")
	expect(t, beside, "ab", "FS")
	expect(t, later, "ab", "FS")
	expect(t, unjoined, "ab", "LL")

	must(t, first.Close())
	time.Sleep(aliveFor)
	expect(t, beside, "ab", "FS")
	expect(t, later, "a", "C")
	expect(t, unjoined, "b", "C")
}

func TestASlowdownIsShared(t *testing.T) {
	t.Parallel()
	for _, url := range []string{redistest.New(t).URL(), redistest.NewCluster(t)[0].URL()} {
		one, other, ctx := open(t, url, Options{}), open(t, url, Options{}), t.Context()
		for _, step := range []struct{ from, to, want time.Duration }{
			{0, 8, 8},
			{0, 4, 8}, // a milder refusal at the same time
			{4, 3, 8}, // a success at a pace that is past
			{8, 6, 6},
			{6, 0, 0},
			{0, 5, 5},
		} {
			must(t, one.SetSlowdown(ctx, "example.com", step.from*time.Minute, step.to*time.Minute))
			if _, got, err := other.TakeSlowed(ctx, "example.com", 0); err != nil || got != step.want*time.Minute {
				t.Fatalf("%+v: got %v, %v", step, got, err)
			}
		}
		if wait, err := one.Take(ctx, "example.com", 0); err != nil || wait < 7*time.Minute {
			t.Errorf("the first turn closed the host for %v, %v", wait, err)
		}
	}
}

func TestAStoredMarkIsRead(t *testing.T) {
	t.Parallel()
	server := redistest.New(t)
	s := open(t, server.URL(), Options{})
	must(t, s.Join(t.Context()))
	// Those of a run that is gone: failed and blocked in 2105, and failed in 2020.
	for letter, mark := range map[string]string{"a": "run-one\xff\x00\x00\x00\x00", "b": "run-one\xbf\x00\x00\x00\x00", "c": "run-one\xc0\x00\x00\x00\x02"} {
		server.Do(t, "set", s.prefix.entries(printsOf(letter))[0], mark)
	}
	expect(t, s, "abc", "FSC")
}
