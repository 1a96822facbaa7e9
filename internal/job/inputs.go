package job

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"sync"

	"github.com/urlsieve/urlsieve/internal/format"
	"github.com/urlsieve/urlsieve/internal/guess"
	"github.com/urlsieve/urlsieve/internal/hint"
	"github.com/urlsieve/urlsieve/internal/rows"
	"github.com/urlsieve/urlsieve/internal/source"
)

// pagesShare names the memory that a format needs beyond the usual buffers.
const pagesShare = "the pages of its files"

// open returns a reader of inputs or of a list. Of the run's own input flags, only the bounds apply
// unless the options have more.
func (o *Options) open(paths []string, options rows.Options, memory *account) (*rows.Reader, error) {
	options.TempDir, options.MaxRow = o.Seen.TempDir, o.Input.MaxRow
	memory.bound(&options)
	if now := *memory; now.limit > 0 {
		options.Fits = func(need int64) error {
			trial := now
			trial.shares = slices.Clip(now.shares)
			return trial.reserve(share{pagesShare, need})
		}
	}
	return guess.NewReader(paths, os.Stdin, options)
}

// firstFile does not let input that is slow to come delay the answer to a signal. It closes a reader that fails.
func firstFile(ctx context.Context, reader *rows.Reader) (*rows.File, error) {
	done := make(chan struct{})
	var found *rows.File
	var failure error
	go func() {
		defer close(done)
		if found, failure = reader.First(); failure != nil {
			reader.Close()
		}
	}()
	select {
	case <-done:
		return found, failure
	case <-ctx.Done():
		return nil, context.Cause(ctx)
	}
}

// inputs are the files of a run, and what each must satisfy before its rows are read.
type inputs struct {
	*plan
	ctx    context.Context
	warn   func(error)
	reader *rows.Reader

	first *rows.File // nil until begin
	plans rowPlans

	mirrors []*mirror // that of --output first

	memory *account
	pages  int64 // that it has reserved

	mu         sync.Mutex
	reached    int // the number of the last file that was accepted
	passedOver int64
	bad        map[int]bool // by their numbers
}

func openInputs(ctx context.Context, p *plan, mirrors []*mirror, memory *account, warn func(error)) (_ *inputs, err error) {
	in := &inputs{plan: p, ctx: ctx, warn: warn, mirrors: mirrors, memory: memory, bad: map[int]bool{}}
	if all := len(p.Inputs); len(mirrors) > 0 {
		if p.Inputs = mirrors[0].passOver(p.Inputs, warn); mirrors[0].Keeps {
			p.Input.Matched = p.Input.Members // a zip that they matched may be done
		}
		in.passedOver = int64(all - len(p.Inputs))
	}
	if in.reader, err = p.open(p.Inputs, p.Input, memory); err != nil {
		return nil, err
	}
	if in.reader.Accept = in.accept; p.SkipBadFiles {
		in.reader.Skip = in.skip
	}
	return in, nil
}

func (in *inputs) mirrorOf(spec *outputSpec) *mirror {
	for _, m := range in.mirrors {
		if m.outputSpec == spec {
			return m
		}
	}
	return nil
}

// begin waits for the first file that has rows, and plans the outputs by it. A second call only finds
// the cells again, since a state may have named more.
func (in *inputs) begin() (err error) {
	if in.first == nil {
		if in.first, err = firstFile(in.ctx, in.reader); err != nil {
			return err
		}
		if in.plans, err = in.planRows(in.first); err != nil {
			return err
		}
		if err := in.unite(); err != nil {
			return err
		}
	}
	return in.findCells(in.first)
}

// isFileFault tells what is wrong with a file from what is wrong with the flags.
func isFileFault(_ int, err error) bool { return !hint.IsUsage(err) }

