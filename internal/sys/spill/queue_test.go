package spill

import (
	"encoding/binary"
	"math/rand/v2"
	"slices"
	"testing"
)

func openQueue(t *testing.T) *Queue {
	t.Helper()
	q, err := NewQueue(t.TempDir())
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(q.Close)
	return q
}

func TestQueueGivesTheLowestRankAndThenTheEarliest(t *testing.T) {
	const ranks = 50
	q, random := openQueue(t), rand.New(rand.NewPCG(1, 2))
	var model [ranks][]uint32
	pop := func() {
		rank := slices.IndexFunc(model[:], func(items []uint32) bool { return len(items) > 0 })
		item, ticket, ok := q.Pop()
		if !ok || ticket.Rank != int64(rank) || binary.LittleEndian.Uint32(item) != model[rank][0] || ticket.Note != model[rank][0] {
			t.Fatalf("got %v %+v %v, want item %d of rank %d", item, ticket, ok, model[rank][0], rank)
		}
		model[rank] = model[rank][1:]
	}
	for i := range uint32(3 * heapTickets) {
		rank := random.IntN(ranks)
		model[rank] = append(model[rank], i)
		if q.Push(int64(rank), i, binary.LittleEndian.AppendUint32(nil, i)); random.IntN(10) == 0 {
			pop()
		}
	}
	q.Rerank(func(t Ticket) int64 { return ranks - 1 - t.Rank })
	slices.Reverse(model[:])
	for q.Len() > 0 {
		pop()
	}
	if _, _, ok := q.Pop(); ok || q.Err() != nil || len(slices.Concat(model[:]...)) > 0 {
		t.Errorf("at the end: %v, %v", ok, q.Err())
	}
}

func TestMergedRunsKeepTheirOrder(t *testing.T) {
	q := openQueue(t)
	var want []int64
	for i := range int64(mostRuns) {
		var tickets []Ticket
		for n := range 1 + i*20 {
			tickets, want = append(tickets, Ticket{Rank: n*mostRuns + i}), append(want, n*mostRuns+i)
		}
		q.addRun(Record(q.scratch, func(write func([]Ticket) error) error { return write(tickets) }))
	}
	if q.mergeShortRuns(q.scratch); len(q.runs) != mostRuns/2+1 {
		t.Errorf("%d runs are left", len(q.runs))
	}
	var got []int64
	for len(q.runs) > 0 {
		got = append(got, q.pop().Rank)
	}
	if slices.Sort(want); !slices.Equal(got, want) {
		t.Errorf("got %d tickets, want %d in order", len(got), len(want))
	}
}

func TestQueueThatCannotWriteSaysSo(t *testing.T) {
	q := openQueue(t)
	q.Push(0, 0, []byte("item"))
	q.items.Close()
	if _, _, ok := q.Pop(); ok || q.Err() == nil {
		t.Errorf("got %v, %v", ok, q.Err())
	}
}
