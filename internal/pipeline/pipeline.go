// Package pipeline wires the stages: rows, keys, the seen set, and sinks.
//
// Each worker carries one chunk through every stage, so the chunk stays in that core's cache.
// Workers split, normalize and hash side by side, and take turns, in input order, at reading, at the
// seen set and at the sinks. A goroutine for each stage, with channels between, would move every
// chunk from core to core and could not run on one thread alone.
package pipeline

import (
	"cmp"
	"context"
	"errors"
	"io"
	"runtime"
	"sync"
	"time"

	"github.com/urlsieve/urlsieve/internal/rows"
	"github.com/urlsieve/urlsieve/internal/seen"
	"github.com/urlsieve/urlsieve/normalize"
)

// MaxThreads bounds the workers, and so their memory. The seen set could not keep up with more.
const MaxThreads = 12

// Config describes a run.
type Config struct {
	Reader        *rows.Reader
	Keys          *normalize.Normalizer
	Seen          seen.Set // nil makes every selected row Unique
	Selection     Selection
	FailOnInvalid bool
	Threads       int // 0 is all cores

	Sinks []Sink
	// Rows that the seen set holds wait in TempDir. These two say what may be left out of them.
	TempDir         string
	SinksSkipKeys   bool // no sink calls URL or Key
	SinksSkipRepeat bool // no sink looks at Duplicate rows

	// Checkpoint is called every CheckpointEvery, if that is set and rows have passed, at a moment when
	// all that the seen set has judged has reached the sinks.
	Checkpoint      func() error
	CheckpointEvery time.Duration
}

// Counts says what became of the rows so far.
type Counts struct {
	Unique, Duplicates, Invalid, Filtered int64
	Held                                  int64 // not judged yet

	FirstInvalid       string // FILE:LINE
	FirstInvalidReason error
	FirstNotUTF8       string // FILE:LINE of a URL
}

// Rows returns the number of rows that were judged.
func (c Counts) Rows() int64 { return c.Unique + c.Duplicates + c.Invalid + c.Filtered }

// A Pipeline is one run.
type Pipeline struct {
	Config

	reading    sync.Mutex
	nextTicket int64
	readEnded  bool

	sifting  *turnstile
	nextLine int64

	writing *turnstile
	spool   *spool // nil until a row is held
	passed  bool   // since the last checkpoint

	// judging is read-locked from a chunk's turn at the seen set until the sinks have had it.
	judging sync.RWMutex

	counting sync.Mutex
	counts   Counts
}

// New returns a pipeline that is ready to Run.
func New(config Config) *Pipeline {
	return &Pipeline{Config: config, sifting: newTurnstile(), writing: newTurnstile()}
}

// Counts may be called at any time.
func (p *Pipeline) Counts() Counts {
	p.counting.Lock()
	defer p.counting.Unlock()
	return p.counts
}

// Run passes all rows to the sinks, and closes the Reader. Once it returns, neither the seen set nor
// a sink is called again, although a worker may still be waiting for input.
func (p *Pipeline) Run(parent context.Context) error {
	ctx, stop := context.WithCancelCause(parent)
	defer stop(nil)
	threads := p.Threads
	if threads == 0 {
		threads = runtime.GOMAXPROCS(0)
	}
	var workers sync.WaitGroup
	for range min(threads, MaxThreads) {
		workers.Go(func() { (&worker{Pipeline: p}).run(stop) })
	}
	go func() {
		workers.Wait()
		p.Reader.Close()
		stop(errFinished)
	}()
	p.checkpointUntilDone(ctx, stop)

	p.halt()
	p.judging.Lock()
	defer p.judging.Unlock()
	if p.spool != nil {
		defer p.spool.close()
	}
	err := context.Cause(ctx)
	if errors.Is(err, errFinished) {
		err = nil
	}
	if _, badInput := errors.AsType[inputError](err); p.spool != nil && (err == nil || badInput) {
		return cmp.Or(p.replay(parent), err)
	}
	return err
}

// An inputError ends a run whose earlier rows are sound, and still come out.
type inputError struct{ error }

func (e inputError) Unwrap() error { return e.error }

var errFinished = errors.New("all input was read")

func (p *Pipeline) halt() {
	p.sifting.close()
	p.writing.close()
}

func (p *Pipeline) checkpointUntilDone(ctx context.Context, stop context.CancelCauseFunc) {
	var tick <-chan time.Time
	if p.CheckpointEvery > 0 {
		tick = time.Tick(p.CheckpointEvery)
	}
	for {
		select {
		case <-ctx.Done():
			return
		case <-tick:
		}
		p.judging.Lock()
		if ctx.Err() == nil && p.passed && p.spool == nil {
			p.passed = false
			if err := p.Checkpoint(); err != nil {
				stop(err)
			}
		}
		p.judging.Unlock()
	}
}

// read fills chunk and returns its place in the input. A failure to read has a place too, so that
// the rows before it come out first. After the last place, the error is io.EOF.
func (p *Pipeline) read(chunk *rows.Chunk) (ticket int64, err error) {
	p.reading.Lock()
	defer p.reading.Unlock()
	if p.readEnded {
		return 0, io.EOF
	}
	err = p.Reader.Next(chunk)
	p.readEnded = err != nil
	p.nextTicket++
	return p.nextTicket - 1, err
}

// deliver hands a batch to the sinks or, from the first held row on, to the spool.
func (p *Pipeline) deliver(b *Batch, hasHeld bool) (err error) {
	if hasHeld && p.spool == nil {
		if p.spool, err = newSpool(p.TempDir, p.SinksSkipKeys, p.SinksSkipRepeat); err != nil {
			return err
		}
	}
	if p.spool != nil {
		return p.spool.write(b)
	}
	p.passed = true
	return p.writeSinks(b)
}

func (p *Pipeline) writeSinks(b *Batch) error {
	for _, sink := range p.Sinks {
		if err := sink.Write(b); err != nil {
			return err
		}
	}
	return nil
}

// A tally counts rows by their status.
type tally [statuses]int64

func (c *Counts) add(t *tally) {
	c.Unique += t[Unique] + t[Always]
	c.Duplicates += t[Duplicate]
	c.Invalid += t[Invalid]
	c.Filtered += t[Filtered]
	c.Held += t[held]
}
