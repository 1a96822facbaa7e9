package catalog

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"runtime/debug"
	"slices"
	"time"

	bolt "go.etcd.io/bbolt"
	bolterrors "go.etcd.io/bbolt/errors"

	"github.com/urlsieve/urlsieve/internal/hint"
	"github.com/urlsieve/urlsieve/internal/sys/durable"
)

// The stored format. docs/reference/formats.md describes it.
const (
	format        = 1
	entriesBucket = "entries"
	rowsBucket    = "rows"
	aboutBucket   = "about"
	summaryKey    = "summary"
	pageSize      = 4096
)

// lockWait is how long another process may keep the file. It needs it for milliseconds at a time.
const lockWait = time.Minute

var (
	errDamaged = errors.New("it is damaged")
	errNewer   = errors.New("it was written by a newer release")
)

// A Summary is what a catalog says of itself.
type Summary struct {
	Format       int            `json:"format"`
	URLs         int64          `json:"urls"`
	Settled      int64          `json:"settled"`
	Restrictions []Restrictions `json:"terms,omitempty"` // on which some URL has settled
}

func (s *Summary) count(e *Entry, step int64) {
	if e == nil {
		return
	}
	if s.URLs += step; e.Settled {
		s.Settled += step
	}
	if step > 0 && e.Restrictions != "" && !slices.Contains(s.Restrictions, e.Restrictions) {
		s.Restrictions = append(s.Restrictions, e.Restrictions)
	}
}

func (s *Summary) store(about *bolt.Bucket) error {
	text, err := json.Marshal(s)
	return cmp.Or(err, about.Put([]byte(summaryKey), text))
}

func (c *Catalog) exists() bool {
	_, err := os.Stat(c.path)
	return !errors.Is(err, fs.ErrNotExist)
}

// read calls use, unless there is no file.
func (c *Catalog) read(use func(*session) error) error {
	c.mu.Lock()
	defer c.mu.Unlock()
	if !c.exists() {
		return nil
	}
	return c.explain("read", transact(c.path, false, func(tx *bolt.Tx, file *os.File) error {
		s, err := newSession(tx, file)
		if err != nil {
			return err
		}
		return use(s)
	}))
}

func (c *Catalog) write(change func(*session) error) error {
	c.mu.Lock()
	defer c.mu.Unlock()
	if !c.exists() {
		if err := c.create(); err != nil {
			return c.explain("write", err)
		}
	}
	return c.explain("write", transact(c.path, true, func(tx *bolt.Tx, file *os.File) error {
		s, err := newSession(tx, file)
		if err != nil {
			return err
		}
		s.entries.FillPercent = fillPercent
		if err := change(s); err != nil {
			return err
		}
		return s.summary.store(tx.Bucket([]byte(aboutBucket)))
	}))
}

// create names the file only once it is a catalog, so that a kill leaves none that is half made.
func (c *Catalog) create() error {
	dir := filepath.Dir(c.path)
	draft := filepath.Join(dir, draftName)
	_ = os.Remove(draft) // a killed run's
	defer os.Remove(draft)
	file, err := os.Create(draft)
	if err != nil {
		return err
	}
	durable.Inherit(file, filepath.Join(dir, "snapshot")) // whoever may use the state may use this
	file.Close()
	err = transact(draft, true, func(tx *bolt.Tx, _ *os.File) error {
		about, err := tx.CreateBucket([]byte(aboutBucket))
		if err != nil {
			return err
		}
		_, err = tx.CreateBucket([]byte(entriesBucket))
		return cmp.Or(err, (&Summary{Format: format}).store(about))
	})
	if err != nil {
		return err
	}
	return cmp.Or(durable.Rename(draft, c.path), durable.SyncDir(dir))
}

func newSession(tx *bolt.Tx, file *os.File) (*session, error) {
	s := &session{tx: tx, pages: &pages{file: file, size: tx.Size(), root: uint64(tx.Cursor().Bucket().Root())}}
	if list, err := s.pages.read(s.pages.root); err != nil || !list.isLeaf() {
		return nil, cmp.Or(err, errDamaged)
	}
	s.entries = tx.Bucket([]byte(entriesBucket))
	about := tx.Bucket([]byte(aboutBucket))
	switch {
	case about == nil || json.Unmarshal(about.Get([]byte(summaryKey)), &s.summary) != nil:
		return nil, errDamaged
	case s.summary.Format > format:
		return nil, errNewer
	case s.entries == nil:
		return nil, errDamaged
	}
	return s, nil
}

// transact opens the file for one transaction. bbolt panics at a damaged page, and faults on a file
// that was cut short; both become errors.
func transact(path string, writes bool, body func(*bolt.Tx, *os.File) error) (err error) {
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("%w: %v", errDamaged, cause)
		}
	}()
	var file *os.File
	db, err := bolt.Open(path, 0o666, &bolt.Options{
		ReadOnly: !writes, Timeout: lockWait, PageSize: pageSize, NoStatistics: true,
		OpenFile: func(name string, flag int, perm fs.FileMode) (_ *os.File, err error) {
			file, err = os.OpenFile(name, flag, perm)
			return file, err
		},
	})
	if err != nil {
		return err
	}
	defer func() { err = cmp.Or(err, db.Close()) }()
	tx, err := db.Begin(writes)
	if err != nil {
		return err
	}
	defer func() { _ = tx.Rollback() }() // too late after Commit, rightly
	if info, err := file.Stat(); err == nil && info.Size() < tx.Size() {
		return fmt.Errorf("%w: its end is missing", errDamaged)
	}
	if err := body(tx, file); err != nil || !writes {
		return err
	}
	return tx.Commit()
}

func (c *Catalog) explain(verb string, err error) error {
	if err == nil {
		return nil
	}
	err = fmt.Errorf("cannot %s %s: %w", verb, c.path, err)
	switch {
	case errors.Is(err, errNewer):
		return hint.With(err, "upgrade urlsieve, or use another state")
	case errors.Is(err, bolterrors.ErrTimeout):
		return hint.With(err, "another process keeps it open; end that one, and run again")
	case errors.Is(err, fs.ErrPermission):
		return hint.With(err, "check who owns the state's files")
	case verb == "write" && !errors.Is(err, errDamaged):
		return hint.With(err, "make room on its disk, and run again")
	}
	return hint.With(err, "restore that file from a backup, or remove it: the state then keeps its seen URLs, without their results")
}
