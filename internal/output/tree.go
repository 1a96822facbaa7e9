package output

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"time"

	"github.com/gofrs/flock"

	"github.com/urlsieve/urlsieve/internal/hint"
	"github.com/urlsieve/urlsieve/internal/sys/durable"
)

// A Tree is any number of outputs below one folder, which appear together. They wait in a hidden folder
// of the same shape, so they take neither memory nor descriptors.
//
// With a state, the files are placed first and the state is committed after them. The list "placing"
// outlasts a crash between the two: it names the files whose inputs the state may not know yet, which the
// next run reads again, and does not pass over.
type Tree struct {
	TreeOptions
	opened   time.Time
	work     string // the hidden folder
	lock     *flock.Flock
	made     []string        // the folders that were made for it, the deepest first
	placing  map[string]bool // of an earlier run, less those that this one has read again
	relisted []string        // since the last commit
	listed   bool            // the list on disk must outlast this run

	// WasKilled says that the last run on this tree did not end.
	WasKilled bool

	folder  string // in which the last file was made
	buffers chan *buffers
}

// TreeOptions describe a Tree.
type TreeOptions struct {
	Dir     string
	Name    string // tells it from other trees in Dir
	Lasting bool   // a state is committed with it
	Keeps   bool   // no file is ever replaced
	DryRun  bool   // nothing is written
	// IsInput tells the files that must not be replaced.
	IsInput func(fs.FileInfo) bool
}

// OpenTree makes the folder if need be, and clears away what a killed run left in it.
func OpenTree(options TreeOptions) (*Tree, error) {
	t := &Tree{TreeOptions: options, opened: time.Now(), placing: map[string]bool{}, buffers: make(chan *buffers, 2)}
	t.work = filepath.Join(t.Dir, ".urlsieve"+t.Name+".tmp")
	if !t.DryRun {
		if err := t.claim(); err != nil {
			return nil, err
		}
	}
	list, err := os.ReadFile(t.list())
	if t.listed = err == nil; err != nil && !errors.Is(err, fs.ErrNotExist) {
		t.listed = true
		t.Close()
		return nil, err
	}
	for name := range strings.FieldsFuncSeq(string(list), func(r rune) bool { return r == 0 }) {
		t.placing[filepath.FromSlash(name)] = true
	}
	return t, nil
}

func (t *Tree) staging() string { return filepath.Join(t.work, "files") }
func (t *Tree) list() string    { return filepath.Join(t.work, "placing") }

func (t *Tree) claim() error {
	for dir := filepath.Clean(t.Dir); !exists(dir) && dir != filepath.Dir(dir); dir = filepath.Dir(dir) {
		t.made = append(t.made, dir)
	}
	t.WasKilled = exists(t.work)
	if err := os.MkdirAll(t.work, 0o777); err != nil {
		return explain(t.Dir, err)
	}
	t.lock = flock.New(filepath.Join(t.work, "lock"), flock.SetPermissions(0o666))
	// The run that held the lock removes it as it ends.
	if locked, err := t.lock.TryLock(); err == nil && (!locked || !exists(t.lock.Path())) {
		_ = t.lock.Close()
		return hint.With(fmt.Errorf("%s: another run is writing it", t.Dir), "wait for that run to end, or give this one another folder")
	}
	return explain(t.Dir, os.RemoveAll(t.staging()))
}

func exists(path string) bool {
	_, err := os.Lstat(path)
	return err == nil
}

// Has returns the file of that name, if one is there that will be kept. It is not settled if a run was
// killed after placing it.
func (t *Tree) Has(name string) (file fs.FileInfo, isSettled bool) {
	if !t.Keeps {
		return nil, false
	}
	if info, err := os.Stat(filepath.Join(t.Dir, name)); err == nil && info.Mode().IsRegular() {
		return info, !t.placing[name]
	}
	return nil, false
}

