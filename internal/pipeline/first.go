package pipeline

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/urlsieve/urlsieve/dedup"
	"github.com/urlsieve/urlsieve/internal/choose/caps"
	"github.com/urlsieve/urlsieve/internal/choose/keep"
	"github.com/urlsieve/urlsieve/internal/hint"
	"github.com/urlsieve/urlsieve/internal/rows"
)

var statusOf = [...]Status{dedup.New: Unique, dedup.Seen: Duplicate, dedup.Held: held, dedup.Refused: overCap}

// chooserSeed makes fingerprints that do not outlast the process.
var chooserSeed = dedup.NewSeed()

// firstPass is the stages that make a row's key and judge it, if that can be done yet.
type firstPass struct {
	*Pipeline
	*worker
	tally tally

	// These hold an item for each row that prepare leaves Unique.
	prints   []dedup.Fingerprint
	verdicts []dedup.Verdict
	entries  keep.Entries
	gate     batchGate

	firstInvalid int // a row of the batch, or -1
	ranks        keep.Sightings
	filled       []bool // for a lackWatch

	found       []bool
	cell, rank  []byte
	notes       []note
	notesAreSet bool
}

func resized[T any](items []T, n int) []T { return slices.Grow(items[:0], n)[:n] }

func (w *firstPass) prepare() {
	b := &w.batch
	w.makeKeys()
	if len(w.Selection.Filters) > 0 {
		w.found = resized(w.found, b.Len())
		w.Selection.filter(b, w.found)
	}
	if len(b.File.Also) > 0 {
		b.identify()
	}
	w.prints, w.ranks = w.prints[:0], keep.Sightings{}
	switch {
	case w.Seen != nil:
		w.makePrints(w.Seen.Seed())
	case w.Chooser != nil:
		w.makePrints(chooserSeed)
		w.makeEntries()
	}
	w.findFilled()
	w.verdicts = resized(w.verdicts, len(w.prints))
	if w.Caps != nil {
		w.makeGroups()
	}
}

// makeKeys gives each row its key, and leaves it Unique unless it has none or is not selected.
func (w *firstPass) makeKeys() {
	b, table := &w.batch, &w.chunk.Table
	b.reset()
	b.Status, b.keyEnds, w.firstInvalid = resized(b.Status, table.Len()), resized(b.keyEnds, table.Len()+1), -1
	clear(b.Status)
	if w.Keys == nil {
		clear(b.keyEnds)
		return
	}
	keys, ends := b.keys, b.keyEnds[1:]
	for i := range ends {
		var reason error
		if fault := table.Fault(i); fault == 0 {
			keys, reason = w.Keys.AppendKey(keys, table.URL(i))
		} else {
			reason = fault.Err()
		}
		if ends[i] = uint32(len(keys)); reason != nil && !w.takeInvalid(i, reason) {
			b.Status, b.keyEnds = b.Status[:i], b.keyEnds[:i+1]
			break
		}
	}
	b.keys = keys
	w.Selection.judgeAll(b, &w.cell)
}

// takeInvalid reports whether the run goes on past row i, which has no key.
func (w *firstPass) takeInvalid(i int, reason error) bool {
	switch b, blank := &w.batch, w.chunk.Fault(i) == rows.Blank; {
	case blank && w.Selection.judgesAllAlike():
		b.Status[i] = Always
	case blank, w.Selection.Shard.Index > 1:
		b.Status[i] = Filtered
	case w.FailOnInvalid:
		w.failure = hint.With(fmt.Errorf("no usable URL: %w", reason), "pass --invalid keep or --invalid drop to go on")
		w.failureLine = w.chunk.Line(i)
		return false
	default:
		if w.firstInvalid < 0 {
			w.firstInvalid = i
		}
		b.setReason(i, reason)
		b.Status[i] = Invalid
	}
	return true
}

func (w *firstPass) makePrints(seed dedup.Seed) {
	b := &w.batch
	all, ends := b.keys, b.keyEnds
	if len(b.File.Also) > 0 {
		all, ends = b.identities, b.identityEnds
	}
	prints, made := resized(w.prints, b.Len()), 0
	for i, status := range b.Status {
		if status == Unique {
			prints[made] = seed.Fingerprint(all[ends[i]:ends[i+1]])
			made++
		}
	}
	w.prints = prints[:made]
}

