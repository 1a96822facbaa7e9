package caps

import (
	"math/bits"
	"unsafe"

	"github.com/urlsieve/urlsieve/internal/sys/mem"
)

// A table holds counters where their groups' hashes point, or just behind, so that one read of memory
// finds nearly any of them. The chains of a keytable take several, and every row would wait for those.
type table struct {
	slots  []slot // at least a third are free
	len    int
	room   int // counters that fit before it must grow
	memory mem.Arena
}

// A slot knows its group by 95 bits. low is odd, or 0 if the slot is free.
type slot struct {
	high  uint64
	low   uint32
	count int32
}

// counterBytes covers a slot and a half, and the smaller table that is still held while one grows.
const counterBytes = 2 * int64(unsafe.Sizeof(slot{}))

func newTable() *table { return &table{slots: make([]slot, 1)} }

func (t *table) home(high uint64) int {
	i, _ := bits.Mul64(high, uint64(len(t.slots)))
	return int(i)
}

// slotOf returns the slot of a group, or the free one that it would take.
func (t *table) slotOf(high uint64, low uint32) *slot {
	for i := t.home(high); ; {
		if s := &t.slots[i]; s.high == high && s.low == low || s.low == 0 {
			return s
		}
		if i++; i == len(t.slots) {
			i = 0
		}
	}
}

// find returns nil for a group that has no counter. A counter is valid until the next add.
func (t *table) find(group Group) *int32 {
	if s := t.slotOf(group.Hi, uint32(group.Lo)|1); s.low != 0 {
		return &s.count
	}
	return nil
}

// add makes a counter for a group that has none, in a table that has fewer than most.
func (t *table) add(group Group, most int) (*int32, error) {
	if t.len == t.room {
		if err := t.grow(most); err != nil {
			return nil, err
		}
	}
	s := t.slotOf(group.Hi, uint32(group.Lo)|1)
	s.high, s.low = group.Hi, uint32(group.Lo)|1
	t.len++
	return &s.count, nil
}

// grow doubles the room, by steps that end at most.
func (t *table) grow(most int) error {
	grown := table{len: t.len, room: most}
	for grown.room/2 > t.room {
		grown.room /= 2
	}
	var err error
	if grown.slots, err = mem.Make[slot](&grown.memory, grown.room+grown.room/2+1); err != nil {
		return err
	}
	for _, s := range t.slots {
		if s.low != 0 {
			*grown.slotOf(s.high, s.low) = s
		}
	}
	t.memory.Free()
	*t = grown
	return nil
}

// touch reads the home of every so many groups. No read depends on another, so they overlap.
func (t *table) touch(groups []Group, every int) (sum uint32) {
	for i := 0; i < len(groups); i += every {
		sum += t.slots[t.home(groups[i].Hi)].low
	}
	return sum
}

func (t *table) clear() {
	clear(t.slots)
	t.len = 0
}

func (t *table) close() {
	t.memory.Free()
	*t = *newTable()
}
