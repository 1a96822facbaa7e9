package job

import (
	"cmp"
	"context"

	"github.com/urlsieve/urlsieve/internal/choose/caps"
	"github.com/urlsieve/urlsieve/internal/choose/keep"
	"github.com/urlsieve/urlsieve/internal/hint"
	"github.com/urlsieve/urlsieve/internal/pipeline"
	"github.com/urlsieve/urlsieve/internal/seen"
)

// A sieve is all that decides on a row: the keys, the lists, the caps and the seen set. Its Config
// lacks only the reader and the sinks.
type sieve struct {
	pipeline.Config
	filterFlags []string // of Selection.Filters
	closers     []func()
}

// open takes the rest of the memory. What it has opened before a failure is still to be closed.
func (s *sieve) open(ctx context.Context, p *plan, memory *account, warn func(error)) (err error) {
	s.Selection, s.FailOnInvalid, s.Threads, s.TempDir = p.Selection, p.Invalid == "fail", memory.cores(p.Threads), p.Seen.TempDir
	if p.isLasting() { // the system's temporary folder is often small, or in memory
		s.TempDir = cmp.Or(p.Seen.TempDir, p.Seen.StateDir)
	}
	if s.Keys, err = p.Keys.Normalizer(); err != nil {
		return err
	}
	if err := (&listLoader{s, ctx, p, memory, warn}).load(); err != nil {
		return err
	}
	capacity := cmp.Or(p.Seen.Capacity, seen.DefaultCapacity) // where there is no --memory
	s.openCaps(&p.Choices, capacity, memory)
	switch p.Seen.Memory = memory.forSet(); {
	case p.Choices.chooserFlag() != "":
		return s.openChooser(p, capacity)
	case p.sifts:
		return s.openSeen(ctx, p)
	}
	return nil
}

func (s *sieve) openCaps(c *Choices, capacity int, memory *account) {
	if len(c.Caps) == 0 && c.Limit == 0 {
		return
	}
	const leastCounters, partOfRest = 128 << 10, 3
	options := caps.Options{Caps: c.Caps, Limit: int64(c.Limit), Counters: max(capacity, leastCounters)}
	if room := memory.forSet() / partOfRest; room > 0 && len(c.Caps) > 0 {
		memory.take(share{"--max-per", room})
		options.Counters = caps.CountersFor(room / int64(len(c.Caps)))
	}
	s.Caps = caps.New(options)
	s.closers = append(s.closers, s.Caps.Close)
}

func (s *sieve) openChooser(p *plan, capacity int) (err error) {
	const bytesPerURL, buffers = 40, 1 << 20
	memory := int64(capacity) * bytesPerURL
	if p.Seen.Memory > 0 {
		memory = p.Seen.Memory - buffers
	}
	if s.Chooser, err = keep.New(keep.Options{Rule: p.Choices.Keep, Memory: max(memory, buffers), TempDir: p.Seen.TempDir}); err != nil {
		return hint.With(err, "give --temp-dir a folder that can be written and has room")
	}
	s.closers = append(s.closers, s.Chooser.Close)
	return nil
}

// openSeen also adopts the key settings that the set has stored.
func (s *sieve) openSeen(ctx context.Context, p *plan) error {
	p.Seen.AgreeKeys = p.Keys.agree
	set, err := seen.Open(ctx, p.Seen)
	if err != nil {
		return err
	}
	s.Seen = set
	s.Keys, err = p.Keys.Normalizer()
	return err
}

// close returns the error of the seen set.
func (s *sieve) close() error {
	for _, closer := range s.closers {
		closer()
	}
	if s.Seen == nil {
		return nil
	}
	return s.Seen.Close()
}

// adoptStoredKeys learns how a state makes its keys before that is opened.
func (p *plan) adoptStoredKeys(ctx context.Context) error {
	if !p.sifts || !p.isStored() {
		return nil
	}
	stored, err := seen.StoredKeys(ctx, p.Seen)
	if err == nil && stored != nil {
		_, err = p.Keys.agree(stored)
	}
	return err
}
