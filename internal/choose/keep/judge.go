package keep

import (
	"cmp"
	"context"
	"encoding/binary"
	"errors"

	"github.com/urlsieve/urlsieve/internal/choose/keytable"
	"github.com/urlsieve/urlsieve/internal/sys/mem"
	"github.com/urlsieve/urlsieve/internal/sys/spill"
)

// A standing is what is known of a key so far.
type standing struct {
	rows   uint64
	winner int64 // its place in the part
	// The winner's rank lies in judge.ranks, where rankRoom bytes are set aside for it.
	rankStart          int
	rankSize, rankRoom uint32
}

var keyBytes = keytable.EntryBytes[standing](keytable.Quick)

// A judge holds either its table or the buffers of one split, never both.
type judge struct {
	Options
	maxKeys, maxRanks int

	table *keytable.Map[standing]
	ranks []byte
	arena mem.Arena
}

func newJudge(options Options) judge {
	j := judge{Options: options, table: keytable.New[standing](keytable.Quick)}
	const mostRanks = 1 << 30
	if options.Rule.IsRanked() {
		j.maxRanks = int(min(options.Memory/3, mostRanks))
	}
	j.maxKeys = int(max((options.Memory-int64(j.maxRanks))/keyBytes, 1))
	return j
}

func (j *judge) dropTable() {
	j.table.Close()
	j.ranks = nil
	j.arena.Free()
}

// judgeParts returns the results of all that was dealt.
func (j *judge) judgeParts(ctx context.Context, d *deal) (*spill.Merger[byte], error) {
	defer j.dropTable()
	parts, route, err := d.finish()
	if err != nil {
		return nil, err
	}
	for i, part := range parts {
		parts[i], err = spill.Record(d.Scratch, func(visit func([]byte) error) error {
			out := resultWriter{visit: visit}
			return cmp.Or(j.judgePart(ctx, part, &out), out.flush(), d.Err())
		})
		if err != nil {
			return nil, err
		}
	}
	j.dropTable()
	return spill.NewMerger(d.Split, parts, route)
}

var errOverflow = errors.New("the keys do not fit in memory")

// lookEvery is the number of rows between two looks at the context.
const lookEvery = 1 << 16

func (j *judge) judgePart(ctx context.Context, part spill.Records[byte], out *resultWriter) error {
	if part.Len() == 0 {
		return nil
	}
	read, err := j.findWinners(ctx, part)
	if errors.Is(err, errOverflow) {
		return j.dealAgain(ctx, part, 2*part.Len()/read+2, out)
	}
	if err != nil {
		return err
	}
	r := part.Reader()
	defer r.Close()
	for place := int64(0); !r.Done(); place++ {
		p, _ := readRecord(r)
		if s := j.table.Find(p); s != nil && s.winner == place {
			out.add(s.rows)
		} else {
			out.add(0)
		}
	}
	return nil
}

// findWinners fills the table, and returns about how many bytes of the part it read.
func (j *judge) findWinners(ctx context.Context, part spill.Records[byte]) (read int64, err error) {
	if j.ranks == nil {
		if j.ranks, err = mem.Make[byte](&j.arena, j.maxRanks); err != nil {
			return 0, err
		}
	}
	j.ranks = j.ranks[:0]
	j.table.Clear()
	r := part.Reader()
	defer r.Close()
	for place := int64(0); !r.Done(); place++ {
		if place%lookEvery == 0 && ctx.Err() != nil {
			return read, context.Cause(ctx)
		}
		p, rank := readRecord(r)
		read += int64(printSize + len(rank))
		s := j.table.Find(p)
		wins := s == nil || j.Rule == Last || len(rank) > 0 && j.Rule.beats(rank, j.ranks[s.rankStart:][:s.rankSize])
		if s == nil {
			if j.table.Len() == j.maxKeys {
				return read, errOverflow
			}
			if s, err = j.table.Add(p); err != nil {
				return read, err
			}
		}
		s.rows++
		if wins {
			if s.winner = place; len(rank) > 0 && !j.keepRank(s, rank) {
				return read, errOverflow
			}
		}
	}
	return read, nil
}

// keepRank reports whether there was room. A key that is alone always has it, as no split would help.
func (j *judge) keepRank(s *standing, rank []byte) bool {
	if len(rank) > int(s.rankRoom) {
		room := max(len(rank), 2*int(s.rankRoom)) // so that ever longer ranks waste no more than they use
		if len(j.ranks)+room > j.maxRanks && j.table.Len() > 1 {
			return false
		}
		s.rankStart, s.rankRoom = len(j.ranks), uint32(room)
		j.ranks = append(j.ranks, make([]byte, room)...)
	}
	s.rankSize = uint32(copy(j.ranks[s.rankStart:], rank))
	return true
}

func (j *judge) dealAgain(ctx context.Context, part spill.Records[byte], parts int64, out *resultWriter) error {
	j.dropTable()
	d, err := newDeal(j.Options, parts)
	if err != nil {
		return err
	}
	defer d.close()
	var record []byte
	r := part.Reader()
	for !r.Done() && (d.rows%lookEvery != 0 || ctx.Err() == nil) {
		p, rank := readRecord(r)
		record = appendRecord(record[:0], p, rank)
		d.add(record)
	}
	r.Close()
	if ctx.Err() != nil {
		return context.Cause(ctx)
	}
	results, err := j.judgeParts(ctx, d)
	if err != nil {
		return err
	}
	defer results.Close()
	for range d.rows {
		out.add(readResult(results.Next()))
	}
	return d.Err()
}

// A resultWriter gathers results, as varints, for a temporary file.
type resultWriter struct {
	visit  func([]byte) error
	buffer [512]byte
	used   int
}

func (w *resultWriter) add(result uint64) {
	if w.used > len(w.buffer)-binary.MaxVarintLen64 {
		_ = w.flush() // the last flush fails too
	}
	w.used += binary.PutUvarint(w.buffer[w.used:], result)
}

func (w *resultWriter) flush() error {
	used := w.used
	w.used = 0
	return w.visit(w.buffer[:used])
}
