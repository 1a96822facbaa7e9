// Package parquet reads the rows of Parquet files, and writes chosen rows as Parquet or as text.
//
// Only the URL column goes through the pipeline, with the row's number as its line. A sink then asks
// for the rows that it keeps by file and number: a Writer copies them column by column, and a Printer
// writes each as CSV or JSON. So a row that is dropped is never put together.
package parquet

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"sync"

	"github.com/urlsieve/urlsieve/internal/hint"
	"github.com/urlsieve/urlsieve/internal/rows"
	"github.com/urlsieve/urlsieve/internal/source"
)

// Options say what a run will ask of its files.
type Options struct {
	Cells             []string // columns that will be asked of the Layout, as far as they are known
	Writers, Printers int      // that will be made
	// Fits returns an error if the run cannot spare so much memory. It is nil if there is no bound.
	Fits func(need int64) error
}

// A Table is the Parquet files of a run. It is a rows.Columnar.
type Table struct {
	Options

	// The first file sets these.
	first   *file // its handle may be closed
	layout  *rows.Layout
	url     *node
	carried []*node // through the pipeline: url, and then the columns that were asked for
	split   string
	maxRow  int

	opened demand // of the files so far, if there is a bound

	mu    sync.Mutex
	known map[string]origin
}

// An origin is how a file that was read is found again.
type origin struct {
	info       os.FileInfo
	footerHash uint64
	kept       *os.File // if its name does not lead to it
}

// NewTable returns a table that has no files yet.
func NewTable(options Options) *Table { return &Table{Options: options, known: map[string]origin{}} }

func (t *Table) needsRows() bool { return t.Writers+t.Printers > 0 }

// Open adds a file, and returns how its URLs are read.
func (t *Table) Open(s rows.Sample, choose rows.Chooser) (rows.Reading, error) {
	handle, err := s.Input.Seekable()
	if err != nil {
		return rows.Reading{}, err
	}
	d := &decoder{table: t, input: s.Input, chunkSize: s.Options.ChunkSize}
	f, err := openFile(s.Input.Name, handle)
	if err == nil && t.first == nil {
		err = t.adopt(f, s.Options, choose)
	}
	var leaves []*node
	if d.file = f; err == nil {
		leaves, err = t.carriedIn(f)
	}
	if err == nil && t.Fits != nil {
		t.opened.include(t.measure(f, leaves))
		err = t.Fits(t.need(t.opened))
	}
	if err == nil && t.needsRows() {
		err = t.remember(f)
	}
	if err != nil {
		t.release(s.Input.Name, handle)
		return rows.Reading{}, err
	}
	return rows.Reading{Layout: t.layout, Decoder: d}, nil
}

// carriedIn returns the carried leaves as f has them. The files of a run that writes no rows need
// share only these.
func (t *Table) carriedIn(f *file) ([]*node, error) {
	if mine, firsts := f.difference(t.first.schema); mine != firsts && t.needsRows() {
		return nil, hint.With(fmt.Errorf("has %.300s, where %s has %.300s", mine, t.first.name, firsts),
			"give the files one schema, or run them apart with one --state; --emit url needs only the URL column")
	}
	var leaves []*node
	for _, want := range t.carried {
		number := want.first
		fits := func(leaf *node) bool {
			return leaf.path == want.path && leaf.MaxRep == want.MaxRep && leaf.mayHoldURLs() == want.mayHoldURLs()
		}
		if number >= len(f.leaves) || !fits(f.leaves[number]) {
			number = slices.IndexFunc(f.leaves, fits)
		}
		if number < 0 {
			return nil, hint.With(fmt.Errorf("has no column %.200q like that of %s", want.path, t.first.name), "run the files apart, with one --state")
		}
		leaves = append(leaves, f.leaves[number])
	}
	return leaves, nil
}

func (t *Table) remember(f *file) error {
	info, err := f.handle.Stat()
	if err != nil {
		return err
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	if earlier, found := t.known[f.name]; found {
		if earlier.footerHash != f.footerHash || earlier.info.Size() != info.Size() {
			return hint.With(errors.New("differs from the file of that name that was read before"), "give each input its own name, and run again once nothing writes to it")
		}
		return nil
	}
	o := origin{info: info, footerHash: f.footerHash}
	if named, err := os.Stat(f.name); err != nil || !os.SameFile(named, info) {
		o.kept = f.handle
	}
	t.known[f.name] = o
	return nil
}

// reopen returns a file that was read, for the caller to release. To keep them all open would limit
// their number.
func (t *Table) reopen(name string) (f *file, err error) {
	t.mu.Lock()
	o := t.known[name]
	t.mu.Unlock()
	handle := o.kept
	if handle == nil {
		if handle, err = os.Open(name); err != nil {
			return nil, source.NameError(name, err)
		}
	}
	f, err = openFile(name, handle)
	if err == nil && (f.footerHash != o.footerHash || !f.modified.Equal(o.info.ModTime())) {
		err = errChanged
	}
	if err != nil {
		t.release(name, handle)
		return nil, source.NameError(name, err)
	}
	return f, nil
}

func (t *Table) release(name string, handle *os.File) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if handle != t.known[name].kept {
		_ = handle.Close()
	}
}

// Close closes the files that were kept open.
func (t *Table) Close() {
	t.mu.Lock()
	defer t.mu.Unlock()
	for _, o := range t.known {
		if o.kept != nil {
			_ = o.kept.Close()
		}
	}
}
