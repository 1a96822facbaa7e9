// Package caps counts the rows that a run lets through, in all and for each group of keys.
package caps

import (
	"math"

	"github.com/urlsieve/urlsieve/dedup"
	"github.com/urlsieve/urlsieve/internal/choose/facet"
)

// A Cap lets through at most Rows rows for each value of a facet.
type Cap struct {
	Per  facet.Facet
	Rows int
}

// MaxRows is the highest cap.
const MaxRows = math.MaxInt32

// Options describe a Counter.
type Options struct {
	Caps     []Cap
	Limit    int64 // rows in all; 0 is no limit
	Counters int   // groups that each cap remembers
}

// CountersFor returns how many counters fit in the given memory.
func CountersFor(bytes int64) int { return int(bytes / counterBytes) }

// A Counter decides by the order of the rows alone. Only AppendGroups is safe for concurrent use.
type Counter struct {
	caps []counters
	left int64
	seed dedup.Seed
	err  error

	touched uint32 // keeps the reads of Expect from being compiled away
}

// New returns a Counter at zero, which must be closed.
func New(options Options) *Counter {
	b := &Counter{left: options.Limit, seed: dedup.NewSeed()}
	if b.left == 0 {
		b.left = math.MaxInt64
	}
	for _, c := range options.Caps {
		b.caps = append(b.caps, counters{Cap: c, room: max(options.Counters/2, 1), recent: newTable(), older: newTable()})
	}
	return b
}

// A Group stands for the value of a facet. The zero value is no group, and has no cap.
type Group = dedup.Fingerprint

// Kinds returns the number of groups that a key is in.
func (b *Counter) Kinds() int { return len(b.caps) }

// AppendGroups appends the group of key under each cap. It uses, and may grow, the scratch.
func (b *Counter) AppendGroups(dst []Group, key []byte, scratch *[]byte) []Group {
	for i := range b.caps {
		var group Group
		if value := b.caps[i].Per.Of(key, scratch); len(value) > 0 {
			group = b.seed.Fingerprint(value)
		}
		dst = append(dst, group)
	}
	return dst
}

// Expect fetches the counters of many rows' groups into the processor's caches, side by side. Take
// would wait for each in turn.
func (b *Counter) Expect(groups []Group) {
	for i := range min(len(b.caps), len(groups)) {
		b.touched += b.caps[i].recent.touch(groups[i:], len(b.caps))
	}
}

// Take counts a row, and reports true, if the limit and all of its groups have room for it.
func (b *Counter) Take(groups []Group) bool {
	if b.left == 0 || b.err != nil {
		return false
	}
	for i, group := range groups {
		if c := &b.caps[i]; group != (Group{}) {
			if count := b.countOf(c, group, false); count != nil && int(*count) >= c.Rows {
				return false
			}
		}
	}
	b.add(groups, 1)
	return true
}

// Refund takes back a row that Take counted.
func (b *Counter) Refund(groups []Group) { b.add(groups, -1) }

func (b *Counter) add(groups []Group, rows int32) {
	b.left -= int64(rows)
	for i, group := range groups {
		if group == (Group{}) {
			continue
		}
		if count := b.countOf(&b.caps[i], group, true); count != nil {
			*count = max(*count+rows, 0)
		}
	}
}

// Left returns how many more rows the limit allows.
func (b *Counter) Left() int64 { return b.left }

// Err returns the failure to get memory, if any, since which Take has refused all rows.
func (b *Counter) Err() error { return b.err }

// Forgotten returns how many counters were dropped for lack of room. Their groups began anew.
func (b *Counter) Forgotten() (forgotten int64) {
	for i := range b.caps {
		forgotten += b.caps[i].forgotten
	}
	return forgotten
}

// Close releases the counters' memory.
func (b *Counter) Close() {
	for i := range b.caps {
		b.caps[i].recent.close()
		b.caps[i].older.close()
	}
}

// The counters of a cap lie in two tables. A group that is used moves to the recent one, and when
// that is full, the groups that are still only in the older one are forgotten.
type counters struct {
	Cap
	room          int // in each table
	recent, older *table
	moved         int // of the older groups
	forgotten     int64
}

// countOf returns nil for a group that has no counter, unless it is to create one.
func (b *Counter) countOf(c *counters, group Group, create bool) *int32 {
	if b.err != nil {
		return nil
	}
	if count := c.recent.find(group); count != nil {
		return count
	}
	var earlier int32
	if count := c.older.find(group); count != nil {
		earlier = *count
		c.moved++
	} else if !create {
		return nil
	}
	if c.recent.len == c.room {
		c.forgotten += int64(c.older.len - c.moved)
		c.recent, c.older, c.moved = c.older, c.recent, 0
		c.recent.clear()
	}
	var count *int32
	if count, b.err = c.recent.add(group, c.room); count != nil {
		*count = earlier
	}
	return count
}
