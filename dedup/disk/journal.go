package disk

import (
	"bufio"
	"cmp"
	"io"
	"os"
	"path/filepath"
	"slices"

	"github.com/urlsieve/urlsieve/dedup"
	"github.com/urlsieve/urlsieve/internal/sys/durable"
)

// openJournal readies the journal to be added to, less a torn or stale end.
func (s *State) openJournal() error {
	if s.journal.File != nil {
		return nil
	}
	file, err := os.OpenFile(filepath.Join(s.dir, journalName), os.O_RDWR|os.O_CREATE, 0o666)
	if err != nil {
		return s.cannotWrite(err)
	}
	durable.Inherit(file, filepath.Join(s.dir, snapshotName))
	journal := durable.File{File: file}
	if err := cmp.Or(journal.Truncate(s.journalSize), journal.Sync(), durable.SyncDir(s.dir)); err != nil {
		_ = file.Close()
		return s.cannotWrite(err)
	}
	s.journal = journal
	return nil
}

func (s *State) closeJournal() {
	_ = s.journal.Close() // every write was synced
	s.journal = durable.File{}
}

func (s *State) journalFrame(entries []dedup.Entry) []byte {
	return s.frame(le.AppendUint64(nil, s.header.id), entries)
}

// writeJournal durably writes part of a frame. If that fails, the next write begins by cutting it off.
func (s *State) writeJournal(data []byte) error {
	if err := s.openJournal(); err != nil {
		return err
	}
	_, err := s.journal.WriteAt(data, s.journalSize)
	if err == nil {
		err = s.journal.Sync()
	}
	if err != nil {
		_ = s.journal.Truncate(s.journalSize) // a full disk gets its room back
		s.closeJournal()
		return s.cannotWrite(err)
	}
	return nil
}

func (s *State) countJournaled(size, entries int64) {
	s.journalSize += size
	s.journaled += entries
	s.header.Keys += entries
}

// record durably adds entries to the journal, a frame at a time.
func (s *State) record(entries []dedup.Entry) error {
	for part := range slices.Chunk(entries, entriesPerFrame) {
		frame := s.journalFrame(part)
		if err := s.writeJournal(frame); err != nil {
			return err
		}
		s.countJournaled(int64(len(frame)), int64(len(part)))
	}
	return nil
}

// stageJournal stages the addition of count entries to the journal.
func (s *State) stageJournal(entries source[dedup.Entry], count int64) (*stagedChange, error) {
	if count > entriesPerFrame {
		return s.stageJournalCopy(entries, count)
	}
	var all []dedup.Entry
	if err := entries(func(part []dedup.Entry) error { all = append(all, part...); return nil }); err != nil {
		return nil, err
	}
	// With a wrong checksum the frame is a torn end, which readers ignore, until that one byte is mended.
	frame := s.journalFrame(all)
	size, right := int64(len(frame)), frame[0]
	frame[0] = ^right
	if err := s.writeJournal(frame); err != nil {
		return nil, err
	}
	return &stagedChange{discard: s.closeJournal, adopt: func() error {
		if _, err := s.journal.WriteAt([]byte{right}, s.journalSize); err != nil {
			s.closeJournal()
			return s.cannotWrite(err)
		}
		s.countJournaled(size, count)
		if err := s.journal.Sync(); err != nil {
			return s.unsynced(err)
		}
		return nil
	}}, nil
}

// stageJournalCopy is for several frames, which only a rename can make count all at once.
func (s *State) stageJournalCopy(entries source[dedup.Entry], count int64) (*stagedChange, error) {
	if err := s.openJournal(); err != nil {
		return nil, err
	}
	defer s.closeJournal()
	file, err := durable.Stage(filepath.Join(s.dir, journalName), journalName+stagedEnding)
	if err != nil {
		return nil, s.cannotWrite(err)
	}
	out := bufio.NewWriterSize(struct{ io.Writer }{file}, maxFrame)
	var size int64
	if _, err = io.Copy(out, io.NewSectionReader(s.journal, 0, s.journalSize)); err != nil {
		err = s.cannotWrite(err)
	} else {
		err = entries(func(entries []dedup.Entry) error {
			for part := range slices.Chunk(entries, entriesPerFrame) {
				n, _ := out.Write(s.journalFrame(part)) // Flush returns the error
				size += int64(n)
			}
			return nil
		})
	}
	if writeErr := cmp.Or(out.Flush(), file.Sync()); writeErr != nil {
		err = s.cannotWrite(writeErr)
	}
	if err != nil {
		file.Discard()
		return nil, err
	}
	return &stagedChange{discard: file.Discard, adopt: func() error {
		defer file.Discard()
		if err := file.Place(); err != nil {
			return s.cannotWrite(err)
		}
		s.countJournaled(size, count)
		if err := durable.SyncDir(s.dir); err != nil {
			return s.unsynced(err)
		}
		return nil
	}}, nil
}
