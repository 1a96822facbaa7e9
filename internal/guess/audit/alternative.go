package audit

import (
	"bytes"
	"fmt"

	"github.com/urlsieve/urlsieve/dedup"
	"github.com/urlsieve/urlsieve/internal/hint"
	"github.com/urlsieve/urlsieve/internal/pipeline"
	"github.com/urlsieve/urlsieve/internal/rows"
	"github.com/urlsieve/urlsieve/normalize"
)

const (
	recentKeys = 1 << 15
	valueBits  = 1 << 21
	// After firstRows, only the rows that are dropped are looked at.
	firstRows = 100_000
)

// A comparison counts the dropped rows that an alternative tells apart from an earlier row with their key. What
// it forgets or confuses makes it count too few, so it raises no false alarm. Rows that an earlier run
// saw are never counted, since their alternative's value is not known.
type comparison struct {
	rows.Alternative
	recent *[recentKeys]sighting
	met    *[valueBits / 64]uint64 // a bit for each hash of a value
	value  []byte

	rows, skipped int // that were looked at, and dropped ones that were not
	keys, values  int // different ones
	lost          int
	firstLost     string
}

// A sighting is an earlier row, in hashes.
type sighting struct {
	key     uint64
	value   uint32
	dropped bool
}

func (c *comparison) watch(b *pipeline.Batch) {
	if c.recent == nil {
		c.recent, c.met = new([recentKeys]sighting), new([valueBits / 64]uint64)
	}
	// Looking is needless while too few rows were dropped to outdo the URLs, even if all of them differed.
	hopeless := c.rows >= firstRows && c.Outdoes != nil && !c.Outdoes(c.values+c.skipped, c.keys)
	for i, status := range b.Status {
		switch dropped := status == pipeline.Duplicate; {
		case !dropped && status != pipeline.Unique:
		case !dropped && c.rows >= firstRows:
			c.keys++
		case hopeless:
			c.skipped++
		default:
			c.look(b, i, dropped)
		}
	}
}

func (c *comparison) look(b *pipeline.Batch, i int, dropped bool) {
	c.rows++
	c.value = c.Field(c.value[:0], b.Raw(i))
	value := normalize.Trim(c.value)
	if c.Outdoes != nil && bytes.Contains(b.URL(i), value) { // a copy of its host or path
		value = nil
	}
	key, valueHash := hash(b.Identity(i)), hash(value)
	earlier := &c.recent[key%recentKeys]
	known := earlier.key == key
	if !known {
		if !dropped || c.rows <= firstRows {
			c.keys++
		}
		*earlier = sighting{key, uint32(valueHash), dropped}
	}
	if len(value) == 0 {
		return
	}
	differs := known && earlier.value != uint32(valueHash) && (dropped || earlier.dropped)
	if c.Outdoes == nil {
		valueHash ^= key >> 32 // the same rest of another URL is another page
	}
	if !c.isNew(valueHash) {
		return
	}
	c.values++
	if differs {
		if c.lost++; c.lost == 1 {
			c.firstLost = b.Place(i)
		}
	}
}

func (c *comparison) isNew(valueHash uint64) bool {
	word, bit := &c.met[valueHash%valueBits/64], uint64(1)<<(valueHash%64)
	isNew := *word&bit == 0
	*word |= bit
	return isNew
}

// hash has a fixed seed, so that the same input gets the same warning.
func hash(text []byte) uint64 { return dedup.Seed(0).Fingerprint(text).Lo }

func (c *comparison) warning() error {
	if c.lost == 0 || c.Outdoes != nil && !c.Outdoes(c.values, c.keys) {
		return nil
	}
	return hint.With(fmt.Errorf("%s: rows were dropped as repeats though they differ %s", c.firstLost, c.Where), "%s", c.Cure)
}