func (w *firstPass) makeEntries() {
	w.entries.Reset()
	b, prints := &w.batch, w.prints
	for i, status := range b.Status {
		if status != Unique {
			continue
		}
		if b.File.RankBy != nil {
			var kind keep.Kind
			w.cell = b.File.AppendCell(w.cell[:0], b.Table, i, len(b.File.Also))
			w.rank, kind = keep.AppendRank(w.rank[:0], w.cell)
			w.ranks.See(i, w.cell, kind)
		}
		w.entries.Append(prints[0], w.rank)
		prints = prints[1:]
	}
	if cap(w.cell) > keptKeys {
		w.cell, w.rank = nil, nil
	}
}

func (w *firstPass) makeGroups() {
	g := &w.gate
	g.counter, g.groups = w.Caps, g.groups[:0]
	for i, status := range w.batch.Status {
		if status == Unique {
			g.groups = w.Caps.AppendGroups(g.groups, w.batch.Key(i), &w.cell)
		}
	}
}

// A batchGate lets the caps decide on the prints of one batch.
type batchGate struct {
	counter *caps.Counter
	groups  []caps.Group // of all prints, one after the other
}

func (g *batchGate) groupsOf(i int) []caps.Group {
	kinds := g.counter.Kinds()
	return g.groups[i*kinds:][:kinds]
}

func (g *batchGate) Admit(i int) bool { return g.counter.Take(g.groupsOf(i)) }
func (g *batchGate) Refund(i int)     { g.counter.Refund(g.groupsOf(i)) }
func (g *batchGate) Closed() bool     { return g.counter.Left() == 0 }

func (w *firstPass) judge() {
	var err error
	switch {
	case len(w.prints) == 0:
	case w.Chooser != nil:
		err = scratchError(w.Chooser.Add(&w.entries))
		for i := range w.verdicts {
			w.verdicts[i] = dedup.Held
		}
	case w.Caps != nil:
		err = w.siftWithinCaps()
	default:
		err = w.Seen.Sift(w.prints, w.verdicts)
	}
	if err != nil {
		w.endAfter(0, err)
	}
}

func (w *firstPass) siftWithinCaps() error {
	w.Caps.Expect(w.gate.groups)
	judged, err := w.Seen.SiftThrough(&w.gate, w.prints, w.verdicts)
	if err != nil || !w.gate.Closed() {
		return cmp.Or(err, w.Caps.Err())
	}
	rows := 0
	for ; judged > 0; rows++ {
		if w.batch.Status[rows] == Unique {
			judged--
		}
	}
	w.endAfter(rows, errLimit)
	return nil
}

var errLimit = fmt.Errorf("the limit is reached: %w", errFinished)

func (w *firstPass) finish() {
	w.tally = tally{}
	verdicts, statuses := w.verdicts, w.batch.Status
	for i, status := range statuses {
		if status == Unique && len(verdicts) > 0 {
			status, verdicts = statusOf[verdicts[0]], verdicts[1:]
			statuses[i] = status
		}
		w.tally[status]++
	}
	// A batch just after the first held row may learn of it only in its turn.
	if w.notesAreSet = w.tally[held] > 0 || w.holding.Load(); w.notesAreSet {
		w.makeNotes()
	} else {
		w.draft(w.worker)
	}
}

// deliver hands the batch to the sinks or, from the first held row on, leaves it to the replay.
func (w *firstPass) deliver() (err error) {
	if w.tally[held] > 0 && w.held == nil {
		if w.held, err = w.newHeldRows(); err != nil {
			return err
		}
		w.holding.Store(true)
	}
	if w.held != nil {
		err = w.hold()
	} else {
		w.passed = true
		err = w.writeSinks(w.worker)
	}
	if err == nil {
		w.count()
	}
	return err
}

func (w *firstPass) count() {
	w.counting.Lock()
	defer w.counting.Unlock()
	b, c := &w.batch, &w.counts
	if w.held != nil {
		c.Held += int64(b.Len())
	} else {
		c.add(&w.tally)
	}
	c.LimitReached = errors.Is(w.failure, errLimit)
	mark := func(place *string, row int) (isFirst bool) {
		if isFirst = *place == "" && row >= 0 && row < b.Len(); isFirst {
			*place = b.Place(row)
		}
		return isFirst
	}
	if mark(&c.FirstInvalid, w.firstInvalid) {
		c.FirstInvalidReason = b.Reason(w.firstInvalid)
	}
	mark(&c.FirstNotUTF8, w.chunk.FirstNotUTF8)
	c.Ranks.Add(&w.ranks, b.Place)
	c.lacks.add(b.File, w.filled)
}
