package pipeline

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"runtime"
	"sync"
	"sync/atomic"

	"github.com/urlsieve/urlsieve/internal/rows"
)

// The stages are what one worker does to each of its batches, in this order.
type stages interface {
	prepare()       // beside other workers
	judge()         // in turn, in input order
	finish()        // beside other workers
	deliver() error // in turn, in input order
}

// A flow is one pass over the input, on all cores.
type flow struct {
	ctx    context.Context
	stop   context.CancelCauseFunc
	closed chan struct{} // once all workers have ended, and the reader is closed

	reader     *rows.Reader
	reading    *sync.Cond
	nextTicket int64
	readEnded  bool

	sifting  *turnstile
	nextLine int64
	skipped  *rows.File // whose later chunks are dropped
	writing  *turnstile

	// judging is read-locked while a chunk is prepared, and from its turn to be judged until it has
	// been delivered.
	judging sync.RWMutex
	failed  atomic.Bool // some rows were judged and not delivered
}

// An inputError ends a run whose earlier rows are sound, and still come out.
type inputError struct{ error }

func (e inputError) Unwrap() error { return e.error }

var (
	errFinished = errors.New("no more rows are wanted")
	errHalted   = errors.New("the run was stopped")
)

func startFlow(ctx context.Context, reader *rows.Reader, threads int, newStages func(*worker) stages) *flow {
	f := &flow{reader: reader, closed: make(chan struct{})}
	f.reading, f.sifting, f.writing = sync.NewCond(new(sync.Mutex)), newTurnstile(), newTurnstile()
	f.ctx, f.stop = context.WithCancelCause(ctx)
	var workers sync.WaitGroup
	for range min(cmp.Or(threads, runtime.GOMAXPROCS(0)), MaxThreads) {
		workers.Go(func() {
			w := &worker{}
			f.work(w, newStages(w))
		})
	}
	go func() {
		workers.Wait()
		reader.Close()
		close(f.closed)
		f.stop(errFinished)
	}()
	return f
}

// wait returns why the flow ended, once no stage can run any more.
func (f *flow) wait() error {
	<-f.ctx.Done()
	f.halt()
	f.judging.Lock()
	defer f.judging.Unlock()
	if err := context.Cause(f.ctx); !errors.Is(err, errFinished) {
		return err
	}
	return nil
}

func (f *flow) halt() {
	f.sifting.close()
	f.writing.close()
}

// read fills chunk and returns its place in the input. A failure to read has a place too, so that
// the rows before it come out first. After the last place, the error is io.EOF.
func (f *flow) read(chunk *rows.Chunk) (ticket int64, err error) {
	f.reading.L.Lock()
	defer f.reading.L.Unlock()
	defer f.reading.Broadcast()
	if !f.readEnded {
		f.reader.Preload(chunk, f.reading)
	}
	if f.readEnded {
		return 0, io.EOF
	}
	err = f.reader.Next(chunk)
	f.readEnded = err != nil
	f.nextTicket++
	return f.nextTicket - 1, err
}

// A worker carries chunks through the stages, and reuses its buffers for each.
type worker struct {
	chunk rows.Chunk
	batch Batch

	drafts []Draft // one for each sink

	// A failure ends the run after the rows of the batch. If failureLine is not -1, it is the number
	// of lines in the chunk before the failure.
	failure     error
	failureLine int
}

// endAfter makes the first rows of the batch the last of the run.
func (w *worker) endAfter(rows int, why error) {
	w.batch.Status, w.failure, w.failureLine = w.batch.Status[:rows], why, -1
}

// keptKeys bounds the buffers that a worker keeps, or each would come to hold that of the longest row.
const keptKeys = 8 * rows.DefaultChunkSize

func (f *flow) work(w *worker, s stages) {
	defer w.chunk.Release()
	w.batch.Table = &w.chunk.Table
	for {
		ticket, err := f.read(&w.chunk)
		if errors.Is(err, io.EOF) {
			return
		}
		if err != nil {
			if f.writing.enter(ticket) {
				f.stop(inputError{err})
			}
			return
		}
		if !f.process(w, s, ticket) {
			return
		}
		if cap(w.batch.keys)+cap(w.batch.identities)+cap(w.batch.Scratch) > keptKeys {
			w.batch.keys, w.batch.identities, w.batch.Scratch = nil, nil, nil
		}
		w.chunk.Release()
	}
}

// An unreadable is a fault in a file, as against one in a row.
type unreadable struct{ error }

func (u unreadable) Unwrap() error { return u.error }

// split takes the chunk's next rows.
func (w *worker) split() {
	if w.failure = w.chunk.Split(); w.failure != nil {
		w.failure = unreadable{w.failure}
	}
	w.failureLine, w.batch.File = w.chunk.Lines, w.chunk.File
}

// process takes the chunk through all stages, and reports whether the run goes on.
func (f *flow) process(w *worker, s stages, ticket int64) bool {
	if !f.prepare(w, s) || !f.sifting.enter(ticket) {
		return false
	}
	f.judging.RLock()
	defer f.judging.RUnlock()
	if err := f.takeTurns(w, s, ticket); err != nil {
		// All three come before the unlock, so that no checkpoint covers rows that were not delivered.
		f.failed.Store(true)
		f.stop(err)
		f.halt()
		return false
	}
	return true
}

// prepare does nothing once the flow has ended, since what the stages read may be gone by then.
func (f *flow) prepare(w *worker, s stages) bool {
	f.judging.RLock()
	defer f.judging.RUnlock()
	if f.ctx.Err() != nil {
		return false
	}
	w.split()
	s.prepare()
	return true
}

// takeTurns holds on to its turns while the chunk has more batches, which only tiny rows need.
func (f *flow) takeTurns(w *worker, s stages, ticket int64) error {
	if w.chunk.File == f.skipped {
		return f.passTurns(ticket)
	}
	if w.chunk.FirstLine > 0 {
		f.nextLine = w.chunk.FirstLine
	}
	w.batch.firstLine = f.nextLine
	for {
		// The run may have ended while this worker waited for the lock.
		if !f.sifting.enter(ticket) {
			return errHalted
		}
		s.judge()
		last := w.chunk.Done() && w.failure == nil
		if last {
			f.nextLine += int64(w.chunk.Lines)
			f.sifting.leave()
		}
		s.finish()

		if !f.writing.enter(ticket) {
			return errHalted
		}
		if err := s.deliver(); err != nil {
			return err
		}
		switch {
		case w.failure != nil && w.failureLine >= 0:
			return f.failAt(w, ticket)
		case w.failure != nil:
			return w.failure
		case last:
			f.writing.leave()
			return nil
		}
		w.split()
		s.prepare()
	}
}

// failAt ends the run or, if such a file is to be skipped, only the file.
func (f *flow) failAt(w *worker, ticket int64) error {
	file := w.batch.File
	err := fmt.Errorf("%s:%d: %w", file.Name, w.batch.firstLine+int64(w.failureLine), w.failure)
	if _, inFile := errors.AsType[unreadable](err); !inFile || f.reader.Skip == nil || !f.reader.Skip(file.Number, err) {
		return inputError{err}
	}
	f.skipped = file
	return f.passTurns(ticket)
}

// passTurns is for the holder of the turn to be judged.
func (f *flow) passTurns(ticket int64) error {
	if f.sifting.leave(); !f.writing.enter(ticket) {
		return errHalted
	}
	f.writing.leave()
	return nil
}
