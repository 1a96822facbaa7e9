package disk

import (
	"bytes"
	"errors"
	"io/fs"
	"slices"
	"time"

	"github.com/urlsieve/urlsieve/dedup"
)

// mostFresh bounds the memory of the keys that wait to be journaled.
const mostFresh = 16 * entriesPerFrame

// smallState is the number of keys up to which a state is quickly written whole.
var smallState int64 = 1 << 16

// noteFresh keeps the prints that were judged New, and returns the number of all.
func (s *Set) noteFresh(prints []dedup.Fingerprint, verdicts []dedup.Verdict) int {
	if s.freshLost || !s.saves() || s.options.Tentative {
		return len(prints)
	}
	now := time.Now().UnixMilli()
	for i, p := range prints {
		if verdicts[i] != dedup.New {
			continue
		}
		if s.freshLost = len(s.fresh) == mostFresh; s.freshLost {
			break
		}
		s.fresh = append(s.fresh, dedup.Entry{Print: p, Time: now, Uses: 1})
	}
	return len(prints)
}

// extends reports whether the State is a snapshot of this run's settings, with a journal that can
// take more entries and stay within most.
func (s *Set) extends(more, most int64) bool {
	state, o := s.options.State, s.options
	info := state.Info()
	return info.Capacity == o.Capacity && info.Policy == o.Policy && info.Exact == o.Exact && bytes.Equal(info.Label, o.Label) &&
		state.journaled+more <= most && (more == 0 || state.openJournal() == nil)
}

// longestJournal is the number of entries at which a run folds its journal into the snapshot.
func (s *Set) longestJournal() int64 { return max(s.options.State.Info().Keys/2, smallState) }

// Settle durably adds prints, which were judged New, to the State of a Tentative set. It costs a
// sync, so callers should gather prints into groups.
func (s *Set) Settle(prints []dedup.Fingerprint) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.closed {
		return fs.ErrClosed
	}
	if !s.saves() || !s.options.Tentative || len(prints) == 0 {
		return nil
	}
	if !s.extends(int64(len(prints)), s.longestJournal()) {
		if err := s.saveWhole(); err != nil {
			return err
		}
	}
	s.discardStaged()
	s.unsaved = true
	now := time.Now().UnixMilli()
	for part := range slices.Chunk(prints, entriesPerFrame) {
		entries := make([]dedup.Entry, len(part))
		for i, p := range part {
			entries[i] = dedup.Entry{Print: p, Time: now, Uses: 1}
		}
		if err := s.options.State.record(entries); err != nil {
			return err
		}
		if s.overflow == nil {
			s.memory.Confirm(part)
		}
	}
	return nil
}

// Checkpoint is a Commit for the middle of a run, which costs what was added since the last. It may
// leave out which keys came again, and if it fails it may have written some of the new ones. After
// Resolve has given its last verdict, it also readies the set for more prints.
func (s *Set) Checkpoint() error {
	s.mu.Lock()
	defer s.mu.Unlock()
	switch {
	case s.closed:
		return fs.ErrClosed
	case s.memory == nil && s.saves() && s.overflow.handedOut():
		return s.startOver()
	case !s.saves() || !s.unsaved:
		return nil
	case s.overflow != nil || s.freshLost || !s.extends(int64(len(s.fresh)), s.longestJournal()):
		return s.saveWhole()
	}
	s.discardStaged()
	if err := s.options.State.record(s.fresh); err != nil {
		s.freshLost = true // journaling some of them again would count them twice
		return err
	}
	s.fresh = s.fresh[:0]
	return nil
}

// Prepare does all of a Commit that takes time or room, and leaves the State as it is. A caller that
// has files of its own to put in place does so between the two.
func (s *Set) Prepare() error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.closed {
		return fs.ErrClosed
	}
	return s.prepare()
}

// Commit durably writes the set to its State, whole or not at all, leaving out expired and
// tentative keys. Held keys are written only once next has given the last verdict.
func (s *Set) Commit() error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.closed {
		return fs.ErrClosed
	}
	if err := s.prepare(); err != nil {
		return err
	}
	return s.adoptStaged()
}

// startOver commits a set that was resolved, and loads it from its State again.
func (s *Set) startOver() (err error) {
	if err := s.prepare(); err != nil {
		return err
	}
	if err := s.adoptStaged(); err != nil {
		return err
	}
	if s.memory, err = dedup.NewSet(s.options.InMemory()); err != nil {
		return err
	}
	s.overflow.scratch.Close()
	s.overflow = nil
	return s.load(s.options.State)
}

func (s *Set) saveWhole() (err error) {
	s.discardStaged()
	if s.prepared, err = s.stageSnapshot(); err != nil {
		return err
	}
	return s.adoptStaged()
}

func (s *Set) adoptStaged() error {
	if s.prepared == nil {
		return nil
	}
	err := s.prepared.adopt()
	if s.prepared, s.unsaved = nil, err != nil; err != nil && !errors.Is(err, ErrUnsynced) {
		return err
	}
	s.fresh, s.freshLost = s.fresh[:0], false
	if s.overflow != nil && s.overflow.handedOut() {
		s.overflow.known, s.overflow.saved = s.options.State.entries, true
	}
	return err
}

func (s *Set) discardStaged() {
	if s.prepared != nil {
		s.prepared.discard()
		s.prepared, s.unsaved = nil, true
	}
}

// prepare stages only what a large exact state gained. Any other state has an order to keep or keys
// to drop, and is written whole.
func (s *Set) prepare() (err error) {
	if !s.saves() || !s.unsaved {
		return nil
	}
	s.discardStaged()
	defer func() { s.unsaved = err != nil }()
	if state := s.options.State; s.options.Exact && s.options.TTL == 0 && !s.freshLost && state.Info().Keys > smallState {
		var count int64
		if err := s.gained(func(entries []dedup.Entry) error { count += int64(len(entries)); return nil }); err != nil {
			return err
		}
		if s.extends(count, state.Info().Keys/8) {
			if count > 0 {
				s.prepared, err = state.stageJournal(s.gained, count)
			}
			return err
		}
	}
	s.prepared, err = s.stageSnapshot()
	return err
}

// gained is a source of the keys that the State lacks.
func (s *Set) gained(visit func([]dedup.Entry) error) error {
	if err := visit(s.fresh); err != nil || s.overflow == nil || s.options.Tentative {
		return err
	}
	return s.overflow.admitted(visit)
}

func (s *Set) stageSnapshot() (*stagedChange, error) {
	o := s.options
	var entries source[dedup.Entry]
	switch {
	case s.overflow == nil:
		entries = keep(inBatches(s.memory.All()), func(e dedup.Entry) bool { return !e.Tentative })
	case o.Tentative:
		entries = unexpired(o.State.entries, o.TTL)
	default:
		entries = unexpired(join(s.overflow.known, s.overflow.admitted), o.TTL)
	}
	return o.State.stageSnapshot(Info{
		Seed:     o.State.Info().Seed,
		Evicted:  s.evictedBefore + s.evicted(),
		Capacity: o.Capacity,
		Policy:   o.Policy,
		Exact:    o.Exact,
		Label:    o.Label,
	}, entries)
}
