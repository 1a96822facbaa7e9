package job

import (
	"context"
	"errors"
	"os"
	"slices"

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

	memory *account
	pages  int64 // that it has reserved
	warned int   // the number of the last file whose doubts were told
}

func openInputs(ctx context.Context, p *plan, memory *account, warn func(error)) (_ *inputs, err error) {
	in := &inputs{plan: p, ctx: ctx, warn: warn, memory: memory}
	if in.reader, err = p.open(p.Inputs, p.Input, memory); err != nil {
		return nil, err
	}
	in.reader.Accept = in.accept
	return in, nil
}

// begin waits for the first file that has rows, and plans the outputs by it. A second call only finds
// the cells again, since a state may have named more.
func (in *inputs) begin() (err error) {
	if in.first == nil {
		if in.first, err = firstFile(in.ctx, in.reader); err != nil {
			return err
		}
		in.warnOf(in.first)
		if in.plans, err = in.planRows(in.first); err != nil {
			return err
		}
	}
	return in.findCells(in.first)
}

func (in *inputs) warnOf(file *rows.File) {
	if warning := file.Layout.Warning; warning != nil && file.Number > in.warned {
		in.warn(warning)
	}
	in.warned = max(in.warned, file.Number)
}

// accept is the Accept of the reader.
func (in *inputs) accept(file *rows.File) error {
	in.warnOf(file)
	if err := in.check(file); err != nil || in.memory.limit == 0 {
		return err
	}
	// While a file's pages are read, no archive uses its window.
	if need := format.Memory(file.Layout, in.plans.all()); need > in.pages+in.memory.window() {
		larger := *in.memory
		larger.shares, larger.reserved = append(slices.Clip(larger.shares), share{"more for " + file.Name, need - in.pages}), larger.reserved+need-in.pages
		err := larger.refusal()
		return hint.With(err, "unpack %s, so that it is measured before the run, and %s", file.Name, hint.Of(err))
	}
	return nil
}

func (in *inputs) check(file *rows.File) error {
	for _, plan := range in.plans.all() {
		if err := plan.Accept(file); err != nil {
			return err
		}
	}
	return in.findCells(file)
}

func (in *inputs) findCells(file *rows.File) (err error) {
	find := func(name, flag string) (rows.Field, error) {
		field, err := file.Layout.Field(name)
		switch _, unknown := errors.AsType[*rows.ColumnError](err); {
		case !unknown:
			return field, err
		case file.Number != in.first.Number:
			return func(dst, _ []byte) []byte { return dst }, nil
		}
		return nil, hint.With(hint.Usagef("%s: %w", flag, err), "give a column's name, its number from 1, or a dotted JSON path")
	}
	file.Also = make([]rows.Field, len(in.Keys.Also))
	for i, name := range in.Keys.Also {
		if file.Also[i], err = find(name, "--also "+name); err != nil {
			return missingAlso{err}
		}
	}
	if in.Choices.Keep.IsRanked() {
		file.RankBy, err = find(in.Choices.KeepBy, "--keep "+in.Choices.keepValue())
	}
	return err
}

// reservePages takes the memory for the most demanding file. One inside an archive or a pipe cannot be
// measured before its turn, so if any is known to need pages, those get a part of the rest.
func (in *inputs) reservePages() error {
	need, hidden := format.Memory(in.first.Layout, in.plans.all()), false
	for _, path := range in.Inputs {
		start := source.Peek(path)
		if hidden = hidden || !format.IsBinary(start) && (source.IsPacked(start) || start == nil); !format.IsBinary(start) || path == in.first.Name {
			continue
		}
		reader, err := in.open([]string{path}, in.Input, in.memory)
		if err != nil {
			return err
		}
		reader.Follow(in.first)
		if file, err := reader.First(); err == nil && in.check(file) == nil { // else reading will report it, after the files before it
			need = max(need, format.Memory(file.Layout, in.plans.all()))
		}
		reader.Close()
	}
	if err := in.memory.reserve(share{pagesShare, need}); err != nil {
		return err
	}
	const partOfRest = 4
	if in.pages = need; hidden && need > 0 && (in.first.InZip || len(in.Inputs) > 1) {
		spare := share{"files that cannot be measured yet", (in.memory.rest() - leastSet) / partOfRest}
		in.memory.take(spare)
		in.pages += spare.bytes
	}
	return nil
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
