package pipeline

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/urlsieve/urlsieve/dedup"
	"github.com/urlsieve/urlsieve/internal/hint"
	"github.com/urlsieve/urlsieve/internal/rows"
	"github.com/urlsieve/urlsieve/internal/sys/spill"
)

// A replay is the second pass. It gives the held rows their final statuses, and hands them, and the
// rows between them, to the sinks.
type replay struct {
	*Pipeline
	notes *spill.Reader[note]
	skip  int64 // rows that the sinks have had, and that the input gives again
	left  int64 // Unique rows that the limit allows
	// next fills both its arguments, which are as long, for the following waiting rows.
	next func(verdicts []dedup.Verdict, counts []uint64) error

	lastFile string
}

func changedError(err error) error {
	return hint.With(fmt.Errorf("the input changed between its two readings: %w", err),
		"run again once it is at rest, or pipe it in, so that it is read once")
}

func (p *Pipeline) replay(ctx context.Context) error {
	r := &replay{Pipeline: p, left: math.MaxInt64}
	if err := r.resolve(ctx); err != nil {
		return scratchError(err)
	}
	pass := r.fromInput
	if p.held.spool != nil {
		pass = r.fromSpool
	}
	if err := pass(ctx); err != nil {
		return err
	}
	p.counting.Lock()
	p.counts.Held = 0
	p.counting.Unlock()
	// An exact set remembers held keys only once it has given all verdicts, those past a limit too.
	verdicts := make([]dedup.Verdict, rows.MaxTableRows)
	for ; p.Seen != nil && p.held.waiting > 0; p.held.waiting -= rows.MaxTableRows {
		if err := r.next(verdicts[:min(p.held.waiting, rows.MaxTableRows)], nil); err != nil {
			return err
		}
	}
	return nil
}

// resolve ends the input for the seen set or the Chooser.
func (r *replay) resolve(ctx context.Context) error {
	notes, notesErr := r.held.notes.Finish()
	groups, groupsErr := r.held.groups.Finish()
	if err := cmp.Or(notesErr, groupsErr); err != nil {
		return err
	}
	r.notes = notes.Reader()
	var gate dedup.Gate
	if r.Caps != nil {
		gate, r.left = &heldGate{counter: r.Caps, groups: groups.Reader()}, r.Caps.Left()
	}
	if r.Chooser != nil {
		r.next = r.winners(gate)
		return r.Chooser.Finish(ctx)
	}
	next, err := r.Seen.ResolveThrough(ctx, gate)
	r.next = func(verdicts []dedup.Verdict, _ []uint64) error { return next(verdicts) }
	return cmp.Or(err, r.hiddenError())
}

// hiddenError returns the errors that reading notes and asking a gate keep to themselves.
func (r *replay) hiddenError() error {
	if r.Caps != nil && r.Caps.Err() != nil {
		return r.Caps.Err()
	}
	return r.held.scratch.Err()
}

// winners returns the next of a Chooser. The gate may be nil.
func (r *replay) winners(gate dedup.Gate) func([]dedup.Verdict, []uint64) error {
	row := 0
	return func(verdicts []dedup.Verdict, counts []uint64) error {
		if err := r.Chooser.Read(counts); err != nil {
			return err
		}
		for i, count := range counts {
			switch {
			case count == 0:
				verdicts[i] = dedup.Seen
			case gate != nil && !gate.Admit(row+i):
				verdicts[i] = dedup.Refused
			default:
				verdicts[i] = dedup.New
			}
		}
		row += len(counts)
		return nil
	}
}

func (r *replay) fromInput(ctx context.Context) error {
	reader, _ := r.Reader.Again()
	r.skip = r.held.before
	second := startFlow(ctx, reader, r.Threads, func(w *worker) stages { return &secondPass{replay: r, worker: w} })
	err := second.wait()
	if err == nil {
		<-second.closed
	}
	if _, badInput := errors.AsType[inputError](err); badInput {
		return changedError(err) // the first pass got further
	}
	if err == nil && !r.notes.Done() && r.left > 0 {
		return changedError(fmt.Errorf("%s now ends sooner", cmp.Or(r.lastFile, "it")))
	}
	return err
}

func (r *replay) fromSpool(ctx context.Context) error {
	if err := r.held.spool.rewind(); err != nil {
		return err
	}
	w := &secondPass{replay: r, worker: &worker{batch: Batch{Table: &rows.Table{}}}}
	for w.failure == nil {
		if ctx.Err() != nil {
			return context.Cause(ctx)
		}
		if err := r.held.spool.read(&w.batch); err != nil {
			return err
		}
		w.judge()
		w.finish()
		if err := w.deliver(); err != nil {
			return err
		}
	}
	if errors.Is(w.failure, errFinished) {
		return nil
	}
	return w.failure
}

