package durable

import (
	"errors"
	"io/fs"
	"os"
	"sync"

	"github.com/urlsieve/urlsieve/internal/sys/tempfile"
)

// A Staged file is written beside its place, and then takes that place whole. Where the system
// allows, it has no name until then, so that not even a kill leaves it behind.
type Staged struct {
	File
	path, target string
	named        bool
}

// named holds the staged files that have a name, and are neither placed nor discarded.
var named = struct {
	sync.Mutex
	paths map[string]bool
}{paths: map[string]bool{}}

// Stage starts the replacement of target, whose mode and owner it takes. Its own name, in the same
// folder, is one that no other process is using; what a crash left under that name is removed.
func Stage(target, name string) (*Staged, error) {
	s := &Staged{path: Folder(target) + name, target: target}
	if err := os.Remove(s.path); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	perm := fs.FileMode(0o666)
	if existing, err := os.Stat(target); err == nil {
		perm = existing.Mode().Perm()
	}
	file, err := tempfile.Nameless(Folder(target), perm)
	if err != nil {
		if file, err = os.OpenFile(s.path, os.O_RDWR|os.O_CREATE|os.O_EXCL, perm); err != nil {
			return nil, err
		}
		s.setNamed(true)
	}
	Inherit(file, target)
	s.File = File{file}
	return s, nil
}

func (s *Staged) setNamed(isNamed bool) {
	named.Lock()
	defer named.Unlock()
	if s.named = isNamed; isNamed {
		named.paths[s.path] = true
	} else {
		delete(named.paths, s.path)
	}
}

// Place closes the file and renames it to its target. To outlast a power cut it must be synced
// before, and its folder after.
func (s *Staged) Place() error {
	if !s.named {
		if err := tempfile.Link(s.File.File, s.path); err != nil {
			return err
		}
		s.setNamed(true)
	}
	if err := s.Close(); err != nil {
		return err
	}
	if err := intercepted("rename", func() error { return Rename(s.path, s.target) }); err != nil {
		return err
	}
	s.setNamed(false)
	return nil
}

// Discard removes the file, unless it was placed.
func (s *Staged) Discard() {
	_ = s.Close()
	if s.named {
		_ = os.Remove(s.path)
		s.setNamed(false)
	}
}

// DiscardAll is for a process that must end while its staged files are still in use.
func DiscardAll() {
	named.Lock()
	defer named.Unlock()
	for path := range named.paths {
		_ = os.Remove(path)
	}
}
