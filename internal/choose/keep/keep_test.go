package keep

import (
	"context"
	"errors"
	"fmt"
	"math/big"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/urlsieve/urlsieve/dedup"
)

func rankOf(cell string) []byte {
	rank, _ := AppendRank(nil, []byte(cell))
	return rank
}

func TestNumbersCompareByAllTheirDigits(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	pick := func(choices ...string) string { return choices[random.IntN(len(choices))] }
	number := func() string {
		return pick("", "", "-", "+") + pick("0", "00", "1", "10", "012", "9007199254740992", "9007199254740993") +
			pick("", "", ".", ".0", ".5", ".50", ".05", ".55") + pick("", "", "e1", "E-2", "e+16", "e-400")
	}
	for range 20_000 {
		a, b := number(), number()
		x, _ := new(big.Rat).SetString(a)
		y, _ := new(big.Rat).SetString(b)
		if Max.beats(rankOf(a), rankOf(b)) != (x.Cmp(y) > 0) || Min.beats(rankOf(a), rankOf(b)) != (x.Cmp(y) < 0) {
			t.Fatalf("%s and %s are out of order", a, b)
		}
	}
}

func TestKindsOfCells(t *testing.T) {
	for want, cells := range map[Kind][]string{
		Empty:  {"", " \t"},
		Number: {"7", " 7 ", "-.5", "1.", "1E6"},
		Text:   {"-", ".", "e5", "1e", "1,200", "1.2.3", "NaN", "Inf", "0x10", "2026-01-05", "12 kB", "1e1234567890"},
	} {
		for _, cell := range cells {
			if _, got := AppendRank(nil, []byte(cell)); got != want {
				t.Errorf("%q is of kind %d, want %d", cell, got, want)
			}
		}
	}
}

func enter(t *testing.T, options Options, keys []int, cells []string) *Chooser {
	options.TempDir = t.TempDir()
	c, err := New(options)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(c.Close)
	var entries Entries
	for i, key := range keys {
		entries.Append(dedup.Seed(1).Fingerprint(fmt.Append(nil, key)), rankOf(cells[i]))
	}
	if err := c.Add(&entries); err != nil {
		t.Fatal(err)
	}
	return c
}

func TestResultsInAnyMemory(t *testing.T) {
	for _, c := range []struct {
		name             string
		rows, keys, long int
		memory           int64
	}{
		{"no rows", 0, 1, 0, 1 << 20},
		{"parts of many blocks", 100_000, 20_000, 0, 1 << 20},
		{"splits within splits", 2000, 700, 0, 1},
		{"one key that no split can part", 3000, 1, 0, 1},
		{"ranks that outgrow a block and the memory", 400, 150, 9000, 20_000},
	} {
		t.Run(c.name, func(t *testing.T) {
			random := rand.New(rand.NewPCG(3, 4))
			keys, cells := make([]int, c.rows), make([]string, c.rows)
			winners, want := map[int]int{}, make([]uint64, c.rows)
			for i := range keys {
				keys[i], cells[i] = random.IntN(c.keys), fmt.Sprint(strings.Repeat("x", 1+random.IntN(c.long+1)), random.IntN(50))
				if winner, known := winners[keys[i]]; !known || cells[i] > cells[winner] {
					winners[keys[i]] = i
				}
			}
			for _, key := range keys {
				want[winners[key]]++
			}
			chooser, got := enter(t, Options{Rule: Max, Memory: c.memory}, keys, cells), make([]uint64, c.rows)
			if err := chooser.Finish(t.Context()); err != nil {
				t.Fatal(err)
			}
			if err := chooser.Read(got); err != nil || !slices.Equal(got, want) {
				t.Errorf("the results differ; %v", err)
			}
			if chooser.Read(make([]uint64, 1)) == nil {
				t.Error("got more results than there were rows")
			}
		})
	}
}

func TestFinishStopsWithItsContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if err := enter(t, Options{Memory: 1 << 20}, []int{1}, []string{""}).Finish(ctx); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
