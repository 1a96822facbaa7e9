package dedup

import (
	"cmp"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
	"testing/synctest"
	"time"
	"unsafe"
)

var policies = []Policy{LRU, LFU, FIFO}

// setModel states the policies as plainly as it can: the entries are in order of recency (or of
// arrival, under FIFO), and the victim is the first of those with the fewest uses.
type setModel struct {
	Options
	entries   []Entry
	evicted   int64
	nextPurge int64
}

func byUses(a, b Entry) int { return cmp.Compare(a.Uses, b.Uses) }

func (m *setModel) expired(e Entry) bool {
	return m.TTL > 0 && time.Since(time.UnixMilli(e.Time)) >= m.TTL
}

func (m *setModel) find(p Fingerprint) int {
	return slices.IndexFunc(m.entries, func(e Entry) bool { return e.Print == p })
}

func (m *setModel) delete(p Fingerprint) (Entry, Verdict) {
	i := m.find(p)
	if i < 0 {
		return Entry{}, New
	}
	e := m.entries[i]
	if m.entries = slices.Delete(m.entries, i, i+1); m.expired(e) {
		return e, New
	}
	return e, Seen
}

func (m *setModel) sift(p Fingerprint) Verdict {
	if i := m.find(p); i >= 0 && m.Policy == FIFO && !m.expired(m.entries[i]) {
		return Seen
	}
	e, verdict := m.delete(p)
	if verdict == New {
		m.makeRoom()
		e = Entry{Print: p, Uses: 1, Tentative: m.Tentative}
		if m.needMarks() {
			e.Time = time.Now().UnixMilli()
		}
	} else if m.Policy == LFU && e.Uses < maxUses {
		e.Uses++
	}
	m.entries = append(m.entries, e)
	return verdict
}

func (m *setModel) makeRoom() {
	if now := time.Now().UnixMilli(); len(m.entries) == m.Capacity && now >= m.nextPurge {
		m.nextPurge = now + m.TTL.Milliseconds()/purgesPerTTL + 1
		m.entries = slices.DeleteFunc(m.entries, m.expired)
	}
	if len(m.entries) == m.Capacity {
		if _, verdict := m.delete(slices.MinFunc(m.entries, byUses).Print); verdict == Seen {
			m.evicted++
		}
	}
}

func (m *setModel) all() []Entry {
	return slices.DeleteFunc(slices.SortedStableFunc(slices.Values(m.entries), byUses), m.expired)
}

func newTestSet(t testing.TB, options Options) *Set {
	t.Helper()
	set, err := NewSet(options)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(set.Close)
	return set
}

func printOf(id int) Fingerprint {
	return Fingerprint{Hi: uint64(id) * 0xd6e8feb86659fd93, Lo: uint64(id)}
}

func TestSetFollowsModel(t *testing.T) {
	spellings := map[string]func(int) Fingerprint{
		"spread":     printOf,
		"one bucket": func(id int) Fingerprint { return Fingerprint{uint64(id), uint64(id)} },
	}
	for _, policy := range policies {
		for _, capacity := range []int{1, 2, 9, 16, 100, 300} {
			for _, options := range []Options{{}, {TTL: 100 * time.Second, Tentative: true}} {
				options.Capacity, options.Policy = capacity, policy
				for name, spell := range spellings {
					t.Run(fmt.Sprintf("%v/%d/%v/%s", policy, capacity, options.TTL, name), func(t *testing.T) {
						synctest.Test(t, func(t *testing.T) { checkSet(t, options, spell) })
					})
				}
			}
		}
	}
}

func checkSet(t *testing.T, options Options, spell func(int) Fingerprint) {
	random := rand.New(rand.NewPCG(2, uint64(options.Capacity)))
	set, model := newTestSet(t, options), setModel{Options: options}
	for step := range 120 {
		prints := make([]Fingerprint, random.IntN(5*stride))
		for i := range prints {
			prints[i] = spell(random.IntN(1 + random.IntN(4*options.Capacity+2)))
		}
		got, want := make([]Verdict, len(prints)), make([]Verdict, len(prints))
		switch random.IntN(12) {
		case 0:
			set.Delete(prints, got)
			for i, p := range prints {
				_, want[i] = model.delete(p)
			}
		case 1:
			set.Confirm(prints)
			for _, p := range prints {
				if i := model.find(p); i >= 0 && options.needMarks() {
					model.entries[i].Time, model.entries[i].Tentative = time.Now().UnixMilli(), false
				}
			}
		case 2:
			entries := slices.Collect(set.All())
			set.Clear()
			set.Restore(entries)
			model.entries = slices.DeleteFunc(model.entries, model.expired)
		default:
			set.Sift(prints, got)
			for i, p := range prints {
				want[i] = model.sift(p)
			}
		}
		if !slices.Equal(got, want) {
			t.Fatalf("step %d: verdicts\n%v, want\n%v", step, got, want)
		}
		checkOrder(t, set, model.all(), random)
		if set.Evicted() != model.evicted || set.Len() != len(model.entries) {
			t.Fatalf("step %d: evicted %d and holds %d, want %d and %d",
				step, set.Evicted(), set.Len(), model.evicted, len(model.entries))
		}
		time.Sleep(time.Duration(random.IntN(1+random.IntN(20))) * time.Second)
	}
}

