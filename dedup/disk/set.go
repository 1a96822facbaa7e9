// Package disk extends the seen set of package dedup with what needs files: a State remembers keys
// between runs and through crashes, and an exact Set spills what outgrows memory instead of
// forgetting it.
package disk

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"sync"

	"github.com/urlsieve/urlsieve/dedup"
	"github.com/urlsieve/urlsieve/internal/sys/spill"
)

// Options describe a Set. Only Capacity is required.
type Options struct {
	// Options describe the part in memory. If Tentative is set, a key is a repeat for the rest of
	// the run once it is judged New, but enters the State only through Settle.
	dedup.Options

	// Exact makes the verdicts those of an unbounded set. Policy then has no effect.
	Exact bool
	// TempDir is where an exact set spills. The default is the folder of a State that can be
	// written, or else the system's.
	TempDir string

	// State, if not nil, gives the set its first keys and receives its commits. Prints must be made
	// with its seed. It must stay open, and otherwise unused, until the set is closed.
	State *State
	// Label is stored in the State for the caller, who may note there how keys are made.
	Label []byte
}

// InMemory returns the options of the set's part in memory, whose Bytes are what the set takes,
// buffers of about a mebibyte aside.
func (o Options) InMemory() dedup.Options {
	options := o.Options
	options.KeepTimes = o.State != nil
	options.Tentative = o.Tentative && o.State != nil
	if o.Exact {
		options.Policy = dedup.LRU
	}
	return options
}

// A Set judges fingerprints like a dedup.Set. It is safe for concurrent use.
type Set struct {
	options Options

	mu sync.Mutex
	// memory holds every key or, once there is an overflow, the recent ones. It is nil after Resolve.
	memory        *dedup.Set
	overflow      *overflow
	evictedBefore int64         // by earlier runs
	unsaved       bool          // something may have changed since a change was last staged
	prepared      *stagedChange // nil unless Prepare wrote one
	closed        bool
	// fresh holds the keys judged New since the last commit, unless they were more than mostFresh.
	fresh       []dedup.Entry
	freshLost   bool
	resolveRoom int
}

// NewSet returns a set that holds the keys of options.State. If they are more than its capacity
// and it is not exact, it keeps those that were furthest from eviction.
func NewSet(options Options) (*Set, error) {
	if len(options.Label) > maxPayload-headerSize {
		return nil, fmt.Errorf("settings of %d bytes are too long for a state", len(options.Label))
	}
	memory, err := dedup.NewSet(options.InMemory())
	if err != nil {
		return nil, err
	}
	s := &Set{options: options, memory: memory, unsaved: true, resolveRoom: max(options.Capacity, leastRoom)}
	if options.State != nil {
		if err := s.load(options.State); err != nil {
			s.Close()
			return nil, err
		}
	}
	return s, nil
}

func (s *Set) load(state *State) error {
	s.evictedBefore = state.Info().Evicted
	err := errOverflow
	if !s.options.Exact || s.options.TTL > 0 || state.Info().Keys-state.journaled <= int64(s.options.Capacity) {
		err = state.entries(func(entries []dedup.Entry) error {
			if s.memory.Restore(entries); s.options.Exact && s.memory.Evicted() > 0 {
				return errOverflow
			}
			return nil
		})
	}
	if !errors.Is(err, errOverflow) {
		return err
	}
	if s.overflow, err = newOverflow(s.tempDir()); err != nil {
		return err
	}
	s.overflow.known, s.overflow.maxKnown = state.entries, state.Info().Keys
	return nil
}

func (s *Set) tempDir() string {
	if s.saves() {
		return cmp.Or(s.options.TempDir, s.options.State.dir)
	}
	return s.options.TempDir
}

func (s *Set) saves() bool { return s.options.State != nil && !s.options.State.readOnly }

// Sift judges prints in order, and writes a verdict for each to verdicts, which must be as long.
// Once the keys of an exact set have outgrown memory, each verdict is Seen or Held.
func (s *Set) Sift(prints []dedup.Fingerprint, verdicts []dedup.Verdict) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.closed || s.memory == nil {
		return fs.ErrClosed
	}
	s.unsaved = s.unsaved || len(prints) > 0
	if s.options.Exact && s.overflow == nil {
		n := s.noteFresh(prints[:s.memory.Fill(prints, verdicts)], verdicts)
		if n == len(prints) {
			return nil
		}
		if err := s.beginSpill(); err != nil {
			return err
		}
		prints, verdicts = prints[n:], verdicts[n:]
	}
	s.memory.Sift(prints, verdicts)
	if s.overflow != nil {
		return s.overflow.hold(prints, verdicts)
	}
	s.noteFresh(prints, verdicts)
	return nil
}

// beginSpill copies the keys to disk, so that memory can go on as a cache of the recent ones.
func (s *Set) beginSpill() error {
	overflow, err := newOverflow(s.tempDir())
	if err != nil {
		return err
	}
	known, err := spill.Record(overflow.scratch, inBatches(s.memory.All()))
	if err != nil {
		overflow.scratch.Close()
		return err
	}
	overflow.known, overflow.maxKnown = known.Play, known.Len()
	s.overflow = overflow
	return nil
}

// Resolve ends the input and judges the Held prints, as of now. Each call of next fills its
// argument with the following verdicts, New or Seen, in the order in which the prints were held.
func (s *Set) Resolve(ctx context.Context) (next func([]dedup.Verdict) error, err error) {
	return s.ResolveThrough(ctx, nil)
}

// ResolveThrough is Resolve after SiftThrough. The gate knows a print by its place among the held
// ones. All prints of a key that it keeps out are Refused, and so are all once it has closed.
func (s *Set) ResolveThrough(ctx context.Context, gate dedup.Gate) (next func([]dedup.Verdict) error, err error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.closed || s.memory == nil {
		return nil, fs.ErrClosed
	}
	if s.overflow == nil {
		return noneHeld, nil
	}
	s.memory.Close()
	s.memory = nil
	if err := s.overflow.resolve(ctx, gate, s.resolveRoom, s.options.TTL); err != nil {
		return nil, err
	}
	return func(verdicts []dedup.Verdict) error {
		s.mu.Lock()
		defer s.mu.Unlock()
		s.unsaved = s.unsaved || !s.overflow.unread.Done()
		return s.overflow.unread.Read(verdicts)
	}, nil
}

// Evicted returns how many keys this set, loading included, forgot for lack of room.
func (s *Set) Evicted() int64 {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.evicted()
}

func (s *Set) evicted() int64 {
	if s.options.Exact {
		return 0
	}
	return s.memory.Evicted()
}

// Close releases the set's memory and temporary files. It does not commit, or close the State.
func (s *Set) Close() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.closed = true
	s.discardStaged()
	if s.memory != nil {
		s.memory.Close()
	}
	if s.overflow != nil {
		s.overflow.scratch.Close()
	}
}
