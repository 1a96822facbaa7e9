// Package catalog keeps the latest result of each URL that a state has fetched, in one bbolt file.
//
// The file is open only for the length of a call. That lets other processes read it beside a run,
// and it keeps memory fixed: bbolt maps the file, and the pages that a call touched stay resident
// until it is closed.
//
// SQLite and Pebble need no mapping, but add 4 and 13 MB to the binary and slow every start.
package catalog

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"
	"sync"

	bolt "go.etcd.io/bbolt"
)

const (
	// FewKeys is how many scattered keys one call can take within Memory.
	FewKeys = 64
	// Memory is what such a call may make resident. Systems map 64 KiB around each page that is read.
	Memory = FewKeys * 2 * 64 << 10

	fileName, draftName = "catalog", "catalog.tmp"
	// scanStep is how many entries Scan reads at a time. They are neighbours, unlike FewKeys.
	scanStep = 1024
	// stepBytes ends a step of reading early, since a URL may have any length.
	stepBytes = 1 << 20
	// fillPercent is where a full page is split. Lists tend to come sorted, which leaves the first part as it is.
	fillPercent = 0.7
)

// FileNames returns the names that a catalog takes in its state's folder.
func FileNames() []string { return []string{draftName, fileName} }

// A Catalog is that of one state. It is safe for concurrent use. Only a process that has locked the
// state may change it.
type Catalog struct {
	path string
	mu   sync.Mutex
}

// Of returns the catalog of the state in dir. It is empty until the first Update makes its file.
func Of(dir string) *Catalog { return &Catalog{path: filepath.Join(dir, fileName)} }

// Summary describes the catalog. Its Format is 0 if there is no file.
func (c *Catalog) Summary() (summary Summary, err error) {
	err = c.read(func(s *session) error {
		summary = s.summary
		return nil
	})
	return summary, err
}

// Get returns the entry of each key, or nil where there is none. If the entries are large, it returns
// only those of the first keys, and at least one.
func (c *Catalog) Get(keys []Key) ([]*Entry, error) {
	found := make([]*Entry, len(keys))
	if len(keys) == 0 {
		return found, nil
	}
	err := c.read(func(s *session) (err error) {
		for i, key := range keys {
			if found[i], err = s.get(key); err != nil || s.isFull() {
				found = found[:i+1]
				return err
			}
		}
		return nil
	})
	return found, err
}

// Update replaces the entry of each keys[i], nil if there is none, by what change returns. All is on
// the disk when it returns, or else nothing has changed.
func (c *Catalog) Update(keys []Key, change func(i int, old *Entry) *Entry) error {
	return c.write(func(s *session) error {
		for i, key := range keys {
			if err := s.update(key, func(old *Entry) *Entry { return change(i, old) }); err != nil {
				return err
			}
		}
		return nil
	})
}

// Delete removes the entries of keys, which it sorts.
func (c *Catalog) Delete(keys []Key) error {
	if !c.exists() {
		return nil
	}
	slices.Sort(keys)
	for len(keys) > 0 {
		err := c.write(func(s *session) error {
			for range min(len(keys), 8*FewKeys) {
				if err := s.update(keys[0], func(*Entry) *Entry { return nil }); err != nil {
					return err
				}
				if keys = keys[1:]; s.isFull() {
					break
				}
			}
			return nil
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// Check fails if the file may have lost its last change. A run passes over that, as after a power cut,
// but a list of results would lack some.
func (c *Catalog) Check() error {
	return c.read(func(s *session) error { return s.pages.checkMetas() })
}

// Scan calls visit with each entry, in the order of the keys. The file is not open meanwhile, so
// visit may take any time.
func (c *Catalog) Scan(visit func(*Entry) error) error {
	var listed int64
	var firstTx int
	for from := []byte{}; from != nil; {
		var step []*Entry
		start := from
		from = nil
		err := c.read(func(s *session) (err error) {
			if step, from, err = s.step(start); err != nil {
				return err
			}
			listed, firstTx = listed+int64(len(step)), cmp.Or(firstTx, s.tx.ID())
			if from == nil && s.tx.ID() == firstTx && listed != s.summary.URLs {
				return fmt.Errorf("%w: it has %d of its %d entries", errDamaged, listed, s.summary.URLs)
			}
			return s.pages.checkMetas()
		})
		if err != nil {
			return err
		}
		for _, entry := range step {
			if err := visit(entry); err != nil {
				return err
			}
		}
	}
	return nil
}

// A session is one transaction.
type session struct {
	tx        *bolt.Tx
	pages     *pages
	entries   *bolt.Bucket
	summary   Summary
	bytesRead int
}

// step returns some entries from a key on, and the key of the next, which is nil at the end.
func (s *session) step(from []byte) (entries []*Entry, next []byte, err error) {
	walkErr := s.pages.walk(entriesBucket, from, func(key, value []byte) bool {
		if len(entries) == scanStep || s.isFull() {
			next = key
			return false
		}
		var entry *Entry
		entry, err = s.decode(Key(key), value)
		entries = append(entries, entry)
		return err == nil
	})
	return entries, next, cmp.Or(walkErr, err)
}

func (s *session) isFull() bool { return s.bytesRead >= stepBytes }

func (s *session) decode(key Key, value []byte) (*Entry, error) {
	s.bytesRead += len(value)
	return decode(key, value)
}

func (s *session) get(key Key) (*Entry, error) {
	if err := s.pages.check(entriesBucket, []byte(key)); err != nil {
		return nil, err
	}
	value := s.entries.Get([]byte(key))
	if value == nil {
		return nil, nil
	}
	return s.decode(key, value)
}

func (s *session) update(key Key, change func(old *Entry) *Entry) error {
	old, err := s.get(key)
	if err != nil {
		return err
	}
	s.summary.count(old, -1)
	entry := change(old)
	if s.summary.count(entry, +1); entry == nil {
		return s.entries.Delete([]byte(key))
	}
	if entry.IsOneOfMany && entry.Restrictions != "" {
		if err := s.addRow(entry); err != nil {
			return err
		}
	}
	return s.entries.Put([]byte(key), entry.encode(key))
}
