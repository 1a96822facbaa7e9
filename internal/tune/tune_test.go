package tune

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"

	"github.com/urlsieve/urlsieve/dedup"
)

// A stream lists keys by number.
type stream []int

func streamOf(rows int, key func(row int, random *rand.Rand) int) stream {
	random, keys := rand.New(rand.NewPCG(1, 2)), make(stream, rows)
	for row := range keys {
		keys[row] = key(row, random)
	}
	return keys
}

func powerLaw(keys float64) func(int, *rand.Rand) int {
	return func(_ int, random *rand.Rand) int { return int(keys * math.Pow(random.Float64(), 4)) }
}

func keyText(dst []byte, key int) []byte {
	return strconv.AppendInt(append(dst[:0], "https://example.com/"...), int64(key), 10)
}

func (keys stream) into(s *Sample) *Sample {
	var text []byte
	for _, key := range keys {
		text = keyText(text, key)
		s.Add(text)
	}
	return s
}

func (keys stream) distinct() int64 {
	return int64(len(slices.Compact(slices.Sorted(slices.Values(keys)))))
}

func (keys stream) prints() []dedup.Fingerprint {
	prints := make([]dedup.Fingerprint, len(keys))
	var text []byte
	for i, key := range keys {
		text = keyText(text, key)
		prints[i] = dedup.Seed(7).Fingerprint(text)
	}
	return prints
}

// rowsOut runs all of a stream through a set of the full size.
func rowsOut(t *testing.T, prints []dedup.Fingerprint, options dedup.Options) int64 {
	set, err := dedup.NewSet(options)
	if err != nil {
		t.Fatal(err)
	}
	defer set.Close()
	set.Sift(prints, make([]dedup.Verdict, len(prints)))
	return int64(set.Len()) + set.Evicted()
}

// beladyRowsOut follows Belady's rule to the letter.
func (keys stream) beladyRowsOut(capacity int) (count int64) {
	var held []int
	for row, key := range keys {
		if slices.Contains(held, key) {
			continue
		}
		if count++; len(held) < capacity {
			held = append(held, key)
			continue
		}
		wait := func(key int) uint { return uint(slices.Index(keys[row:], key)) } // never is longest
		victim := 0
		for i := range held {
			if wait(held[i]) > wait(held[victim]) {
				victim = i
			}
		}
		held[victim] = key
	}
	return count
}

func forecast(t *testing.T, s *Sample, budget int64, also ...int) Forecast {
	t.Helper()
	f, err := s.Forecast(t.Context(), also, budget)
	if err != nil {
		t.Fatal(err)
	}
	return f
}

func (f *Forecast) rungCapacities() (capacities []int) {
	for _, rung := range f.Rungs {
		capacities = append(capacities, rung.Capacity)
	}
	return capacities
}

func TestSmallInputsAreExact(t *testing.T) {
	for size := range 60 {
		keys := streamOf(5*size, powerLaw(float64(size)))
		f := forecast(t, keys.into(newSample(64, 512)), math.MaxInt64, 3, 7)
		if f.Distinct != keys.distinct() || !f.Counted || f.Share != 1 {
			t.Fatalf("%v: %+v", keys, f)
		}
		for _, rung := range f.Rungs {
			if got, want := f.Distinct+rung.Optimum, keys.beladyRowsOut(rung.Capacity); got != want {
				t.Fatalf("%v: the optimum at %d is %d rows, want %d", keys, rung.Capacity, got, want)
			}
			for _, o := range rung.Outcomes {
				if got, want := f.Distinct+o.Repeats, rowsOut(t, keys.prints(), o.Options); got != want {
					t.Fatalf("%v: %+v gives %d rows, want %d", keys, o.Options, got, want)
				}
			}
		}
	}
}

// The sample here is a sixteenth of the real one, so its errors are four times as large.
func TestSampleAgreesWithRealSets(t *testing.T) {
	const rows = 300_000
	for name, key := range map[string]func(int, *rand.Rand) int{
		"power law":   powerLaw(200_000),
		"loop":        func(row int, _ *rand.Rand) int { return row % 70_000 },
		"moving":      func(row int, random *rand.Rand) int { return row/3 + random.IntN(20_000) },
		"one hot key": func(row int, random *rand.Rand) int { return row % 2 * random.IntN(100_000) },
	} {
		keys := streamOf(rows, key)
		f, prints := forecast(t, keys.into(newSample(maxKeys/16, maxRows/16)), math.MaxInt64), keys.prints()
		if f.Counted || f.Share > 0.5 || len(f.Rungs) < 4 || f.Enough < keys.distinct() {
			t.Fatalf("%s: %+v, for %d keys", name, f, keys.distinct())
		}
		for _, rung := range []Rung{f.Rungs[0], f.Rungs[len(f.Rungs)-2]} {
			for _, o := range rung.Outcomes {
				got, want := f.Distinct+o.Repeats, rowsOut(t, prints, o.Options)
				if math.Abs(float64(got)/float64(want)-1) > 0.02 || o.Repeats < rung.Optimum {
					t.Errorf("%s: %+v gives %d rows, want %d; the optimum is %d repeats", name, o, got, want, rung.Optimum)
				}
			}
		}
	}
}

