// Package fetch downloads any number of URLs politely, in fixed memory.
//
// A Pool keeps a queue for each host and gives a worker one request at a time: a redirect, a retry
// or a look at robots.txt goes back into a queue, so no worker ever sleeps for a host. What
// outgrows memory spills to a temporary file, so a long run of one slow host holds up no other.
// Bodies are streamed to temporary files and named only when whole.
package fetch

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"sync"
	"sync/atomic"

	"github.com/urlsieve/urlsieve/fetch/internal/fault"
	"github.com/urlsieve/urlsieve/fetch/internal/resume"
	"github.com/urlsieve/urlsieve/fetch/internal/schedule"
	"github.com/urlsieve/urlsieve/fetch/internal/store"
	"github.com/urlsieve/urlsieve/fetch/internal/target"
	"github.com/urlsieve/urlsieve/fetch/internal/task"
	"github.com/urlsieve/urlsieve/fetch/internal/wire"
)

// maxAhead is how many results may be undelivered before those who bring more have to wait.
const maxAhead = 128

var (
	// ErrStopped is returned by Add after Stop or Wait.
	ErrStopped = errors.New("fetch: the pool has stopped")
	// ErrSave wraps an error of the folder that bodies are saved in.
	ErrSave = errors.New("cannot save downloads")
	// ErrSpill wraps an error of the temporary file that holds waiting jobs.
	ErrSpill = errors.New("cannot queue URLs on disk")
)

// A Pool downloads jobs. Stop, Done and Progress may be called at any time, and Add from many
// goroutines until Wait is called.
type Pool struct {
	cfg    Config
	ctx    context.Context
	fail   context.CancelCauseFunc
	sched  *schedule.Scheduler
	client *wire.Client
	sink   store.Sink // nil if bodies are not saved
	shelf  *resume.Shelf
	claims claimQueue
	board  *board // nil unless redirects are merged

	producers   sync.WaitGroup
	results     chan finished
	ahead       chan struct{} // an entry for each undelivered result whose sender has gone on
	delivered   chan struct{}
	deliveryErr error
	stopped     atomic.Bool
}

// Start starts a pool. Wait must be called to release it.
//
// deliver gets one result for each job, in groups in order of completion, on one goroutine; the
// slice is valid during the call. A slow deliver slows the pool: at most Workers + 128 downloads
// are ever under way or undelivered, which is all that a kill can waste. An error from it ends the run.
//
// When ctx ends, requests in flight are dropped, and results already complete are still delivered.
func Start(ctx context.Context, cfg Config, deliver func([]Result) error) (*Pool, error) {
	return start(ctx, cfg, deliver, wire.SystemNetwork(), defaultLimits())
}

func start(ctx context.Context, cfg Config, deliver func([]Result) error, net wire.Network, lim limits) (*Pool, error) {
	if err := cfg.validate(); err != nil {
		return nil, err
	}
	cfg.Trace = maskParams(cfg.Trace)
	p := &Pool{
		cfg: cfg, results: make(chan finished, cfg.Workers+maxAhead),
		ahead: make(chan struct{}, maxAhead), delivered: make(chan struct{}),
	}
	var err error
	if p.sink, err = openSink(&cfg); err != nil {
		return nil, err
	}
	if p.shelf, err = openShelf(&cfg, p.sink); err != nil {
		return nil, cmp.Or(err, p.closeSink())
	}
	if p.board, err = openBoard(&cfg); err != nil {
		p.shelf.Close()
		return nil, cmp.Or(err, p.closeSink())
	}
	if cfg.Pages == nil {
		p.cfg.Pages = noPages{}
	}
	workers, maxIdle := fitOpenFiles(cfg.Workers, openFileLimit())
	p.cfg.Workers = workers
	p.ctx, p.fail = context.WithCancelCause(ctx)
	p.sched = schedule.New(p.cfg.forSchedule(), lim.Limits, func(err error) { p.fail(spillError(err)) })
	p.client = wire.NewClient(p.cfg.forWire(net, lim, maxIdle))
	context.AfterFunc(p.ctx, p.sched.Stop)
	for range workers {
		p.producers.Go((&worker{Pool: p}).run)
	}
	if cfg.SharedJobs != nil {
		p.producers.Go(p.watchOthers)
	}
	go p.deliverAll(deliver)
	return p, nil
}