// create begins a file, which is written nowhere if it may not replace the one that is there.
func (t *Tree) create(name string, cores int) (*treeFile, error) {
	target, path := filepath.Join(t.Dir, name), filepath.Join(t.staging(), name)
	if t.placing[name] {
		t.relisted = append(t.relisted, name)
	}
	old, err := os.Stat(target)
	switch {
	case errors.Is(err, syscall.ENOTDIR), err == nil && !old.Mode().IsRegular():
		return nil, hint.With(fmt.Errorf("cannot write %s: something else stands in its place", target), "move that away, or write to another folder")
	case err == nil && t.IsInput(old):
		return nil, hint.With(hint.Usagef("the output %s is the same file as an input", target), "write to another folder")
	case t.DryRun, err == nil && t.Keeps:
		path = ""
	case filepath.Dir(path) != t.folder:
		t.folder = filepath.Dir(path)
		if err := os.MkdirAll(t.folder, 0o777); err != nil {
			return nil, explain(target, err)
		}
	}
	return newTreeFile(t, path, target, err == nil, cores)
}

// Prepare does all of a commit that takes time or room. No file may be open.
func (t *Tree) Prepare() error {
	if t.DryRun || !t.Lasting || t.folder == "" {
		return nil
	}
	if err := durable.SyncTree(t.staging()); err != nil || !t.Keeps {
		return explain(t.Dir, err)
	}
	names := slices.Collect(maps.Keys(t.placing))
	err := filepath.WalkDir(t.staging(), func(path string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			names = append(names, path[len(t.staging())+1:])
		}
		return err
	})
	if err == nil {
		err = t.writeList(names)
	}
	return explain(t.Dir, err)
}

// writeList replaces the list whole. Each name ends with a zero byte.
func (t *Tree) writeList(names []string) error {
	file, err := durable.Stage(t.list(), "placing.new")
	if err != nil {
		return err
	}
	defer file.Discard()
	if _, err := file.Write([]byte(filepath.ToSlash(strings.Join(append(names, ""), "\x00")))); err != nil {
		return err
	}
	if err := file.Sync(); err != nil {
		return err
	}
	if err := file.Place(); err != nil {
		return err
	}
	return cmp.Or(durable.SyncDir(t.work), durable.SyncDir(t.Dir))
}

// Place puts the files that were prepared in their places.
func (t *Tree) Place() error {
	if t.folder == "" {
		t.made = nil
		return nil
	}
	t.folder, t.made, t.listed = "", nil, t.listed || t.Keeps
	if err := t.merge(t.staging(), t.Dir); err != nil {
		return explain(t.Dir, err)
	}
	return os.RemoveAll(t.staging())
}

// merge moves a folder that is new with one rename.
func (t *Tree) merge(from, to string) error {
	entries, err := os.ReadDir(from)
	for i := 0; i < len(entries) && err == nil; i++ {
		source, target := filepath.Join(from, entries[i].Name()), filepath.Join(to, entries[i].Name())
		if entries[i].IsDir() && exists(target) {
			err = t.merge(source, target)
		} else {
			err = durable.Move(source, target)
		}
	}
	if err != nil || !t.Lasting {
		return err
	}
	return durable.SyncDir(to)
}

// Settle follows the commit of the state. If it fails, some inputs are only read once more.
func (t *Tree) Settle(isLast bool) {
	for _, name := range t.relisted {
		delete(t.placing, name)
	}
	if t.relisted = nil; t.DryRun {
		return
	}
	if t.listed = len(t.placing) > 0 && !isLast; t.listed {
		_ = t.writeList(slices.Collect(maps.Keys(t.placing)))
	} else {
		_ = os.Remove(t.list())
	}
	t.WasKilled = t.WasKilled && !isLast
}

// Close gives up the files that were not placed.
func (t *Tree) Close() {
	if t.lock == nil {
		return
	}
	gone := t.work
	if t.listed || t.WasKilled {
		gone = t.staging()
	}
	failed := os.RemoveAll(gone) != nil
	if _ = t.lock.Close(); failed { // Windows removes no file that is open
		_ = os.RemoveAll(gone)
	}
	for _, dir := range t.made {
		_ = os.Remove(dir)
	}
}
