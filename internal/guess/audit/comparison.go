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
	mostPlaces = 6
	recentKeys = 1 << 14
	valueBits  = 1 << 20

	// The first rows are all looked at, and after them one in lookEvery. Each lost value pays for
	// more, so that a run which loses URLs is followed closely, and one that does not costs little.
	firstRows, lookEvery, rowsPerLoss = 50_000, 256, 256
	// After its first rows, a file is searched for URLs in new places in one row of probeEvery. Few of
	// the rows that have a second URL are taken apart.
	firstProbes, probeEvery, firstParses, parseEvery = 1 << 14, 256, 200, 64
)

// losses counts, for each other place in the rows, the values that only dropped rows had. What it forgets
// or confuses makes it count too few, so it raises no false alarm. A row that an earlier run saw is never
// counted, since the other values of that run's row are not known.
type losses struct {
	places []*comparison
	passes [recentKeys]sighting // of rows that passed; the value is the row's number among those looked at
	urls   bitmap               // the keys of those

	rows, looked, passed int // all; those that were looked at; those of them that passed
	credit, parses       int
	settled              error // the doubt of a place that is watched no more
	key, value, valueKey []byte
}

// A comparison is the account of one place.
type comparison struct {
	rows.Alternative
	inFile bool // the file being read has the place
	since  int  // the number of the row that was to be looked at when it first had a URL, or 0
	recent [recentKeys]sighting
	met    bitmap

	lost      int
	firstLost string
}

// A sighting is an earlier row, in hashes.
type sighting struct {
	key     uint64
	value   uint32
	dropped bool
}

type bitmap [valueBits / 64]uint64

func (m *bitmap) has(hash uint64) bool { return m[hash%valueBits/64]&(1<<(hash%64)) != 0 }

func (m *bitmap) add(hash uint64) { m[hash%valueBits/64] |= 1 << (hash % 64) }

// hash has a fixed seed, so that the same input gets the same warning.
func hash(text []byte) uint64 { return dedup.Seed(0).Fingerprint(text).Lo }

// turnTo goes on with the accounts of the places that the next file has too.
func (l *losses) turnTo(layout *rows.Layout) {
	for _, c := range l.places {
		c.inFile = false
	}
	for _, a := range layout.Alternatives {
		l.watch(a, 0)
	}
}

func (l *losses) watch(a rows.Alternative, since int) {
	spare := -1
	for i, c := range l.places {
		if c.Where == a.Where {
			if !c.inFile {
				c.Alternative, c.inFile = a, true
			}
			return
		} else if !c.inFile {
			spare = i
		}
	}
	switch {
	case len(l.places) < mostPlaces:
		l.places, l.credit = append(l.places, &comparison{Alternative: a, inFile: true, since: since}), firstRows
	case spare >= 0:
		l.settled, l.places[spare] = l.warning(), &comparison{Alternative: a, inFile: true, since: since}
	}
}

func (l *losses) write(b *pipeline.Batch) {
	elsewhere, before := b.File.Layout.Elsewhere, l.rows
	l.rows += b.Len()
	if elsewhere == nil && len(l.places) == 0 {
		return
	}
	l.credit = min(firstRows, l.credit+l.rows/lookEvery-before/lookEvery)
	var step int
	for i := 0; i < b.Len(); i += step {
		isFirst := before+i < firstProbes
		if step = 1; !isFirst && (len(l.places) == 0 || l.credit <= 0) {
			step = probeEvery - (before+i)%probeEvery
		}
		if status := b.Status[i]; status != pipeline.Unique && status != pipeline.Duplicate {
			continue
		}
		if elsewhere != nil && (isFirst || (before+i)%probeEvery == 0) {
			l.probe(b.Raw(i), b.URL(i), elsewhere)
		}
		if isFirst || len(l.places) > 0 && l.credit > 0 {
			l.credit--
			l.look(b, i)
		}
	}
}

// probe begins to watch the places in which a row has a second URL.
func (l *losses) probe(raw, url []byte, elsewhere func([]byte) []rows.Alternative) {
	count := func(text []byte) int { return bytes.Count(text, []byte(":/")) + bytes.Count(text, []byte(`:\/`)) }
	if count(raw) <= count(url) {
		return
	}
	if l.parses++; l.parses <= firstParses || l.parses%parseEvery == 0 {
		for _, a := range elsewhere(raw) {
			l.watch(a, l.looked+1)
		}
	}
}

func (l *losses) look(b *pipeline.Batch, i int) {
	var err error
	if l.key, err = rows.Judge().AppendKey(l.key[:0], b.URL(i)); err != nil {
		return
	}
	url := hash(l.key)
	for _, cell := range b.File.Also {
		l.key = cell(append(l.key, '\n'), b.Raw(i))
	}
	key, dropped := hash(l.key), b.Status[i] == pipeline.Duplicate
	if l.looked++; !dropped {
		l.passed++
		l.passes[key%recentKeys] = sighting{key: key, value: uint32(l.looked)}
		l.urls.add(url)
	}
	for _, c := range l.places {
		if c.inFile && l.isLost(c, b, i, key, dropped) {
			if l.credit += rowsPerLoss; c.lost == 0 {
				c.firstLost = b.Place(i)
			}
			c.lost++
		}
	}
}

// isLost reports whether row i has a value that is new, and that an earlier row with its key lacked.
func (l *losses) isLost(c *comparison, b *pipeline.Batch, i int, key uint64, dropped bool) bool {
	l.value = c.Field(l.value[:0], b.Raw(i))
	value := normalize.Trim(l.value)
	if !c.AnyText && len(value) > 0 && value[0] != '/' {
		var err error
		if l.valueKey, err = rows.Judge().AppendKey(l.valueKey[:0], value); err != nil || bytes.Contains(b.URL(i), value) { // a copy of its host
			l.valueKey = l.valueKey[:0]
		}
		value = l.valueKey
	}
	valueHash, earlier, passed := hash(value), &c.recent[key%recentKeys], l.passes[key%recentKeys]
	differs := earlier.value != uint32(valueHash) && (dropped || earlier.dropped)
	if earlier.key != key {
		differs = dropped && passed.key == key && int(passed.value) < c.since
		*earlier = sighting{key, uint32(valueHash), dropped}
	}
	if len(value) == 0 || l.urls.has(valueHash) {
		return false
	}
	if c.AnyText {
		valueHash ^= key >> 32 // the same rest of another URL is another page
	}
	isNew := !c.met.has(valueHash)
	c.met.add(valueHash)
	return isNew && differs
}

// warning names the place that lost most.
func (l *losses) warning() error {
	var worst *comparison
	for _, c := range l.places {
		if c.lost > 0 && c.IsMany(c.lost, l.passed) && (worst == nil || c.lost > worst.lost) {
			worst = c
		}
	}
	if worst == nil || l.settled != nil {
		return l.settled
	}
	return hint.With(fmt.Errorf("%s: rows were dropped as repeats though they differ %s", worst.firstLost, worst.Where), "%s", worst.Cure)
}