// secondPass is the stages of a replay.
type secondPass struct {
	*replay
	*worker
	skipped int // rows at the start of the batch that are not replayed
	tally   tally

	checks   [][4]byte
	verdicts []dedup.Verdict
	results  []uint64
}

func (w *secondPass) prepare() {
	w.checks = resized(w.checks, w.batch.Table.Len())
	for i := range w.checks {
		w.checks[i] = checkOf(&w.batch, i)
	}
}

var errOtherRow = errors.New("another row stood here")

func (w *secondPass) judge() {
	b := &w.batch
	w.lastFile = b.File.Name
	w.skipped = int(min(w.skip, int64(b.Table.Len())))
	w.skip -= int64(w.skipped)
	notes := w.notes.Take(int(min(int64(b.Table.Len()-w.skipped), w.notes.Left())))
	b.Status = resized(b.Status, w.skipped+len(notes))
	for i := range w.skipped {
		b.Status[i] = Filtered
	}
	if w.notes.Done() && b.File.Number >= w.held.lastFile {
		w.endAfter(b.Len(), errFinished) // whatever follows was added, or is bad input
	}
	waiting := 0
	for n, note := range notes {
		i := w.skipped + n
		if w.repeatable && note.check != w.checks[i] {
			b.Status, w.failure, w.failureLine = b.Status[:i], errOtherRow, b.Table.Line(i)
			break
		}
		if b.Status[i] = note.status; note.status == held {
			waiting++
		}
	}
	w.verdicts, w.results = resized(w.verdicts, waiting), resized(w.results, waiting)
	w.held.waiting -= int64(waiting)
	if err := cmp.Or(w.next(w.verdicts, w.results), w.hiddenError()); err != nil {
		w.skipped = 0
		w.endAfter(0, scratchError(err))
	} else if w.Caps != nil {
		w.stopAtLimit()
	}
}

func (w *secondPass) stopAtLimit() {
	verdicts := w.verdicts
	for i, status := range w.batch.Status {
		if status != held {
			continue
		}
		if verdicts[0] == dedup.New {
			if w.left--; w.left == 0 {
				w.endAfter(i+1, errLimit)
				return
			}
		}
		verdicts = verdicts[1:]
	}
}

// finish applies the verdicts, and makes again the keys and reasons that a sink may ask for.
func (w *secondPass) finish() {
	b := &w.batch
	w.tally = tally{Filtered: -int64(w.skipped)}
	b.keys, b.keyEnds, b.reasons = b.keys[:0], resized(b.keyEnds, b.Len()+1), b.reasons[:0]
	if w.Chooser != nil {
		b.counts = resized(b.counts, b.Len())
	}
	skipKeys, skipRepeats := w.skips(b)
	waiting := 0
	for i, status := range b.Status {
		count := uint64(1)
		if status == held {
			status, count = statusOf[w.verdicts[waiting]], w.results[waiting]
			b.Status[i] = status
			waiting++
		}
		if w.Chooser != nil {
			b.counts[i] = count
		}
		w.tally[status]++
		if status == Invalid || !skipKeys && isWanted(status, skipRepeats) {
			w.makeKey(i)
		}
		b.keyEnds[i+1] = uint32(len(b.keys))
	}
	if len(b.File.Also) > 0 && !skipKeys {
		b.identify()
	}
	w.draft(w.worker)
}

// isWanted reports whether a sink may look at a row that has this status.
func isWanted(status Status, skipRepeats bool) bool {
	return status < Filtered && (status != Duplicate || !skipRepeats)
}

func (w *secondPass) makeKey(i int) {
	b := &w.batch
	reason := b.Fault(i).Err()
	if reason == nil {
		b.keys, reason = w.Keys.AppendKey(b.keys, b.URL(i))
	}
	if reason != nil {
		b.setReason(i, reason)
	}
}

func (w *secondPass) deliver() error {
	if w.skipped > 0 && w.batch.Len() == w.skipped || w.batch.File.Number < w.begun {
		return nil
	}
	if err := w.writeSinks(w.worker); err != nil {
		return err
	}
	w.counting.Lock()
	defer w.counting.Unlock()
	w.counts.add(&w.tally)
	w.counts.Held -= int64(w.batch.Len() - w.skipped)
	w.counts.LimitReached = errors.Is(w.failure, errLimit)
	return nil
}
