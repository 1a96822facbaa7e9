package tune

import (
	"context"
	"math"
	"slices"

	"github.com/urlsieve/urlsieve/dedup"
)

var policies = [...]dedup.Policy{dedup.LRU, dedup.LFU, dedup.FIFO}

const (
	// maxSteps is how many capacities below the number of keys are tried: three powers of ten.
	maxSteps = 9
	// leastReplayed is the smallest set that can stand in for a larger one. In a smaller one, too
	// much depends on which popular keys the sample happens to hold.
	leastReplayed = 500
	// countMargin is six standard errors of an estimated number of keys.
	countMargin = 0.01
)

// A Forecast says what seen sets would make of a stream of keys.
type Forecast struct {
	Distinct int64
	// Counted says that Distinct is not an estimate.
	Counted bool
	// Share is the part of the keys that was replayed. If it is 1, every figure is exact.
	Share float64
	// Enough is a round capacity that holds every key. It may be more than a set can have.
	Enough int64
	Rungs  []Rung // by rising capacity
	// TooSmall lists the capacities that were asked for, but that the sample is too thin to predict.
	TooSmall []int

	budget int64
}

// A Rung is what happens at one capacity.
type Rung struct {
	Capacity int
	Outcomes [len(policies)]Outcome // indexed by policy
	Optimum  int64                  // the repeats that Belady's rule lets through, which no policy can better
}

// An Outcome is what one set costs, and how many repeats it lets through.
type Outcome struct {
	dedup.Options
	Repeats int64
}

// Forecast replays the sample at round capacities, up to one that is enough, and at those in also.
// If sets of budget bytes are too small for all keys, it tries those too.
func (s *Sample) Forecast(ctx context.Context, also []int, budget int64) (Forecast, error) {
	f := Forecast{Distinct: s.distinct(), Counted: s.keyLimit == everyHash, Share: 1, budget: budget}
	traced := s.tracedKeys()
	if s.traceLimit < everyHash {
		f.Share = float64(traced) / float64(f.Distinct)
	}
	if f.Enough = roundUp(f.Distinct); !f.Counted {
		f.Enough = roundUp(int64(float64(f.Distinct) * (1 + countMargin)))
	}
	oracle := newOracle(s.trace, len(s.hashes))
	for _, capacity := range f.capacities(also) {
		if f.isTooSmall(capacity) {
			f.TooSmall = append(f.TooSmall, capacity)
			continue
		}
		scaled := int(math.Round(float64(capacity) * f.Share))
		evicts := scaled < traced
		repeats := func(passed int) int64 {
			return min(int64(math.Round(float64(passed-traced)/f.Share)), s.rows-f.Distinct)
		}
		rung := Rung{Capacity: capacity}
		for _, policy := range policies {
			rung.Outcomes[policy].Options = dedup.Options{Capacity: capacity, Policy: policy}
			if !evicts {
				continue
			}
			if ctx.Err() != nil {
				return f, context.Cause(ctx)
			}
			passed, err := s.passed(dedup.Options{Capacity: scaled, Policy: policy})
			if err != nil {
				return f, err
			}
			rung.Outcomes[policy].Repeats = repeats(passed)
		}
		if evicts {
			rung.Optimum = repeats(oracle.passed(scaled))
		}
		f.Rungs = append(f.Rungs, rung)
	}
	return f, nil
}

func (f *Forecast) isTooSmall(capacity int) bool {
	return f.Share < 1 && int64(capacity) < f.Distinct && float64(capacity)*f.Share < leastReplayed
}

// capacities returns, in order, the last steps of 1, 2, 5, 10 and so on below the number of keys,
// a capacity that is enough, those that fill the budget, and those in also.
func (f *Forecast) capacities(also []int) []int {
	var steps []int
	for power := int64(1); power < f.Distinct; power *= 10 {
		for _, step := range [...]int64{power, 2 * power, 5 * power} {
			if step < f.Distinct && step <= dedup.MaxCapacity && !f.isTooSmall(int(step)) {
				steps = append(steps, int(step))
			}
		}
	}
	steps = append(steps[max(0, len(steps)-maxSteps):], also...)
	for _, policy := range policies {
		most := int64(dedup.Options{Policy: policy}.CapacityFor(f.budget))
		if step := int(most - most%roundUnit(most)); step > 0 && most < f.Enough && !f.isTooSmall(step) {
			steps = append(steps, step)
		}
	}
	if f.Enough > 0 && f.Enough <= dedup.MaxCapacity {
		steps = append(steps, int(f.Enough))
	}
	slices.Sort(steps)
	return slices.Compact(steps)
}

// roundUnit returns the power of ten whose multiples near n have only zeros after two digits.
func roundUnit(n int64) int64 {
	unit := int64(1)
	for n > 100*unit {
		unit *= 10
	}
	return unit
}

func roundUp(n int64) int64 {
	unit := roundUnit(n)
	return (n + unit - 1) / unit * unit
}

// tolerance is how many repeats Thrifty accepts, as a share of the distinct keys.
const tolerance = 0.01

// Thrifty returns the set of the least memory that keeps within tolerance or, if none within the
// budget does, the one that lets the fewest repeats through. It is false if none fits.
func (f *Forecast) Thrifty() (best Outcome, found bool) {
	excess := func(o Outcome) int64 { return max(0, o.Repeats-int64(tolerance*float64(f.Distinct))) }
	for _, rung := range f.Rungs {
		for _, o := range rung.Outcomes {
			if o.Bytes() > f.budget {
				continue
			}
			if !found || excess(o) < excess(best) || excess(o) == excess(best) && o.Bytes() < best.Bytes() {
				best, found = o, true
			}
		}
	}
	return best, found
}
