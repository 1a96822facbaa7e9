package job

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"sync/atomic"
	"time"

	"github.com/urlsieve/urlsieve/internal/crawl"
	"github.com/urlsieve/urlsieve/internal/discover"
	"github.com/urlsieve/urlsieve/internal/format"
	"github.com/urlsieve/urlsieve/internal/guess/audit"
	"github.com/urlsieve/urlsieve/internal/hint"
	"github.com/urlsieve/urlsieve/internal/output"
	"github.com/urlsieve/urlsieve/internal/pipeline"
	"github.com/urlsieve/urlsieve/internal/source"
)

// A run is a plan being carried out. Once it is open, a command's body creates its main output, passes
// the rows to its sink, and commits.
type run struct {
	*plan
	Watcher
	ctx context.Context

	memory account
	in     *inputs
	sieve  sieve
	out    outputs
	// sides make the sinks of --duplicates and --rejects, whose files are open.
	sides []func() pipeline.Sink

	started      time.Time
	pipeline     *pipeline.Pipeline
	downloads    *crawl.Sink
	turns        turns
	finder       *discover.Finder
	allRead      atomic.Bool
	stopWatching func()
	clock        statsClock
	result       Result
}

// carryOut opens a run, calls body, and closes the run however that ends.
func carryOut(ctx context.Context, o Options, c command, w Watcher, body func(*run) error) *Result {
	p, err := newPlan(o, c, w.Warn)
	if err != nil {
		return &Result{Err: err}
	}
	r := &run{plan: p, Watcher: w, ctx: ctx, memory: account{limit: o.Memory}, started: time.Now()}
	r.result.Set.Exact, r.result.fetches = true, o.Seen.SettleEach
	if err = r.open(); err == nil {
		err = body(r)
	}
	r.clock.stop()
	if r.stopWatching != nil {
		r.stopWatching()
	}
	r.out.close()
	r.takeStock()
	if closeErr := r.sieve.close(); closeErr != nil && (r.result.Committed || err != nil) {
		r.Warn(closeErr)
	} else {
		err = cmp.Or(err, closeErr)
	}
	r.result.Err = err
	return &r.result
}

// takeStock brings the result up to date.
func (r *run) takeStock() {
	r.result.Progress, r.result.Elapsed = r.progress(), time.Since(r.started)
	r.result.Chosen, r.result.Left = r.chosen(r.result.Counts), r.left(r.result.Progress)
	if warning := r.warningOfLeft(r.result.Left); warning != nil {
		r.result.Chosen.Warnings = append(r.result.Chosen.Warnings, warning)
	}
	if r.sieve.Seen != nil {
		r.result.Set = r.sieve.Seen.Summary()
	}
}

// open has three parts, each of which needs the one before: the inputs, the sieve, the outputs.
func (r *run) open() error {
	r.claimStateFolder()
	if err := r.result.stats.open(r.Stats); err != nil {
		return err
	}
	r.startStatsClock()
	if r.Seen.RedisPrefix != "" && r.Seen.RedisURL == "" {
		r.Warn(hint.With(errors.New("--redis-prefix names no server, so this run shares nothing"), "add --redis URL"))
	}
	if err := r.openInputs(); err != nil {
		return err
	}
	r.sieve.Reader = r.in.reader
	if err := r.sieve.open(r.ctx, r.plan, &r.memory, r.Warn); err != nil {
		return err
	}
	r.checkTempDir()
	// A pipe's first rows are not waited for until here, so that a state in use is refused at once.
	if err := r.in.begin(); err != nil {
		return r.Keys.withStoredCure(err)
	}
	if r.Memory == 0 {
		if err := r.in.checkFooters(); err != nil {
			return err
		}
	}
	return r.openSideFiles()
}

// openInputs reads the first rows only if the sieve needs them: for the memory that they leave it, or
// since a wrong column must fail before a new state stores it.
func (r *run) openInputs() (err error) {
	if _, err := r.Keys.Normalizer(); err != nil {
		return err
	}
	if err := r.memory.reserve(append(r.command.memory, r.Keys.Sites.memory())...); err != nil {
		return err
	}
	mirrors, err := r.openMirrors()
	if err != nil {
		return err
	}
	if r.in, err = openInputs(r.ctx, r.plan, mirrors, &r.memory, r.Warn); err != nil {
		return err
	}
	if len(r.Keys.Also) > 0 || r.Memory > 0 {
		err = r.in.begin()
	}
	if err == nil && (r.Memory > 0 || len(r.Choices.listFiles()) > 0) {
		err = r.adoptStoredKeys(r.ctx)
	}
	if err != nil || r.Memory == 0 {
		return err
	}
	if err := r.in.begin(); err != nil {
		return r.Keys.withStoredCure(err)
	}
	if err := r.in.checkFooters(); err != nil || !r.sifts { // tune's --memory is that of another run
		return err
	}
	if source.HasWindow(r.in.first.Compression) || slices.ContainsFunc(r.Inputs, func(path string) bool { return source.HasWindow(source.CompressionAt(path)) }) {
		r.memory.take(share{"decompressing", windowMemory})
	}
	if err := r.takeForOutputs(); err != nil {
		return err
	}
	r.memory.limitHeap()
	return nil
}