// Add queues a copy of job, and blocks while the pool is full. If the run is over it returns the
// error that ended it, or ErrStopped.
func (p *Pool) Add(job Job) error {
	key := job.Key
	if len(key) == 0 {
		key = []byte(job.URL)
	}
	t := &task.Task{URL: job.URL, Tag: bytes.Clone(job.Tag), Key: hashOf(key), FailedBefore: job.FailedBefore, Copy: job.Copy.forTask(), Caption: job.Caption}
	t.Yields, t.WithoutHeader, t.Page.WasHTTPS = job.Yields, job.WithoutHeader, job.FromHTTPS
	var unusable *fault.Error
	t.Page.At, unusable = target.Parse(job.URL)
	if unusable != nil && p.cfg.Head && target.NamesNoServer(job.URL) {
		unusable = target.ErrNoServer
	}
	if unusable == nil && !p.cfg.Head {
		t.Checksum, unusable = parseChecksum(job.Checksum)
	}
	var earlier *task.Answer
	if p.cfg.MergeRedirects && unusable == nil {
		t.Merge = &task.Merge{Since: job.Since.UnixMilli(), Visit: task.Visit{Recalled: true}}
		earlier = p.earlierAnswer(t, job.Earlier)
	}
	switch {
	case p.stopped.Load() || p.ctx.Err() != nil:
	case unusable != nil:
		return p.refuse(t, unusable)
	case earlier != nil:
		return p.viaResults(taking(t, earlier))
	case p.sched.Add(t):
		return nil
	}
	if err := context.Cause(p.ctx); err != nil {
		return err
	}
	return ErrStopped
}

// refuse ends a job that cannot be requested. If another pool holds it, that one will say so.
func (p *Pool) refuse(t *task.Task, why *fault.Error) error {
	switch standing, err := p.claimJob(t); {
	case err != nil:
		p.fail(err)
		return err
	case standing != Free:
		p.submit(elsewhere(t, standing))
	default:
		p.submit(finished{Result: newResult(t, reply{err: why})})
	}
	return nil
}

// Stop lets the requests in flight finish and starts no more. The other jobs get no result.
func (p *Pool) Stop() {
	p.stopped.Store(true)
	p.sched.Stop()
}

// Done returns a channel that is closed when the run is over. A caller that is waiting for jobs of
// its own learns from it that the run has ended early; Wait tells why.
func (p *Pool) Done() <-chan struct{} { return p.ctx.Done() }

// Wait blocks until every result is delivered, and releases the pool. It is called once. Its error
// is what ended the run early: the context, the disk, deliver or what is shared, never a failed job.
func (p *Pool) Wait() error {
	p.sched.Close()
	p.producers.Wait()
	p.Stop()
	close(p.results)
	<-p.delivered
	p.client.Close()
	p.shelf.Close()
	p.board.close()
	p.deliveryErr = cmp.Or(p.deliveryErr, p.closeSink())
	defer p.fail(ErrStopped)
	if p.deliveryErr != nil {
		return p.deliveryErr
	}
	return context.Cause(p.ctx)
}

// Progress returns the requests sent so far (robots.txt, redirects and retries included), and the
// bytes of bodies received, before decoding.
func (p *Pool) Progress() (requests, bytes int64) { return p.client.Progress() }

// Underway returns how many large bodies are being read, their bytes so far, and their bytes in all.
// It counts those of 1 MiB or more whose size the server told.
func (p *Pool) Underway() (count int, received, total int64) { return p.client.Underway() }

// submit hands over a result before it waits for room, so that a slow disk gets larger groups.
func (p *Pool) submit(done finished) {
	p.traceResult(&done.Result)
	p.results <- done
	p.ahead <- struct{}{}
}

// deliverAll never waits to fill a group: a group is what finished while the last was delivered.
func (p *Pool) deliverAll(deliver func([]Result) error) {
	defer close(p.delivered)
	var group []finished
	for first := range p.results {
		group = append(group[:0], first)
		for len(group) < cap(p.results) && len(p.results) > 0 {
			group = append(group, <-p.results)
		}
		if p.deliveryErr == nil {
			if p.deliveryErr = p.deliverGroup(group, deliver); p.deliveryErr != nil {
				p.fail(p.deliveryErr)
			}
		}
		clear(group)
		for range group {
			<-p.ahead
		}
	}
}

func (p *Pool) deliverGroup(group []finished, deliver func([]Result) error) error {
	if err := p.flush(group); err != nil {
		return err
	}
	results := make([]Result, len(group))
	for i, f := range group {
		results[i] = f.Result
	}
	if err := deliver(results); err != nil || p.board == nil {
		return err
	}
	return p.deliverToWaiters(group, deliver)
}
