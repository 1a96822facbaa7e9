package spill_test

import (
	"errors"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"testing"

	"github.com/urlsieve/urlsieve/internal/sys/spill"
)

// An odd record has padding, and a size that divides no block.
type odd struct {
	Wide   uint64
	Narrow uint8
	Rest   [9]byte
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// checkRoundTrip writes several sequences by turns to one file, and reads each back in every way.
func checkRoundTrip[T comparable](t *testing.T, draw func(*rand.Rand) T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, blockSize := range []int{64, 72, 1000, spill.MaxBlock} {
		scratch := must(spill.NewScratch(t.TempDir(), blockSize))
		defer scratch.Close()
		var want [4][]T // the last stays empty
		var writers [len(want)]*spill.Writer[T]
		for i := range writers {
			writers[i] = spill.NewWriter[T](scratch)
		}
		for range 400 {
			i, group := random.IntN(len(want)-1), make([]T, random.IntN(100))
			for j := range group {
				group[j] = draw(random)
			}
			if want[i] = append(want[i], group...); len(group) == 1 {
				writers[i].Add(group[0])
			} else if err := writers[i].Write(group); err != nil {
				t.Fatal(err)
			}
		}
		for i, writer := range writers {
			records := must(writer.Finish())
			var played, taken []T
			err := records.Play(func(block []T) error {
				played = append(played, block...)
				return nil
			})
			for reader := records.Reader(); !reader.Done(); {
				if n := random.IntN(int(min(reader.Left(), 200)) + 1); n == 1 {
					taken = append(taken, reader.Next())
				} else {
					taken = append(taken, reader.Take(n)...)
				}
			}
			if err != nil || scratch.Err() != nil || records.Len() != int64(len(want[i])) || !slices.Equal(played, want[i]) || !slices.Equal(taken, want[i]) {
				t.Errorf("blocks of %d: wrote %d records, played %d and took %d: %v", blockSize, len(want[i]), len(played), len(taken), err)
			}
		}
	}
}

func TestRecordsComeBackAsWritten(t *testing.T) {
	checkRoundTrip(t, func(r *rand.Rand) byte { return byte(r.Uint32()) })
	checkRoundTrip(t, func(r *rand.Rand) odd { return odd{r.Uint64(), uint8(r.Uint32()), [9]byte{8: byte(r.Uint32())}} })
}

func TestFailuresAreKept(t *testing.T) {
	if _, err := spill.NewScratch(filepath.Join(t.TempDir(), "missing"), 64); !errors.Is(err, spill.ErrScratch) {
		t.Errorf("in a missing folder: %v", err)
	}
	scratch := must(spill.NewScratch(t.TempDir(), 64))
	writer := spill.NewWriter[uint64](scratch)
	_ = writer.Write(make([]uint64, 100))
	records := must(writer.Finish())
	scratch.Close()
	if err := records.Play(func([]uint64) error { return nil }); !errors.Is(err, spill.ErrScratch) {
		t.Errorf("reading a closed file: %v", err)
	}
}
