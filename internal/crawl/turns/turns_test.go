package turns

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"
	"time"
)

type page struct {
	host         string
	listed, last int // days from 1; last is 0 until its first turn
}

var dayOne = time.Date(2026, 1, 1, 3, 0, 0, 0, time.UTC)

// runDay gives so many turns, and returns the pages that had them. A run that is timed is not told their number.
func runDay(t *testing.T, list []*page, day, turns int, isTimed bool) (fetched []*page) {
	t.Helper()
	limit, runTime := int64(turns), time.Duration(0)
	if isTimed {
		limit, runTime = 0, 6*time.Hour
	}
	line, err := Open(t.TempDir(), runTime)
	if err != nil {
		t.Fatal(err)
	}
	defer line.Close()
	for i, p := range list {
		var last time.Time
		if p.last > 0 {
			last = dayOne.AddDate(0, 0, p.last)
		}
		line.Join([]byte(p.host), last, []byte(strconv.Itoa(i)))
	}
	line.Complete(limit)
	for range min(turns, len(list)) {
		item, _ := line.Next()
		i, err := strconv.Atoi(string(item))
		if err != nil {
			t.Fatal(err, line.Err())
		}
		list[i].last, fetched = day, append(fetched, list[i])
	}
	return fetched
}

// A list grows by 1% a day, at random places, and each run has turns for a third of it.
func TestFourteenDailyRuns(t *testing.T) {
	const runs, size = 3, 1200
	for seed, smallPercent := range []int{0, 2, 5, 8, 15, 30, 50, 75} {
		for _, isTimed := range []bool{false, true} {
			t.Run(fmt.Sprintf("%d%% on small hosts, timed %v", smallPercent, isTimed), func(t *testing.T) {
				random := rand.New(rand.NewPCG(uint64(seed), 26))
				var list []*page
				grow := func(day, pages int) {
					for range pages {
						p := &page{host: "huge.example.com", listed: day}
						if random.IntN(100) < smallPercent {
							p.host = fmt.Sprintf("h%d.example.com", random.IntN(1+random.IntN(2*smallPercent)))
						}
						list = slices.Insert(list, random.IntN(len(list)+1), p)
					}
				}
				grow(1, size)
				for day := 1; day <= 14; day++ {
					runDay(t, list, day, (len(list)+runs-1)/runs, isTimed)
					for _, p := range list {
						waited := day - max(p.last, p.listed-1)
						if waited >= runs+1 {
							t.Fatalf("after day %d, %+v has gone without a turn for %d runs", day, *p, waited)
						}
						knowsItsTurns := !isTimed || day > 1
						if waited > 0 && p.host != "huge.example.com" && smallPercent <= 8 && knowsItsTurns {
							t.Fatalf("on day %d, %+v missed its daily visit", day, *p)
						}
					}
					grow(day+1, size/100)
				}
			})
		}
	}
}

func TestWithNoHugeHostTheLongestWaitGoesFirst(t *testing.T) {
	var list []*page
	for i, last := range []int{3, 0, 1, 2, 0, 1, 3, 2} {
		list = append(list, &page{host: strconv.Itoa(i / 2), listed: i, last: last})
	}
	var got []int
	for _, p := range runDay(t, list, 4, 5, false) {
		got = append(got, p.listed)
	}
	if want := []int{1, 4, 2, 5, 3}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}
