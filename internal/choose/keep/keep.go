// Package keep picks one row of each key and counts the key's rows, exactly and in fixed memory.
//
// Each row's fingerprint and rank are dealt to parts on disk. Once the input has ended, each part is
// judged in memory, or dealt again if its keys do not fit there.
package keep

import (
	"cmp"
	"context"
	"encoding/binary"

	"github.com/urlsieve/urlsieve/dedup"
	"github.com/urlsieve/urlsieve/internal/sys/spill"
)

// A Rule says which row of a key wins.
type Rule uint8

// The rules. Under Max and Min a tie goes to the earlier row.
const (
	First Rule = iota
	Last
	Max
	Min
)

// IsRanked reports whether the rule compares cells.
func (r Rule) IsRanked() bool { return r >= Max }

// Options describe a Chooser.
type Options struct {
	Rule    Rule
	Memory  int64 // bytes; buffers of about a mebibyte come on top
	TempDir string
}

// A Chooser takes rows through Add, and after Finish gives their results through Read. It is not
// safe for concurrent use.
type Chooser struct {
	judge   judge
	deal    *deal
	results *spill.Merger[byte]
}

// New returns an empty Chooser, which must be closed.
func New(options Options) (*Chooser, error) {
	c := &Chooser{judge: newJudge(options)}
	var err error
	if c.deal, err = newDeal(options, spill.MaxParts); err != nil {
		return nil, err
	}
	return c, nil
}

// Entries are rows that are ready for Add. They can be made on any goroutine.
type Entries struct {
	records []byte
	ends    []uint32
}

// Reset empties e, and keeps its memory unless a long rank has swollen it.
func (e *Entries) Reset() {
	const kept = 1 << 20
	if e.records, e.ends = e.records[:0], e.ends[:0]; cap(e.records) > kept {
		e.records = nil
	}
}

// A record is a fingerprint, the size of a rank in one byte, and the rank. A size that needs more is
// longRank and 4 more bytes.
const (
	printSize = 16
	longRank  = 0xff
)

// Append adds a row. Its rank comes from AppendRank, or is empty if the rule needs none.
func (e *Entries) Append(p dedup.Fingerprint, rank []byte) {
	e.records = appendRecord(e.records, p, rank)
	e.ends = append(e.ends, uint32(len(e.records)))
}

func appendRecord(dst []byte, p dedup.Fingerprint, rank []byte) []byte {
	dst = binary.LittleEndian.AppendUint64(binary.LittleEndian.AppendUint64(dst, p.Hi), p.Lo)
	if dst = append(dst, byte(min(len(rank), longRank))); len(rank) >= longRank {
		dst = binary.LittleEndian.AppendUint32(dst, uint32(len(rank)))
	}
	return append(dst, rank...)
}

func printOf(record []byte) dedup.Fingerprint {
	return dedup.Fingerprint{Hi: binary.LittleEndian.Uint64(record), Lo: binary.LittleEndian.Uint64(record[8:])}
}

// readRecord returns a rank that is valid until r is used again.
func readRecord(r *spill.Reader[byte]) (p dedup.Fingerprint, rank []byte) {
	head := r.Take(printSize + 1)
	p, size := printOf(head), int(head[printSize])
	switch size {
	case 0:
		return p, nil
	case longRank:
		size = int(binary.LittleEndian.Uint32(r.Take(4)))
	}
	return p, r.Take(size)
}

// Add takes the next rows.
func (c *Chooser) Add(e *Entries) error {
	start := uint32(0)
	for _, end := range e.ends {
		c.deal.add(e.records[start:end])
		start = end
	}
	return c.deal.Err()
}

// Finish ends the input, and judges it.
func (c *Chooser) Finish(ctx context.Context) (err error) {
	c.results, err = c.judge.judgeParts(ctx, c.deal)
	return err
}

// Read fills results with those of the next rows: 0 for a row that lost, and for a winner the number
// of rows that its key has.
func (c *Chooser) Read(results []uint64) error {
	for i := range results {
		results[i] = readResult(c.results.Next())
	}
	return c.deal.Err()
}

// readResult reads a varint.
func readResult(r *spill.Reader[byte]) (result uint64) {
	for shift := 0; ; shift += 7 {
		b := r.Next()
		if result |= uint64(b&0x7f) << shift; b < 0x80 {
			return result
		}
	}
}

// Close releases its memory and temporary files.
func (c *Chooser) Close() {
	if c.results != nil {
		c.results.Close()
	}
	c.deal.close()
}

// A deal is records on their way into parts.
type deal struct {
	*spill.Split
	dealer *spill.Dealer[byte]
	route  *spill.Writer[uint8]
	rows   int64
}

func newDeal(options Options, parts int64) (*deal, error) {
	split, err := spill.NewSplit(options.TempDir, parts, options.Memory)
	if err != nil {
		return nil, err
	}
	dealer, err := spill.NewDealer[byte](split)
	if err != nil {
		split.Close()
		return nil, err
	}
	return &deal{Split: split, dealer: dealer, route: spill.NewWriter[uint8](split.Scratch)}, nil
}

func (d *deal) add(record []byte) {
	part := d.PartOf(printOf(record))
	_ = d.dealer.Parts[part].Write(record) // Err tells
	d.route.Add(part)
	d.rows++
}

func (d *deal) finish() (parts []spill.Records[byte], route spill.Records[uint8], err error) {
	route, routeErr := d.route.Finish()
	parts, err = d.dealer.Finish()
	return parts, route, cmp.Or(routeErr, err)
}

func (d *deal) close() {
	d.dealer.Close()
	d.Close()
}
