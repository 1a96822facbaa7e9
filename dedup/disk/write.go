package disk

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"syscall"
	"time"

	"github.com/urlsieve/urlsieve/dedup"
	"github.com/urlsieve/urlsieve/internal/sys/durable"
)

// A stagedChange is a change to a state that is written and synced, but does not count yet.
type stagedChange struct {
	adopt   func() error // makes it count, whole or not at all
	discard func()
}

// save replaces all that is stored.
func (s *State) save(info Info, entries source[dedup.Entry]) error {
	d, err := s.stageSnapshot(info, entries)
	if err != nil {
		return err
	}
	return d.adopt()
}

// stageSnapshot sets the Version, Keys and Saved of info itself.
func (s *State) stageSnapshot(info Info, entries source[dedup.Entry]) (*stagedChange, error) {
	file, err := durable.Stage(filepath.Join(s.dir, snapshotName), snapshotName+stagedEnding)
	if err != nil {
		return nil, s.cannotWrite(err)
	}
	h := header{Info: info, id: rand.Uint64()}
	h.Version, h.Keys, h.Saved = version, 0, time.Now()
	_, writeErr := file.Write(h.encode())
	err = entries(func(entries []dedup.Entry) error {
		h.Keys += int64(len(entries))
		for part := range slices.Chunk(entries, entriesPerFrame) {
			if writeErr == nil {
				_, writeErr = file.Write(s.frame(nil, part))
			}
		}
		return writeErr
	})
	if err == nil && writeErr == nil {
		if _, writeErr = file.WriteAt(h.encode(), 0); writeErr == nil {
			writeErr = file.Sync()
		}
	}
	if writeErr != nil {
		err = s.cannotWrite(writeErr)
	}
	if err != nil {
		file.Discard()
		return nil, err
	}
	return &stagedChange{adopt: func() error { return s.adoptSnapshot(file, h) }, discard: file.Discard}, nil
}

func (s *State) adoptSnapshot(file *durable.Staged, h header) error {
	defer file.Discard()
	if err := file.Place(); err != nil {
		return s.cannotWrite(err)
	}
	s.closeJournal()
	s.header, s.journalSize, s.journaled = h, 0, 0
	if err := durable.SyncDir(s.dir); err != nil {
		return s.unsynced(err)
	}
	_ = os.Remove(filepath.Join(s.dir, journalName)) // if it stays, its id marks it as stale
	return nil
}

// frame returns a frame of prefix and then entries, valid until the next call.
func (s *State) frame(prefix []byte, entries []dedup.Entry) []byte {
	frame := append(newFrame(s.buffer), prefix...)
	for _, entry := range entries {
		frame = appendEntry(frame, entry)
	}
	s.buffer = frame
	return sealFrame(frame)
}

func (s *State) unsynced(err error) error {
	return fmt.Errorf("state %s %w: %w", s.dir, ErrUnsynced, bare(err))
}

func (s *State) cannotWrite(err error) error {
	return fmt.Errorf("cannot write state %s: %w", s.dir, bare(err))
}

// bare strips the path from err: that of a temporary file would only mislead.
func bare(err error) error {
	if errno, ok := errors.AsType[syscall.Errno](err); ok {
		return errno
	}
	return err
}
