// Package resume keeps the starts of large bodies, so that a broken download can go on from there.
package resume

import (
	"crypto/rand"
	"crypto/sha256"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/gofrs/flock"

	"github.com/urlsieve/urlsieve/dedup"
	"github.com/urlsieve/urlsieve/fetch/internal/target"
)

const (
	maxParts = 1024
	maxAge   = 30 * 24 * time.Hour
)

// Config sets up a Shelf.
type Config struct {
	// Scratch is a folder that goes with the run. If it is "", parts keep only their size and hash.
	Scratch string
	// Lasting, if set, is a folder in which parts outlast the run. One run at a time can have it;
	// another makes do with Scratch.
	Lasting string
	// MaxBytes bounds the parts that wait. Past it the oldest are dropped.
	MaxBytes int64
}

// A Shelf holds the parts that are not being written, at most one for each key.
type Shelf struct {
	dir      string
	lock     *flock.Flock // set if dir is the lasting folder
	maxBytes int64

	mu    sync.Mutex
	parts *dedup.Cache[[16]byte, *Part]
	bytes int64
}

// Open returns a shelf with the parts that earlier runs left. It must be closed.
func Open(cfg Config) (*Shelf, error) {
	s := &Shelf{dir: cfg.Scratch, maxBytes: cfg.MaxBytes}
	s.parts = dedup.NewCache(maxParts, func(_ [16]byte, evicted *Part) {
		s.bytes -= evicted.size
		evicted.Drop()
	})
	if cfg.Lasting == "" {
		return s, nil
	}
	if s.lock = claim(cfg.Lasting + ".owner"); s.lock == nil {
		return s, nil
	}
	s.dir = cfg.Lasting
	if err := os.MkdirAll(s.dir, 0o777); err != nil {
		s.lock.Close()
		return nil, err
	}
	s.load()
	return s, nil
}

// claim returns nil if another run has the lock, or locks don't work here.
func claim(path string) *flock.Flock {
	lock := flock.New(path)
	if locked, _ := lock.TryLock(); locked {
		// The last owner may have removed the file just after it was opened.
		held, heldErr := lock.Stat()
		if named, err := os.Stat(path); heldErr == nil && err == nil && os.SameFile(held, named) {
			return lock
		}
	}
	lock.Close()
	return nil
}

// load shelves what the folder holds, oldest first, and removes what is of no use.
func (s *Shelf) load() {
	type dated struct {
		*Part
		written time.Time
	}
	var found []dated
	entries, _ := os.ReadDir(s.dir)
	for _, entry := range entries {
		name := filepath.Join(s.dir, entry.Name())
		path := strings.TrimSuffix(name, filepath.Ext(name))
		info, err := os.Stat(path + bodySuffix)
		if p := readNote(path); err != nil || p == nil || time.Since(info.ModTime()) > maxAge {
			os.Remove(name)
		} else if name == path+bodySuffix {
			found = append(found, dated{p, info.ModTime()})
		}
	}
	slices.SortFunc(found, func(a, b dated) int { return a.written.Compare(b.written) })
	for _, p := range found {
		s.shelve(p.Part)
	}
}

// Begin starts a part of what the URL gave for key, in place of any that waits.
func (s *Shelf) Begin(key [16]byte, at target.Target, from Source) (*Part, error) {
	s.mu.Lock()
	s.drop(key)
	s.mu.Unlock()
	p := &Part{Source: from, key: key, url: sha256.Sum256([]byte(at.String())), hash: sha256.New(), notes: s.lock != nil}
	if s.dir == "" {
		return p, nil
	}
	p.path = filepath.Join(s.dir, rand.Text())
	var err error
	if p.file, err = os.OpenFile(p.path+bodySuffix, os.O_RDWR|os.O_CREATE|os.O_EXCL, 0o666); err != nil {
		return nil, err
	}
	return p, nil
}

// Take returns the part that the URL gave for key, or nil.
func (s *Shelf) Take(key [16]byte, at target.Target) *Part {
	s.mu.Lock()
	p, found := s.parts.Peek(key)
	if found = found && p.url == sha256.Sum256([]byte(at.String())); found {
		s.remove(p)
	}
	s.mu.Unlock()
	if !found {
		return nil
	}
	if !p.reopen() {
		p.Drop()
		return nil
	}
	return p
}

// Put keeps p for later.
func (s *Shelf) Put(p *Part) error {
	if err := errors.Join(p.closeFile(), p.writeNote()); err != nil {
		p.Drop()
		return err
	}
	s.shelve(p)
	return nil
}

func (s *Shelf) shelve(p *Part) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.drop(p.key)
	s.bytes += p.size
	s.parts.Set(p.key, p)
	for oldest := range s.parts.All() {
		if s.bytes <= s.maxBytes {
			break
		}
		s.drop(oldest)
	}
}

func (s *Shelf) remove(p *Part) {
	s.parts.Delete(p.key)
	s.bytes -= p.size
}

func (s *Shelf) drop(key [16]byte) {
	if p, found := s.parts.Peek(key); found {
		s.remove(p)
		p.Drop()
	}
}

// Close is called once no part is being written.
func (s *Shelf) Close() {
	if s.lock == nil {
		return
	}
	os.Remove(s.dir) // fails, rightly, while it holds parts
	err := os.Remove(s.lock.Path())
	if s.lock.Close(); err != nil {
		os.Remove(s.lock.Path()) // Windows removes no open file
	}
}
