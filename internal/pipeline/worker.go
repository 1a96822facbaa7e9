package pipeline

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/urlsieve/urlsieve/dedup"
	"github.com/urlsieve/urlsieve/internal/hint"
	"github.com/urlsieve/urlsieve/internal/rows"
)

var statusOf = [...]Status{dedup.New: Unique, dedup.Seen: Duplicate, dedup.Held: held}

// A worker carries chunks through the stages, and reuses its buffers for each.
type worker struct {
	*Pipeline
	chunk rows.Chunk
	batch Batch
	tally tally

	prints   []dedup.Fingerprint // of the rows that are left to the seen set
	verdicts []dedup.Verdict

	firstInvalid int // a row of the batch, or -1

	// A failure ends the run after the rows of the batch. If failureLine is not -1, it is the number
	// of lines in the chunk before the failure.
	failure     error
	failureLine int
}

// keptKeys bounds the buffer that a worker keeps, or each would come to hold that of the longest row.
const keptKeys = 8 * rows.DefaultChunkSize

var errHalted = errors.New("the run was stopped")

func (w *worker) run(stop context.CancelCauseFunc) {
	defer w.chunk.Release()
	w.batch.Table = &w.chunk.Table
	for {
		ticket, err := w.read(&w.chunk)
		if errors.Is(err, io.EOF) {
			return
		}
		if err != nil {
			if w.writing.enter(ticket) {
				stop(inputError{err})
			}
			return
		}
		if !w.process(ticket, stop) {
			return
		}
		if cap(w.batch.keys) > keptKeys {
			w.batch.keys = nil
		}
		w.chunk.Release()
	}
}

// process takes the chunk through all stages, and reports whether the run goes on.
func (w *worker) process(ticket int64, stop context.CancelCauseFunc) bool {
	w.prepare()
	if !w.sifting.enter(ticket) {
		return false
	}
	w.judging.RLock()
	defer w.judging.RUnlock()
	if err := w.takeTurns(ticket); err != nil {
		// Both come before the unlock, so that no checkpoint covers rows that were not delivered.
		stop(err)
		w.halt()
		return false
	}
	return true
}

// takeTurns holds on to its turns while the chunk has more batches, which only tiny rows need.
func (w *worker) takeTurns(ticket int64) error {
	if w.chunk.FirstLine > 0 {
		w.nextLine = w.chunk.FirstLine
	}
	w.batch.File, w.batch.firstLine = w.chunk.File, w.nextLine
	for {
		// The run may have ended while this worker waited for the lock.
		if !w.sifting.enter(ticket) {
			return errHalted
		}
		w.sift()
		last := w.chunk.Done() && w.failure == nil
		if last {
			w.nextLine += int64(w.chunk.Lines)
			w.sifting.leave()
		}
		w.applyVerdicts()

		if !w.writing.enter(ticket) {
			return errHalted
		}
		if err := w.deliver(&w.batch, w.tally[held] > 0); err != nil {
			return err
		}
		w.count()
		switch {
		case w.failure != nil && w.failureLine >= 0:
			return inputError{fmt.Errorf("%s:%d: %w", w.batch.File, w.batch.firstLine+int64(w.failureLine), w.failure)}
		case w.failure != nil:
			return w.failure
		case last:
			w.writing.leave()
			return nil
		}
		w.prepare()
	}
}

// prepare does all that needs no turn: it splits the chunk's next rows, and makes their keys and
// fingerprints.
func (w *worker) prepare() {
	w.failure, w.failureLine = w.chunk.Split(), 0
	if w.failure != nil {
		w.failureLine = w.chunk.Lines
	}
	w.makeKeys()
	w.prints = w.prints[:0]
	if w.Seen == nil {
		return
	}
	b, seed := &w.batch, w.Seen.Seed()
	for i, status := range b.Status {
		if status == Unique {
			w.prints = append(w.prints, seed.Fingerprint(b.Key(i)))
		}
	}
	w.verdicts = slices.Grow(w.verdicts[:0], len(w.prints))[:len(w.prints)]
}

func (w *worker) makeKeys() {
	b, selective := &w.batch, !w.Selection.isEverything()
	b.reset()
	w.firstInvalid = -1
	for i := range w.chunk.Len() {
		url, start := w.chunk.URL(i), len(b.keys)
		reason := w.chunk.Fault(i).Err()
		if reason == nil {
			b.keys, reason = w.Keys.AppendKey(b.keys, url)
		}
		switch {
		case reason == nil && selective:
			b.add(w.Selection.judge(b.keys[start:]))
		case reason == nil:
			b.add(Unique)
		case w.Selection.Shard.Index > 1:
			b.add(Filtered)
		case w.FailOnInvalid:
			w.failure = hint.With(fmt.Errorf("no usable URL: %w", reason), "pass --invalid keep or --invalid drop to go on")
			w.failureLine = w.chunk.Line(i)
			return
		default:
			if w.firstInvalid < 0 {
				w.firstInvalid = i
			}
			b.setReason(reason)
			b.add(Invalid)
		}
	}
}

func (w *worker) sift() {
	if len(w.prints) == 0 {
		return
	}
	if err := w.Seen.Sift(w.prints, w.verdicts); err != nil {
		w.failure, w.failureLine = err, -1
		w.batch.reset()
		w.firstInvalid = -1
	}
}

func (w *worker) applyVerdicts() {
	w.tally = tally{}
	verdicts, statuses := w.verdicts, w.batch.Status
	for i, status := range statuses {
		if status == Unique && len(verdicts) > 0 {
			status, verdicts = statusOf[verdicts[0]], verdicts[1:]
			statuses[i] = status
		}
		w.tally[status]++
	}
}

func (w *worker) count() {
	w.counting.Lock()
	defer w.counting.Unlock()
	w.counts.add(&w.tally)
	if w.counts.FirstInvalid == "" && w.firstInvalid >= 0 {
		w.counts.FirstInvalid, w.counts.FirstInvalidReason = w.batch.place(w.firstInvalid), w.batch.Reason(w.firstInvalid)
	}
	if row := w.chunk.FirstNotUTF8; w.counts.FirstNotUTF8 == "" && row >= 0 && row < w.batch.Len() {
		w.counts.FirstNotUTF8 = w.batch.place(row)
	}
}