// skip is the Skip of the reader, which asks again in a second reading.
func (in *inputs) skip(number int, err error) bool {
	in.mu.Lock()
	defer in.mu.Unlock()
	if !isFileFault(number, err) || in.bad[number] {
		return in.bad[number]
	}
	in.bad[number] = true
	err = fmt.Errorf("%w; the rest of %s is skipped", err, cmp.Or(source.EndsZip(err), "the file"))
	if hasOutput := number <= in.reached; hasOutput && len(in.mirrors) > 0 && in.mirrors[0].Keeps {
		err = fmt.Errorf("%w, in later runs too unless it gets a new name", err)
	}
	in.warn(err)
	return true
}

func (in *inputs) count(progress *Progress) {
	in.mu.Lock()
	defer in.mu.Unlock()
	if progress.PassedOver = in.passedOver; in.SkipBadFiles {
		progress.BadFiles = new(int64(len(in.bad)))
	}
}

// accept is the Accept of the reader.
func (in *inputs) accept(file *rows.File) error {
	done, warning := false, file.Layout.Warning
	if len(in.mirrors) > 0 {
		name, _, err := in.mirrors[0].outputOf(file)
		if err != nil {
			return err
		}
		var changed error
		if done, changed = in.mirrors[0].isDone(file.Path, name); done {
			warning = changed
		}
	}
	in.note(file, done, warning)
	if done {
		return rows.ErrPassOver
	}
	need, err := in.check(file)
	// While a file's pages are read, no archive uses its window.
	if err != nil || need <= in.pages+in.memory.window() {
		return err
	}
	larger := *in.memory
	larger.shares, larger.reserved = append(slices.Clip(larger.shares), share{"more for " + file.Name, need - in.pages}), larger.reserved+need-in.pages
	err = larger.refusal()
	return hint.With(err, "unpack %s, so that it is measured before the run, and %s", file.Name, hint.Of(err))
}

// note tells of a file once, however often it is read.
func (in *inputs) note(file *rows.File, isPassedOver bool, warning error) {
	in.mu.Lock()
	defer in.mu.Unlock()
	if file.Number <= in.reached {
		return
	}
	if in.reached = file.Number; isPassedOver {
		in.passedOver++
	}
	if warning != nil {
		in.warn(warning)
	}
}

// check returns why the outputs cannot take a file or else, under --memory, what its pages need.
func (in *inputs) check(file *rows.File) (need int64, err error) {
	plans := in.plans.all()
	for _, plan := range plans {
		if err := plan.Accept(file); err != nil {
			return 0, err
		}
	}
	for _, m := range in.mirrors {
		if _, plan, err := m.outputOf(file); err != nil {
			return 0, err
		} else if plan != nil {
			plans = append(plans, plan)
		}
	}
	if err := in.findCells(file); err != nil || in.memory.limit == 0 {
		return 0, err
	}
	for i := 1; i < in.AllShards && in.plans.main != nil; i++ {
		plans = append(plans, in.plans.main)
	}
	return format.Memory(file.Layout, plans), nil
}

func (in *inputs) findCells(file *rows.File) (err error) {
	find := func(name, flag string) (rows.Field, error) {
		field, err := file.Layout.FieldOfFlag(name, flag)
		if _, unknown := errors.AsType[*rows.ColumnError](err); unknown && file.Number != in.first.Number {
			return func(dst, _ []byte) []byte { return dst }, nil
		}
		return field, err
	}
	file.Also = make([]rows.Field, len(in.Keys.Also))
	for i, name := range in.Keys.Also {
		if file.Also[i], err = find(name, "--also "+name); err != nil {
			return missingAlso{err}
		}
	}
	names := slices.Clip(in.Keys.Also)
	if in.Choices.Keep.IsRanked() {
		names = append(names, in.Choices.KeepBy)
		file.RankBy, err = find(in.Choices.KeepBy, "--keep "+in.Choices.keepValue())
	}
	file.Locate(names)
	return err
}

// withStoredCure explains a column that is missing, where it may be a state that names it.
func (k *KeySettings) withStoredCure(err error) error {
	if _, unknown := errors.AsType[missingAlso](err); unknown {
		return hint.With(err, "the stored keys were made with %s, so the input needs those columns", k)
	}
	return err
}

type missingAlso struct{ error }

func (m missingAlso) Unwrap() error { return m.error }