// checkOrder looks at all of the eviction order, at its start, or not at all, since looking
// renumbers a set's stamps.
func checkOrder(t *testing.T, set *Set, want []Entry, random *rand.Rand) {
	t.Helper()
	var got []Entry
	switch random.IntN(3) {
	case 0:
		return
	case 1:
		got = slices.Collect(set.All())
	case 2:
		want = want[:min(len(want), 1+random.IntN(len(want)+1))]
		for entry := range set.All() {
			if got = append(got, entry); len(got) == len(want) {
				break
			}
		}
	}
	if !slices.Equal(got, want) {
		t.Fatalf("eviction order\n%v, want\n%v", got, want)
	}
}

// Far-apart stamps would take a sweep for each window between them, and this test for ever.
func TestOrderSpansLongGaps(t *testing.T) {
	set := newTestSet(t, Options{Capacity: 3})
	for id := range 5 {
		set.Sift([]Fingerprint{printOf(id)}, make([]Verdict, 1))
		set.line.clock += 1<<50 - 1
	}
	want := []Entry{{Print: printOf(2), Uses: 1}, {Print: printOf(3), Uses: 1}, {Print: printOf(4), Uses: 1}}
	if got := slices.Collect(set.All()); !slices.Equal(got, want) {
		t.Errorf("got %v", got)
	}
}

func TestLFUCountStopsAtItsMost(t *testing.T) {
	set := newTestSet(t, Options{Capacity: 2, Policy: LFU})
	prints := append(slices.Repeat([]Fingerprint{printOf(1), printOf(2)}, maxUses+5), printOf(1), printOf(3))
	set.Sift(prints, make([]Verdict, len(prints)))
	got := slices.Collect(set.All())
	if len(got) != 2 || got[0].Print != printOf(3) || got[1].Print != printOf(1) || got[1].Uses != maxUses {
		t.Errorf("got %v", got)
	}
}

func TestRestoreSortsByUses(t *testing.T) {
	set := newTestSet(t, Options{Capacity: 9, Policy: LFU})
	var entries []Entry
	for id, uses := range []uint16{7, 2, 9, 5, 1, 5} {
		entries = append(entries, Entry{Print: printOf(id), Uses: uses})
	}
	set.Restore(entries)
	set.Restore(entries[5:])
	slices.SortStableFunc(entries, byUses)
	if got := slices.Collect(set.All()); !slices.Equal(got, entries) {
		t.Errorf("got %v, want %v", got, entries)
	}
}

func TestFillStopsBeforeEvicting(t *testing.T) {
	const capacity = 50_000
	set := newTestSet(t, Options{Capacity: capacity})
	prints := make([]Fingerprint, 3*capacity)
	for i := range prints {
		prints[i] = printOf(i / 2)
	}
	verdicts := make([]Verdict, len(prints))
	if n := set.Fill(prints, verdicts); n != 2*capacity || set.Evicted() != 0 {
		t.Fatalf("judged %d and evicted %d", n, set.Evicted())
	}
	if !slices.Equal(verdicts[:2*capacity], slices.Repeat([]Verdict{New, Seen}, capacity)) {
		t.Error("wrong verdicts")
	}
}

func TestSiftAllocatesNothing(t *testing.T) {
	for _, policy := range policies {
		set := newTestSet(t, Options{Capacity: 10_000, Policy: policy, TTL: time.Hour})
		prints, verdicts, id := make([]Fingerprint, 3000), make([]Verdict, 3000), 0
		allocations := testing.AllocsPerRun(10, func() {
			for i := range prints {
				prints[i] = printOf(id / 2)
				id++
			}
			set.Sift(prints, verdicts)
		})
		if allocations > 0 {
			t.Errorf("%v: %v allocations a batch", policy, allocations)
		}
	}
}

func TestBytes(t *testing.T) {
	for _, options := range []Options{{}, {Policy: FIFO, TTL: time.Hour}, {Policy: LFU, KeepTimes: true}} {
		options.Capacity = 1_000_000
		s := newTestSet(t, options)
		taken := cap(s.nodes)*int(unsafe.Sizeof(s.nodes[0])) + cap(s.index)*int(unsafe.Sizeof(s.index[0])) +
			cap(s.marks)*int(unsafe.Sizeof(s.marks[0])) + (cap(s.lastWith)+cap(s.line.queue))*4
		if options.Bytes() != int64(taken) || taken > 40*options.Capacity+257<<10 {
			t.Errorf("%+v: says %d bytes and takes %d", options, options.Bytes(), taken)
		}
		if got := options.CapacityFor(options.Bytes()); got != options.Capacity {
			t.Errorf("%+v: CapacityFor gives %d", options, got)
		}
		if got := options.CapacityFor(10); got != 0 {
			t.Errorf("%+v: 10 bytes hold %d", options, got)
		}
	}
}

func TestNewSetRefusesBadOptions(t *testing.T) {
	for _, options := range []Options{{}, {Capacity: -1}, {Capacity: 1, Policy: 3}, {Capacity: 1, TTL: -1}} {
		if _, err := NewSet(options); err == nil {
			t.Errorf("%+v was accepted", options)
		}
	}
	if _, err := NewSet(Options{Capacity: MaxCapacity + 1}); !errors.Is(err, ErrTooLarge) {
		t.Errorf("got %v", err)
	}
}