func TestThinningKeepsTheWholeHistoryOfEachKeyLeft(t *testing.T) {
	keys := streamOf(20_000, powerLaw(10_000))
	whole := keys.into(newSample(1<<14, len(keys)))
	for _, size := range [][2]int{{64, 20_000}, {1 << 14, 300}, {128, 300}} {
		s := keys.into(newSample(size[0], size[1]))
		history := func(of *Sample) (hashes []uint64) {
			for _, id := range of.trace {
				if of.hashes[id] < s.traceLimit {
					hashes = append(hashes, of.hashes[id])
				}
			}
			return hashes
		}
		if got := history(s); len(got) == 0 || len(got) != len(s.trace) || !slices.Equal(got, history(whole)) {
			t.Errorf("size %v: the trace of %d rows is not that of its keys", size, len(s.trace))
		}
		if cap(s.hashes) != size[0] || cap(s.trace) != size[1] {
			t.Errorf("size %v grew to %d and %d", size, cap(s.hashes), cap(s.trace))
		}
	}
}

func TestEndlessRepeatsLeaveTheCountExact(t *testing.T) {
	for _, distinct := range []int{1, 40} {
		keys := streamOf(50_000, func(row int, _ *rand.Rand) int { return row % distinct })
		f := forecast(t, keys.into(newSample(64, 512)), math.MaxInt64, 1)
		if f.Distinct != int64(distinct) || !f.Counted || !slices.Equal(f.rungCapacities(), []int{distinct}) ||
			slices.Contains(f.TooSmall, 1) != (distinct > 1) {
			t.Errorf("%d keys: %+v", distinct, f)
		}
	}
}

func TestNoRepeatsAreMadeUp(t *testing.T) {
	keys := streamOf(50_000, func(row int, _ *rand.Rand) int { return row })
	f := forecast(t, keys.into(newSample(1<<13, 1<<13)), math.MaxInt64)
	if f.Distinct > int64(len(keys)) || len(f.Rungs) < 3 {
		t.Fatalf("%+v", f)
	}
	for _, rung := range f.Rungs {
		if rung.Optimum != 0 || slices.ContainsFunc(rung.Outcomes[:], func(o Outcome) bool { return o.Repeats != 0 }) {
			t.Errorf("%+v", rung)
		}
	}
}

func TestThrifty(t *testing.T) {
	// Each of 12,345 keys comes twice, 700 keys apart.
	var keys stream
	for key := range 12_345 {
		keys = append(keys, key, max(0, key-700))
	}
	s := keys.into(newSample(1<<14, len(keys)))

	f := forecast(t, s, math.MaxInt64)
	if want := []int{20, 50, 100, 200, 500, 1000, 2000, 5000, 10_000, 13_000}; !slices.Equal(f.rungCapacities(), want) {
		t.Errorf("capacities %v, want %v", f.rungCapacities(), want)
	}
	// A repeat renews its key under LRU, which then needs twice the room.
	if got, _ := f.Thrifty(); got != (Outcome{Options: dedup.Options{Capacity: 1000, Policy: dedup.FIFO}}) {
		t.Errorf("with any budget: %+v", got)
	}
	f = forecast(t, s, dedup.Options{Capacity: 755}.Bytes())
	if got, _ := f.Thrifty(); got != (Outcome{Options: dedup.Options{Capacity: 750, Policy: dedup.FIFO}}) {
		t.Errorf("with room for 755: %+v", got)
	}
	f = forecast(t, s, 1)
	if got, found := f.Thrifty(); found {
		t.Errorf("with room for none: %+v", got)
	}
}

func TestForecastEndsWithItsContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := (stream{1, 2, 1}).into(newSample(4, 4)).Forecast(ctx, nil, math.MaxInt64); !errors.Is(err, context.Canceled) {
		t.Errorf("error %v", err)
	}
}
