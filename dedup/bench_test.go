package dedup

import (
	"encoding/binary"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
)

// BenchmarkSift judges 10 million prints drawn by a power law, of which about 3 million differ.
func BenchmarkSift(b *testing.B) {
	const rows, batch = 10_000_000, 3000
	random := rand.New(rand.NewPCG(1, 1))
	trace := make([]Fingerprint, rows)
	var key [8]byte
	for i := range trace {
		u := random.Float64()
		binary.LittleEndian.PutUint64(key[:], uint64(0.6*rows*u*u*u*u*u))
		trace[i] = Seed(1).Fingerprint(key[:])
	}
	verdicts := make([]Verdict, batch)
	for _, policy := range policies {
		for _, capacity := range []int{1_000_000, 5_000_000} {
			b.Run(fmt.Sprintf("%v/%d", policy, capacity), func(b *testing.B) {
				for b.Loop() {
					set := newTestSet(b, Options{Capacity: capacity, Policy: policy})
					for prints := range slices.Chunk(trace, batch) {
						set.Sift(prints, verdicts)
					}
					set.Close()
				}
				b.ReportMetric(float64(b.Elapsed())/float64(b.N)/rows, "ns/row")
			})
		}
	}
}
