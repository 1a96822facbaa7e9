package store

import (
	"errors"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"

	"github.com/urlsieve/urlsieve/fetch/internal/media"
	"github.com/urlsieve/urlsieve/internal/sys/durable"
)

// files is the sink that keeps a file for each body, and names it only once it is whole.
type files struct {
	*folder
	layout  Layout
	durable bool
	syncer  syncer
}

func openFiles(f *folder, cfg Config) (*files, error) {
	if len(f.claimedNames()) > 0 { // a folder of hosts is too large to be listed for nothing
		if _, err := f.recoverPacks(nil); err != nil {
			return nil, err
		}
	}
	s := &files{folder: f, layout: cfg.Layout, durable: cfg.Durable, syncer: syncer{syncAll: durable.SyncFileSystem}}
	if cfg.Durable {
		s.syncer.folder, _ = os.Open(f.dir) // without it, each file is synced
	}
	return s, nil
}

func (s *files) Close() error {
	s.syncer.close()
	s.release()
	return nil
}

// Stamp spares the look at each file where nothing of the run is meant to last.
func (s *files) Stamp(at Place) Stamp {
	if !s.durable {
		return 0
	}
	return stampFile(s.path(at.Path))
}

// A looseBody is a body in its temporary file.
type looseBody struct {
	file  *os.File
	files *files
	page  Page
	start []byte // as much as tells its type
	path  string // set once it is published
}

func (s *files) Begin(page Page) (Body, error) {
	file, err := createNew(s.newTemp())
	if err != nil {
		return nil, err
	}
	return &looseBody{file: file, files: s, page: page}, nil
}

func (s *files) Adopt(page Page, path string) (Body, error) {
	file, err := s.takeIn(path)
	if err != nil {
		return nil, err
	}
	return &looseBody{file: file, files: s, page: page, start: startOf(file)}, nil
}

// startOf returns the bytes of a file that tell its type.
func startOf(file *os.File) []byte {
	start := make([]byte, media.SniffSize)
	n, _ := file.ReadAt(start, 0) // fewer bytes cost only a worse ending
	return start[:n]
}

func (b *looseBody) Write(p []byte) (int, error) {
	b.start = append(b.start, p[:min(len(p), media.SniffSize-len(b.start))]...)
	return b.file.Write(p)
}

func (b *looseBody) Abort() { discard(b.file) }

func (b *looseBody) Place() Place { return Place{Path: b.path} }

// Commit leaves the naming of a durable body to Flush.
func (b *looseBody) Commit(func(Place) []byte) error {
	if err := b.file.Close(); err != nil || b.files.durable {
		return err
	}
	return b.publish()
}

// publish moves the closed file to its place. File systems refuse a name for too many reasons to
// list (its length, its letters, a file in the way, too many folders), so after any error a name
// that comes from the URL gives way to the hash.
func (b *looseBody) publish() error {
	err := b.moveTo(b.files.layout)
	if err != nil && b.files.layout != ByHash {
		return b.moveTo(ByHash)
	}
	return err
}

func (b *looseBody) moveTo(layout Layout) error {
	b.path = BodyPath(layout, b.page, b.start)
	final := b.files.path(b.path)
	err := rename(b.file.Name(), final)
	if errors.Is(err, fs.ErrNotExist) {
		if err = os.MkdirAll(filepath.Dir(final), 0o777); err == nil {
			err = rename(b.file.Name(), final)
		}
	}
	return err
}

// Flush publishes durable bodies so that they outlast a power cut: first the contents are synced,
// then the names.
func (s *files) Flush(group []Body) error {
	if !s.durable || len(group) == 0 {
		return nil
	}
	temps := make([]string, len(group))
	for i, body := range group {
		temps[i] = body.(*looseBody).file.Name()
	}
	if err := s.syncer.sync(temps, syncFile); err != nil {
		return err
	}
	folders := map[string]bool{s.dir: true}
	for _, body := range group {
		b := body.(*looseBody)
		if err := b.publish(); err != nil {
			return err
		}
		folders[filepath.Dir(s.path(b.path))] = true
	}
	return s.syncer.sync(slices.Collect(maps.Keys(folders)), durable.SyncDir)
}
