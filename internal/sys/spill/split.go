package spill

import (
	"cmp"
	"math/bits"
	"math/rand/v2"

	"github.com/urlsieve/urlsieve/dedup"
	"github.com/urlsieve/urlsieve/internal/sys/mem"
)

// MaxParts is the most parts that a split has.
const MaxParts = 256

// A Split deals records to parts by their fingerprints, so that equal ones meet in one part. Each
// part is then answered alone, and the answers are merged back into the order of the records. Sorted
// runs would need a second sort for that, and a table on disk a seek for each record.
type Split struct {
	*Scratch
	parts int
	// The salts are the split's own, so a part that is still too large splits evenly again.
	saltA, saltB uint64
}

// NewSplit returns a split into the given number of parts, or MaxParts if that is less. One Dealer or
// Merger of it takes at most the given memory, or a page for each part.
func NewSplit(dir string, parts, memory int64) (*Split, error) {
	const page = 4 << 10
	parts = min(parts, MaxParts)
	scratch, err := NewScratch(dir, int(min(max(memory/parts/page, 1)*page, MaxBlock)))
	if err != nil {
		return nil, err
	}
	return &Split{scratch, int(parts), rand.Uint64(), rand.Uint64()}, nil
}

// PartOf returns the part that p belongs to.
func (s *Split) PartOf(p dedup.Fingerprint) uint8 {
	hi, lo := bits.Mul64(p.Hi^s.saltA, p.Lo^s.saltB)
	part, _ := bits.Mul64(hi^lo, uint64(s.parts))
	return uint8(part)
}

// forEachPart returns what with makes of a buffer for each part.
func forEachPart[T any](s *Split, arena *mem.Arena, with func(part int, block []byte) T) ([]T, error) {
	all, err := mem.Make[byte](arena, s.parts*s.blockSize)
	if err != nil {
		return nil, err
	}
	made := make([]T, s.parts)
	for i := range made {
		made[i] = with(i, all[i*s.blockSize:][:s.blockSize])
	}
	return made, nil
}

// A Dealer writes records for each part of a split.
type Dealer[T any] struct {
	Parts []Writer[T]
	arena mem.Arena
}

// NewDealer returns a dealer, which must be finished or closed.
func NewDealer[T any](s *Split) (d *Dealer[T], err error) {
	d = &Dealer[T]{}
	d.Parts, err = forEachPart(s, &d.arena, func(_ int, block []byte) Writer[T] { return writerWith[T](s.Scratch, block) })
	return d, err
}

// Finish returns the parts, and closes the dealer.
func (d *Dealer[T]) Finish() (parts []Records[T], err error) {
	defer d.Close()
	for i := range d.Parts {
		t, failure := d.Parts[i].Finish()
		parts, err = append(parts, t), cmp.Or(err, failure)
	}
	return parts, err
}

// Close releases the dealer's memory.
func (d *Dealer[T]) Close() {
	d.Parts = nil
	d.arena.Free()
}

// A Merger reads the parts' parts of answers in the order in which their records were dealt.
type Merger[T any] struct {
	parts []Reader[T]
	route *Reader[uint8]
	arena mem.Arena
}

// NewMerger returns a merger, which must be closed. The route names the part of each record.
func NewMerger[T any](s *Split, answers []Records[T], route Records[uint8]) (m *Merger[T], err error) {
	m = &Merger[T]{route: route.Reader()}
	m.parts, err = forEachPart(s, &m.arena, func(part int, block []byte) Reader[T] { return Reader[T]{rest: answers[part], block: block} })
	return m, err
}

// Next returns the reader whose turn it is. The caller takes one answer from it.
func (m *Merger[T]) Next() *Reader[T] { return &m.parts[m.route.Next()] }

// Close releases the merger's memory.
func (m *Merger[T]) Close() {
	m.parts = nil
	m.arena.Free()
}
