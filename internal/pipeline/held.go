package pipeline

import (
	"encoding/binary"
	"errors"
	"math/rand/v2"

	"github.com/zeebo/xxh3"

	"github.com/urlsieve/urlsieve/internal/choose/caps"
	"github.com/urlsieve/urlsieve/internal/hint"
	"github.com/urlsieve/urlsieve/internal/sys/spill"
)

// heldRows is what the first pass leaves to the replay: a note on every row from the first batch that
// has a held one, and the rows themselves if the input cannot be read again.
type heldRows struct {
	before   int64 // rows that reached the sinks in the first pass
	waiting  int64 // rows whose status is held
	lastFile int   // the number of the last file that the first pass came to

	scratch *spill.Scratch
	notes   *spill.Writer[note]
	groups  *spill.Writer[caps.Group] // of the waiting rows, if there is the caps
	spool   *spool                    // nil if the input is repeatable
}

// A note is a row's status after the first pass, and a check by which to know the row again.
type note struct {
	check  [4]byte
	status Status
}

var checkSeed = rand.Uint64()

// checkOf covers the whole file where a row's own bytes are left in it.
func checkOf(b *Batch, i int) (check [4]byte) {
	seed := checkSeed
	if stored := b.File.Layout.Stored; stored != nil {
		seed ^= stored.Stamp()
	}
	binary.LittleEndian.PutUint32(check[:], uint32(xxh3.HashSeed(b.Raw(i), seed)))
	return check
}

func scratchError(err error) error {
	if errors.Is(err, spill.ErrScratch) && hint.Of(err) == "" {
		return hint.With(err, "give --temp-dir a folder that can be written and has room")
	}
	return err
}

func (p *Pipeline) newHeldRows() (*heldRows, error) {
	scratch, err := spill.NewScratch(p.TempDir, spill.MaxBlock)
	if err != nil {
		return nil, scratchError(err)
	}
	h := &heldRows{before: p.Counts().Rows() - p.resumedAt, scratch: scratch, notes: spill.NewWriter[note](scratch), groups: spill.NewWriter[caps.Group](scratch)}
	if !p.repeatable {
		if h.spool, err = newSpool(scratch.Dir()); err != nil {
			scratch.Close()
			return nil, err
		}
	}
	return h, nil
}

func (h *heldRows) close() {
	h.scratch.Close()
	if h.spool != nil {
		h.spool.close()
	}
}

func (w *firstPass) makeNotes() {
	b := &w.batch
	w.notes = resized(w.notes, b.Len())
	for i, status := range b.Status {
		if w.notes[i].status = status; w.repeatable {
			w.notes[i].check = checkOf(b, i)
		}
	}
}

func (w *firstPass) hold() error {
	h := w.held
	if !w.notesAreSet {
		w.makeNotes()
	}
	h.waiting, h.lastFile = h.waiting+w.tally[held], w.batch.File.Number
	if w.Caps != nil {
		// Under the caps, all prints after a held one are held too.
		groups := w.gate.groups
		_ = h.groups.Write(groups[len(groups)-int(w.tally[held])*w.Caps.Kinds():]) // the next Write fails too
	}
	if err := h.notes.Write(w.notes); err != nil || h.spool == nil {
		return scratchError(err)
	}
	skipKeys, skipRepeats := w.skips(&w.batch)
	return h.spool.write(&w.batch, skipKeys, skipRepeats)
}

// A heldGate lets the caps decide on the waiting rows, which it must be asked about in order.
type heldGate struct {
	counter *caps.Counter
	groups  *spill.Reader[caps.Group]
	next    int // the row that groups has come to
}

func (g *heldGate) Admit(row int) bool {
	for ; g.next < row; g.next++ {
		g.groups.Take(g.counter.Kinds())
	}
	g.next++
	return g.counter.Take(g.groups.Take(g.counter.Kinds()))
}

func (g *heldGate) Closed() bool { return g.counter.Left() == 0 }
