package job

import (
	"context"
	"errors"

	"github.com/urlsieve/urlsieve/dedup"
	"github.com/urlsieve/urlsieve/internal/crawl/catalog"
	"github.com/urlsieve/urlsieve/internal/hint"
	"github.com/urlsieve/urlsieve/internal/pipeline"
	"github.com/urlsieve/urlsieve/internal/seen"
	"github.com/urlsieve/urlsieve/normalize"
)

// A ForgetResult says what Forget did.
type ForgetResult struct {
	Given, Forgotten int64
	Counts           Counts // of the inputs, once they were read to their end
}

// Forget takes urls, or if there are none the URLs of the inputs, out of a stored seen set.
func Forget(ctx context.Context, o Options, urls []string, warn func(error)) (_ ForgetResult, err error) {
	o.Seen.AgreeKeys = o.Keys.agree
	editor, err := seen.Edit(ctx, o.Seen)
	if err != nil {
		return ForgetResult{}, err
	}
	defer func() { err = errors.Join(err, editor.Close()) }()
	keys, err := o.Keys.Normalizer()
	if err != nil {
		return ForgetResult{}, err
	}

	f := &forgetter{ctx: ctx, editor: editor}
	if o.Seen.RedisURL == "" && !o.Seen.DryRun {
		f.catalog = catalog.Of(o.Seen.StateDir)
	}
	switch {
	case len(urls) == 0:
		err = f.addInputs(keys, &o, warn)
	case len(o.Keys.Also) > 0:
		err = hint.With(hint.Usagef("the stored keys were made with %s, so a URL alone names none", &o.Keys), "pipe in the rows to forget, with their header")
	default:
		err = f.addURLs(keys, urls)
	}
	if err == nil {
		err = f.flush()
	}
	return f.ForgetResult, err
}

// forgetAtOnce bounds a forgetter's memory. Each group costs one rewrite of a state.
const forgetAtOnce = 1 << 20

// A forgetter hands keys to an editor in groups.
type forgetter struct {
	ctx     context.Context
	editor  seen.Editor
	pending []dedup.Fingerprint
	catalog *catalog.Catalog // nil if no results are to be deleted
	results []catalog.Key
	ForgetResult
}

func (f *forgetter) add(key, identity []byte) {
	f.pending = append(f.pending, f.editor.Seed().Fingerprint(identity))
	if f.Given++; f.catalog != nil {
		f.results = append(f.results, catalog.KeyOf(key))
	}
}

func (f *forgetter) addURLs(keys *normalize.Normalizer, urls []string) error {
	for _, url := range urls {
		key, err := keys.AppendKey(nil, []byte(url))
		if err != nil {
			return hint.With(hint.Usagef("%q is not a usable URL: %w", url, err), "nothing was forgotten; to forget the URLs of a file, pipe it in")
		}
		f.add(key, key)
	}
	return nil
}

func (f *forgetter) addInputs(keys *normalize.Normalizer, o *Options, warn func(error)) error {
	memory := &account{}
	in, err := openInputs(f.ctx, &plan{Options: *o, command: command{product: figures}}, nil, memory, warn)
	if err != nil {
		return err
	}
	if err := in.begin(); err != nil {
		return o.Keys.withStoredCure(err)
	}
	p := pipeline.New(pipeline.Config{Reader: in.reader, Keys: keys, Threads: o.Threads, Sinks: []pipeline.Sink{f}})
	if err := p.Run(f.ctx); err != nil {
		return err
	}
	f.Counts = p.Counts()
	return nil
}

func (f *forgetter) Write(b *pipeline.Batch) error {
	for i, status := range b.Status {
		if status.IsNew() {
			f.add(b.Key(i), b.Identity(i))
		}
	}
	if len(f.pending) < forgetAtOnce {
		return f.deleteResults() // a batch at a time, since keys take more room than prints
	}
	return f.flush()
}

func (f *forgetter) deleteResults() (err error) {
	if len(f.results) > 0 {
		err, f.results = f.catalog.Delete(f.results), f.results[:0]
	}
	return err
}

func (f *forgetter) flush() error {
	if err := f.deleteResults(); err != nil {
		return err
	}
	if len(f.pending) == 0 {
		return nil
	}
	n, err := f.editor.Forget(f.ctx, f.pending)
	f.Forgotten += int64(n)
	f.pending = f.pending[:0]
	return err
}
