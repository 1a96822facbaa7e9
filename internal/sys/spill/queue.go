package spill

import (
	"bufio"
	"cmp"
	"container/heap"
	"os"
	"slices"

	"github.com/urlsieve/urlsieve/internal/sys/tempfile"
)

const (
	heapTickets, mostRuns = 32 << 10, 64
	queueBlock            = 8 << 10
	// QueueMemory is what a Queue takes, with the longest of its items.
	QueueMemory = 3 << 20
)

// A Ticket is an item's place in a Queue. The lowest Rank goes first, and of equals the earliest.
type Ticket struct {
	Rank int64
	Note uint32 // the caller's own

	size   uint32
	offset int64
}

func (t Ticket) compare(other Ticket) int {
	return cmp.Or(cmp.Compare(t.Rank, other.Rank), cmp.Compare(t.offset, other.offset))
}

// A Queue is a priority queue of any length, in fixed memory. Items lie in one file, in the order of their
// coming. Their tickets lie in a heap, which becomes a sorted run in another file whenever it is full.
//
// Its first error sticks, and leaves it empty.
type Queue struct {
	scratch *Scratch
	items   *os.File
	writer  *bufio.Writer
	size    int64
	item    []byte

	line
	len int64
}

// A line holds tickets.
type line struct {
	recent ticketHeap
	runs   []run
}

type run struct {
	first Ticket
	rest  *Reader[Ticket]
}

// NewQueue returns an empty queue in dir, which is gone once it is closed.
func NewQueue(dir string) (*Queue, error) {
	scratch, err := NewScratch(dir, queueBlock)
	if err != nil {
		return nil, err
	}
	items, err := tempfile.New(dir)
	if err != nil {
		scratch.Close()
		scratch.fail(err)
		return nil, scratch.err
	}
	return &Queue{scratch: scratch, items: items, writer: bufio.NewWriterSize(items, MaxBlock)}, nil
}

// Close removes the files.
func (q *Queue) Close() {
	q.scratch.Close()
	_ = q.items.Close()
}

// Err returns the first failure to write or read.
func (q *Queue) Err() error { return q.scratch.err }

// Len returns the number of items.
func (q *Queue) Len() int64 { return q.len }

// Push adds a copy of item.
func (q *Queue) Push(rank int64, note uint32, item []byte) {
	if _, err := q.writer.Write(item); err != nil {
		q.scratch.fail(err)
	}
	q.push(q.scratch, Ticket{rank, note, uint32(len(item)), q.size})
	q.size += int64(len(item))
	q.len++
}

// First returns the ticket of the item that Pop would return, or false if there is none.
func (q *Queue) First() (Ticket, bool) {
	if q.len == 0 || q.Err() != nil {
		return Ticket{}, false
	}
	first, _ := q.first()
	return first, true
}

// Pop removes the first item, which is valid until the next Pop. It returns false if there is none.
func (q *Queue) Pop() ([]byte, Ticket, bool) {
	if q.len == 0 || q.Err() != nil {
		return nil, Ticket{}, false
	}
	t := q.pop()
	q.len--
	var err error
	if t.offset+int64(t.size) > q.size-int64(q.writer.Buffered()) {
		err = q.writer.Flush()
	}
	q.item = slices.Grow(q.item[:0], int(t.size))[:t.size]
	if err == nil {
		_, err = q.items.ReadAt(q.item, t.offset)
	}
	if err != nil {
		q.scratch.fail(err)
	}
	return q.item, t, q.Err() == nil
}

// Rerank gives each item the rank that change returns.
func (q *Queue) Rerank(change func(Ticket) int64) {
	old := q.line
	q.line = line{}
	for left := q.len; left > 0 && q.Err() == nil; left-- {
		t := old.pop()
		t.Rank = change(t)
		q.push(q.scratch, t)
	}
}

func (l *line) push(s *Scratch, t Ticket) {
	l.recent = append(l.recent, t)
	if heap.Fix(&l.recent, len(l.recent)-1); len(l.recent) < heapTickets {
		return
	}
	slices.SortFunc(l.recent, Ticket.compare)
	l.addRun(Record(s, func(write func([]Ticket) error) error { return write(l.recent) }))
	if l.recent = l.recent[:0]; len(l.runs) == mostRuns {
		l.mergeShortRuns(s)
	}
}

// mergeShortRuns leaves the longer half alone, so that a ticket is copied only a few times.
func (l *line) mergeShortRuns(s *Scratch) {
	slices.SortFunc(l.runs, func(a, b run) int { return cmp.Compare(b.rest.Left(), a.rest.Left()) })
	short := line{runs: slices.Clone(l.runs[mostRuns/2:])}
	l.runs = l.runs[:mostRuns/2]
	l.addRun(Record(s, func(write func([]Ticket) error) (err error) {
		for one := make([]Ticket, 1); len(short.runs) > 0 && err == nil; err = write(one) {
			one[0] = short.pop()
		}
		return err
	}))
}

// addRun leaves a failure to the scratch.
func (l *line) addRun(sorted Records[Ticket], err error) {
	if err == nil {
		reader := sorted.Reader()
		l.runs = append(l.runs, run{reader.Next(), reader})
	}
}

// first returns the first ticket of a line that has one, and its run, or -1 for the heap.
func (l *line) first() (first Ticket, from int) {
	if from = -1; len(l.recent) > 0 {
		first = l.recent[0]
	} else {
		first, from = l.runs[0].first, 0
	}
	for i := range l.runs {
		if l.runs[i].first.compare(first) < 0 {
			first, from = l.runs[i].first, i
		}
	}
	return first, from
}

func (l *line) pop() Ticket {
	first, from := l.first()
	switch {
	case from < 0:
		heap.Pop(&l.recent)
	case l.runs[from].rest.Done():
		l.runs[from].rest.Close()
		l.runs = slices.Delete(l.runs, from, from+1)
	default:
		l.runs[from].first = l.runs[from].rest.Next()
	}
	return first
}

// A ticketHeap is pushed to by append and heap.Fix, and its Pop returns nothing, so that no ticket is boxed.
type ticketHeap []Ticket

func (h ticketHeap) Len() int           { return len(h) }
func (h ticketHeap) Less(i, j int) bool { return h[i].compare(h[j]) < 0 }
func (h ticketHeap) Swap(i, j int)      { h[i], h[j] = h[j], h[i] }
func (h *ticketHeap) Push(t any)        { *h = append(*h, t.(Ticket)) }
func (h *ticketHeap) Pop() any {
	*h = (*h)[:len(*h)-1]
	return nil
}
