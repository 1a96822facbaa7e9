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
	"time"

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

func TestCellsInRisingOrder(t *testing.T) {
	// The cells of a line are equal.
	rising := strings.Split(`soon
2025-12
2025-12-31T23:59:59.999999999999Z
2026-01-01|2026/1/1|2025-12-31T24:00Z|2025-12-31 19:00:00-05|2026-01-01T00:00:00.000+00:00
2026-01-01T11:00:00+02:00|2026-01-01t09:00z|2026-01-01 9:00:00 UTC|20260101T143000+0530|2026-01-01T10:00+01:00[Europe/Paris]
2026-01-01T10:00:00Z|2026-01-01 10:00:00|2026-01-01 11:00:00 +0100 CET|2026-01-01T10|2026-01-01 10:00 AM
2026-01-01T10:00:00.05Z
2026-01-01T10:00:00.5Z|2026-01-01 10:00:00,500
2026-01-01 12:30:00 PM|2026-01-01T12:30
2026-01-01 1:00 pm|2026-01-01T13:00
2026-21
9.5%|0.095
10.1 %`, "\n")
	for i, earlier := range rising {
		for j, later := range rising {
			for a := range strings.SplitSeq(earlier, "|") {
				for b := range strings.SplitSeq(later, "|") {
					if Max.beats(rankOf(b), rankOf(a)) != (j > i) {
						t.Errorf("%s and %s are out of order", a, b)
					}
				}
			}
		}
	}
}

func TestInstantsCompareAsTimesDo(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	instant := func() time.Time {
		zone := time.FixedZone("", (random.IntN(97)-48)*15*60)
		return time.Date(2024, 2, 29, 12*random.IntN(3), 0, random.IntN(2), 25e7*random.IntN(4), time.UTC).In(zone)
	}
	for range 5000 {
		a, b := instant(), instant()
		x, y := rankOf(a.Format(time.RFC3339Nano)), rankOf(b.Format("2006-01-02 15:04:05.000000 -0700"))
		if Max.beats(x, y) != a.After(b) || Min.beats(x, y) != a.Before(b) {
			t.Fatalf("%v and %v are out of order", a, b)
		}
	}
}

func TestKindsOfCells(t *testing.T) {
	for want, cells := range map[Kind][]string{
		Empty:  {"", " \t", "NULL", "n/a", "NaT", `\N`, "NaN", "-", "None", "#N/A", "0000-00-00 00:00:00"},
		Number: {"7", " 7 ", "-.5", "1.", "1E6", "9.5%", "-3 %"},
		Date:   {"2026-01-05", "2026-01", "2026-02-30", "20260105T1000Z", "2026/1/5 9:30"},
		Text:   {"%", ".", "nullable", "5/1/2026", "e5", "1e", "1,200", "1.2.3", "Inf", "0x10", "12 kB", "1e1234567890"},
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