func (r *run) openMirrors() (mirrors []*mirror, err error) {
	for _, spec := range []*outputSpec{&r.main, &r.duplicates} {
		if spec.spread != inTree {
			continue
		}
		m, err := openMirror(r.plan, spec)
		if err != nil {
			return nil, err
		}
		if mirrors, r.out.trees = append(mirrors, m), append(r.out.trees, m.Tree); m.DryRun {
			r.Warn(fmt.Errorf("--dry-run writes nothing in %s, since a real run would then pass the inputs over", spec.path))
		}
	}
	return mirrors, nil
}

// takeForOutputs takes the memory of compressors. A tree has two, for the file that is being finished and
// the next.
func (r *run) takeForOutputs() error {
	cores, isPacked := r.memory.packingCores(), func(path string) bool { return source.IsPacked(source.Peek(path)) }
	for _, out := range r.outputs() {
		switch {
		case out.name == "--output" && r.AllShards > 0:
		case !isFolder(out.value):
			r.memory.take(share{"compressing " + out.value, output.Memory(out.value, cores)})
		case slices.ContainsFunc(r.Inputs, isPacked):
			r.memory.take(share{"compressing in " + out.value, 2 * output.Memory(".zst", cores)})
		}
	}
	if r.AllShards == 0 {
		return nil
	}
	return r.memory.reserve(share{"the outputs of the shards", int64(r.AllShards) * (output.BufferSize + output.Memory(r.Output, 1))})
}

// openSideFiles comes before a command's body, so that a wrong path fails before a report is emptied.
func (r *run) openSideFiles() error {
	r.out.stdout, r.out.cores = r.Stdout, min(r.memory.packingCores(), r.sieve.Threads)
	plans := r.in.plans
	if r.out.isTight = r.Memory > 0; r.Duplicates != "" {
		sink, err := r.out.open(r.plan, &r.duplicates, plans.duplicates, r.in.mirrorOf(&r.duplicates))
		if err != nil {
			return err
		}
		r.sides = append(r.sides, sink)
	}
	if plans.rejects != nil {
		file, err := r.out.create(r.Rejects, r.mode)
		if err != nil {
			return err
		}
		r.sides = append(r.sides, func() pipeline.Sink {
			return r.out.keep(plans.rejects.Feed(output.Rejects(file), pipeline.InvalidRows))
		})
	}
	for _, plan := range []*format.Plan{plans.main, plans.duplicates} {
		if plan != nil && plan.Doubt() != nil {
			r.Warn(plan.Doubt())
		}
	}
	return nil
}

// pass gives all rows to sink and to the side files. config is the sieve's, with what the command knows of
// its sink. The run is watched until it ends.
func (r *run) pass(config pipeline.Config, sink pipeline.Sink) error {
	defer r.allRead.Store(true)
	config.Sinks, config.Checkpoint = []pipeline.Sink{sink}, r.checkpoint
	for _, side := range r.sides {
		config.Sinks = append(config.Sinks, side())
	}
	if plan := r.in.plans.duplicates; r.Duplicates != "" {
		config.SinksSkipRepeat, config.SinksSkipKeys = false, config.SinksSkipKeys && plan != nil && !plan.NeedsURLs()
	}
	if r.turns.rota != nil {
		config.Caps = nil
	}
	guesses := audit.New(r.in.first.Layout, r.Input)
	guesses.Join(&config)
	for _, file := range slices.Backward(r.out.files) { // the main one first, which is the likeliest to be refused
		if err := file.Flush(); err != nil { // headers do not wait for a row
			return err
		}
	}
	config.Seen = r.clock.follow(config.Seen)
	r.pipeline = pipeline.New(config)
	r.clock.flowing.Store(true)
	r.stopWatching = r.Watch(r.progress)
	err := r.pipeline.Run(r.ctx)
	r.result.Doubts, r.result.InvalidCure = guesses.Warnings(), guesses.InvalidCure(r.pipeline.Counts())
	return err
}

// passToReport is pass for a sink that writes the input's cells beside a result.
func (r *run) passToReport(sink pipeline.Sink, withRepeats bool) error {
	config, pick := r.sieve.Config, pipeline.NewRows|pipeline.InvalidRows
	if config.SinksSkipRepeat = !withRepeats; withRepeats {
		pick |= pipeline.RepeatedRows
	}
	return r.pass(config, r.out.keep(r.in.plans.main.Feed(sink, pick)))
}

func (r *run) progress() Progress {
	now := Progress{Sifts: r.sifts, AllRead: r.allRead.Load()}
	if r.pipeline != nil {
		now.Counts = r.pipeline.Counts()
		now.Read, now.Size = r.in.reader.Progress()
		r.in.count(&now)
	}
	if r.downloads != nil {
		now.Downloads = new(r.downloads.Totals())
		repeats := min(now.Downloads.Elsewhere, now.Unique) // a batch is counted only once all of it is queued
		now.Unique, now.Duplicates = now.Unique-repeats, now.Duplicates+repeats
	}
	if r.turns.rota != nil {
		now.countTurns(r.turns.rota.Counts())
	}
	if r.finder != nil {
		now.Sources = new(r.finder.Totals())
	}
	return now
}
