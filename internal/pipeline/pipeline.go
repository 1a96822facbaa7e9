// Package pipeline wires the stages: rows, keys, the seen set, and sinks.
//
// Each worker carries one chunk through every stage, so the chunk stays in that core's cache.
// Workers read, split, normalize, hash and format side by side, and take turns, in input order, at
// cutting chunks, at the seen set and at the sinks. A goroutine for each stage, with channels between, would move every
// chunk from core to core and could not run on one thread alone.
//
// Some rows can be judged only once the input has ended: those that an exact set has no room for, and
// all rows of a Chooser. From the first of them on, the first pass gives the sinks nothing, and a
// second pass, the replay, hands the rows over with their final statuses.
package pipeline

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/urlsieve/urlsieve/internal/choose/caps"
	"github.com/urlsieve/urlsieve/internal/choose/keep"
	"github.com/urlsieve/urlsieve/internal/rows"
	"github.com/urlsieve/urlsieve/internal/seen"
	"github.com/urlsieve/urlsieve/normalize"
)

// MaxThreads bounds the workers, and so their memory. The seen set could not keep up with more.
const MaxThreads = 12

// Config describes a run.
type Config struct {
	Reader        *rows.Reader
	Keys          *normalize.Normalizer // nil gives every row an empty key
	Selection     Selection
	FailOnInvalid bool
	Threads       int // 0 is all cores

	// Either Seen or Chooser tells the repeats. With neither, every selected row is Unique.
	Seen    seen.Set
	Chooser *keep.Chooser

	// Caps, if not nil, have the last word on the rows that would be Unique. One that they hold back is
	// Filtered, and is not remembered. The run ends with the row that reaches the limit.
	Caps *caps.Counter

	Sinks []Sink
	// Held rows that cannot be read again wait in TempDir. These two say what the replay may leave out,
	// unless a layout has alternatives, which are weighed by the keys and the repeats.
	TempDir         string
	SinksSkipKeys   bool // no sink calls URL, Key or Identity
	SinksSkipRepeat bool // no sink looks at Duplicate rows

	// Checkpoint is called every CheckpointEvery, if that is set and rows have passed, at a moment when
	// all that the seen set has judged has reached the sinks. It is then also called if the context ends.
	Checkpoint      func() error
	CheckpointEvery time.Duration
	// BetweenFiles has a checkpoint wait for the end of a path. Held rows are then judged before it.
	BetweenFiles bool
}

// A Pipeline is one run.
type Pipeline struct {
	Config

	repeatable bool        // the input can be read again
	holding    atomic.Bool // held is not nil
	held       *heldRows
	begun      int   // the number of the file that the sinks are in
	resumedAt  int64 // the rows before the last pause
	passed     bool  // rows have reached the sinks since the last checkpoint

	counting sync.Mutex
	counts   Counts
}

// New returns a pipeline that is ready to Run.
func New(config Config) *Pipeline {
	return &Pipeline{Config: config, counts: Counts{ByFilter: make([]int64, len(config.Selection.Filters))}}
}

// Counts may be called at any time.
func (p *Pipeline) Counts() Counts {
	p.counting.Lock()
	defer p.counting.Unlock()
	counts := p.counts
	counts.ByFilter = slices.Clone(counts.ByFilter)
	return counts
}

// Run passes all rows to the sinks, and closes the Reader. Once it returns, neither the seen set nor
// a sink is called again, although a worker may still be waiting for input.
func (p *Pipeline) Run(ctx context.Context) error {
	for {
		if p.BetweenFiles && p.CheckpointEvery > 0 {
			p.Reader.PauseEvery(p.CheckpointEvery)
		}
		if err := p.runToPause(ctx); err != nil || !p.BetweenFiles || !p.Reader.Resume() {
			return err
		}
		if err := p.Checkpoint(); err != nil {
			return err
		}
		p.held, p.resumedAt = nil, p.Counts().Rows()
		p.holding.Store(false)
	}
}

func (p *Pipeline) runToPause(ctx context.Context) error {
	_, p.repeatable = p.Reader.Again()
	first := startFlow(ctx, p.Reader, p.Threads, func(w *worker) stages { return &firstPass{Pipeline: p, worker: w} })
	err := cmp.Or(p.checkpointUntilDone(ctx, first), first.wait())
	if p.held == nil {
		return err
	}
	defer p.held.close()
	if _, badInput := errors.AsType[inputError](err); err != nil && !badInput {
		return err
	}
	if p.repeatable {
		<-first.closed
	}
	replayErr := p.replay(ctx)
	if replayErr == nil && p.Counts().LimitReached {
		return nil // any bad input lies past the limit
	}
	return cmp.Or(replayErr, err)
}

// checkpointUntilDone takes a last checkpoint if it is the run's own context that ends the flow.
func (p *Pipeline) checkpointUntilDone(ctx context.Context, f *flow) error {
	if p.CheckpointEvery == 0 || p.BetweenFiles {
		return nil
	}
	for tick := time.Tick(p.CheckpointEvery); f.ctx.Err() == nil; {
		select {
		case <-f.ctx.Done():
		case <-tick:
			if err := p.checkpoint(f, false); err != nil {
				return err
			}
		}
	}
	if ctx.Err() == nil {
		return nil
	}
	return p.checkpoint(f, true)
}

func (p *Pipeline) checkpoint(f *flow, last bool) (err error) {
	f.judging.Lock()
	defer f.judging.Unlock()
	if !f.failed.Load() && p.passed && p.held == nil {
		p.passed = false
		err = p.Checkpoint()
	}
	if err != nil || last {
		f.stop(err)
		f.halt()
	}
	return err
}

// skips returns SinksSkipKeys and SinksSkipRepeat as they hold for one batch.
func (c *Config) skips(b *Batch) (keys, repeats bool) {
	isAudited := len(b.File.Layout.Alternatives) > 0
	return c.SinksSkipKeys && !isAudited, c.SinksSkipRepeat && !isAudited
}
