// Package turns says whose turn it is when a run cannot fetch all the URLs that are due.
//
// Those that never had a turn go first, and then those that have waited longest. A list that takes k runs
// is thus gone through in k. To allow it one run more frees some turns in each. If a host is huge, those go
// to the smallest hosts, which then need not wait for it.
package turns

import (
	"maps"
	"math"
	"slices"
	"time"

	"github.com/zeebo/xxh3"

	"github.com/urlsieve/urlsieve/internal/sys/spill"
)

const (
	// Hosts that share a counter count as one, and so as larger than they are.
	hostCounters = 1 << 18
	// Memory is what a Line takes.
	Memory = spill.QueueMemory + hostCounters*4

	// The ranks of the others are the times of their last turns.
	neverRank, smallRank = math.MinInt64 + 1, math.MinInt64

	slotsPerRun = 32
)

// A Line holds the URLs that wait for a turn. It is not safe for concurrent use.
type Line struct {
	queue *spill.Queue
	due   int64
	sizes []uint32 // the URLs that are due, by host

	// latest counts the turns of about the last run, by slots of time.
	latest       map[int64]int64
	slot, newest int64
}

// Open returns an empty line in tempDir. runTime is how long a run may last, or 0.
func Open(tempDir string, runTime time.Duration) (*Line, error) {
	queue, err := spill.NewQueue(tempDir)
	if err != nil {
		return nil, err
	}
	l := &Line{queue: queue, sizes: make([]uint32, hostCounters)}
	if runTime > 0 {
		l.latest, l.slot = map[int64]int64{}, max(runTime.Milliseconds()/slotsPerRun, 1)
	}
	return l, nil
}

// Close removes the line's files.
func (l *Line) Close() { l.queue.Close() }

// Err returns the first failure of those files, after which the line is empty.
func (l *Line) Err() error { return l.queue.Err() }

// Len returns the number of URLs that wait.
func (l *Line) Len() int64 { return l.queue.Len() }

// Count is for a URL that is due, and has its turn without waiting.
func (l *Line) Count(host []byte) { l.count(host) }

func (l *Line) count(host []byte) uint32 {
	counter := uint32(xxh3.Hash(host) % hostCounters)
	l.sizes[counter] = min(l.sizes[counter], math.MaxUint32-1) + 1
	l.due++
	return counter
}

// Join adds a URL, for which item stands. lastTurn is zero if it never had one.
func (l *Line) Join(host []byte, lastTurn time.Time, item []byte) {
	rank := int64(neverRank)
	if !lastTurn.IsZero() {
		rank = lastTurn.UnixMilli()
		l.noteTurn(rank)
	}
	l.queue.Push(rank, l.count(host), item)
}

func (l *Line) noteTurn(millis int64) {
	if l.latest == nil {
		return
	}
	slot := millis / l.slot
	if slot > l.newest {
		l.newest = slot
		for old := range l.latest {
			if old < slot-slotsPerRun {
				delete(l.latest, old)
			}
		}
	}
	if slot >= l.newest-slotsPerRun {
		l.latest[slot]++
	}
}

// A Claim is why it is a URL's turn.
type Claim uint8

// The claims, the strongest first.
const (
	SmallHost Claim = iota
	NeverFetched
	LongestWait
)

func claimOf(t spill.Ticket) Claim {
	switch t.Rank {
	case smallRank:
		return SmallHost
	case neverRank:
		return NeverFetched
	}
	return LongestWait
}

// First returns the claim of the next URL, or false if none waits.
func (l *Line) First() (Claim, bool) {
	t, ok := l.queue.First()
	return claimOf(t), ok
}

// Next removes the next URL, and returns its item, which is valid until the next call.
func (l *Line) Next() (item []byte, ok bool) {
	item, _, ok = l.queue.Pop()
	return item, ok
}

// Complete says that no more URLs will join, and lets the small hosts go first. limit is the most turns
// that the run gives, or 0.
func (l *Line) Complete(limit int64) {
	var lastRun int64
	for _, turns := range l.latest {
		lastRun += turns
	}
	turns, most := limit, limit
	if lastRun > 0 && (limit == 0 || lastRun < limit) {
		turns, most = lastRun, lastRun+lastRun/10 // runs differ
	}
	largest := l.largestSmallHost(turns, most)
	if largest == 0 {
		return
	}
	l.queue.Rerank(func(t spill.Ticket) int64 {
		if l.sizes[t.Note] <= largest {
			return smallRank
		}
		return t.Rank
	})
}

// largestSmallHost returns the most URLs that a host may have due and still go first, or 0 if none does.
// A run gives so many turns, or up to most.
func (l *Line) largestSmallHost(turns, most int64) (largest uint32) {
	if turns == 0 || l.due <= turns {
		return 0
	}
	var ordinary int64
	dueBySize := map[uint32]int64{}
	for _, size := range l.sizes {
		if isHuge := int64(size) > turns/2; size > 0 && !isHuge {
			dueBySize[size] += int64(size)
			ordinary += int64(size)
		}
	}
	if ordinary == l.due {
		return 0
	}
	// What is taken from each run must leave the others their turns within runs+1.
	runs := (l.due + most - 1) / most
	spare := ((runs+1)*turns - l.due) / runs
	if ordinary > spare {
		spare /= 2 // some must wait anyway, so the other half is left for the list to grow by
	}
	for _, size := range slices.Sorted(maps.Keys(dueBySize)) {
		if spare -= dueBySize[size]; spare < 0 {
			break
		}
		largest = size
	}
	return largest
}
