package parquet

import (
	"os"
	"slices"

	"github.com/urlsieve/urlsieve/internal/format/parquet/column"
	"github.com/urlsieve/urlsieve/internal/rows"
)

// A demand is the largest sizes in some files.
type demand struct {
	pipeline []column.Sizes // of the carried leaves
	all      []column.Sizes // of each leaf, if rows are written
	footer   int64
}

func (d *demand) include(other demand) {
	merge := func(a, b []column.Sizes) []column.Sizes {
		for i := range min(len(a), len(b)) {
			a[i] = a[i].Max(b[i])
		}
		return append(a, b[min(len(a), len(b)):]...)
	}
	d.pipeline, d.all, d.footer = merge(d.pipeline, other.pipeline), merge(d.all, other.all), max(d.footer, other.footer)
}

// measure reads the page headers of the columns that the run will read.
func (t *Table) measure(f *file, pipeline []*node) demand {
	var loader column.Loader
	all := make([]column.Sizes, len(f.leaves))
	for i, leaf := range f.leaves {
		if t.needsRows() || slices.Contains(pipeline, leaf) {
			for _, g := range f.groups {
				all[i] = all[i].Max(loader.Measure(f.data, &leaf.Leaf, &g.chunks[i]))
			}
		}
	}
	d := demand{all: all, footer: f.footerSize}
	for _, leaf := range pipeline {
		d.pipeline = append(d.pipeline, all[leaf.first])
	}
	return d
}

// sideBySide is the memory to read columns all at once, and oneByOne that to read them in turn.
func sideBySide(columns []column.Sizes) (total int64) {
	var stored int64
	for _, sizes := range columns {
		total, stored = total+sizes.Page+sizes.Dictionary, max(stored, sizes.Stored)
	}
	return total + stored
}

func oneByOne(columns []column.Sizes) int64 {
	var largest column.Sizes
	for _, sizes := range columns {
		largest = largest.Max(sizes)
	}
	return largest.Page + largest.Dictionary + largest.Stored
}

func (t *Table) need(d demand) int64 {
	const codecMemory = 1 << 20
	footer := 3 * d.footer // as read, as parsed, and as garbage
	reader := sideBySide(d.pipeline) + codecMemory + 2*footer + runsAhead*runMemory
	printer := sideBySide(d.all) + codecMemory + footer + 4*rows.DefaultChunkSize
	writer := oneByOne(d.all) + codecMemory + 2*footer + column.WriterMemory + 2*selectionMemory
	return reader + int64(t.Printers)*printer + int64(t.Writers)*writer
}

// Need returns the memory that a run takes for the first file, which must be open, and for those of
// paths that can be measured before their turn. Open measures any other when it comes.
func (t *Table) Need(paths []string) int64 {
	var all demand
	all.include(t.opened)
	for _, path := range paths {
		if info, err := os.Stat(path); path == "-" || path == t.first.name || err != nil || !info.Mode().IsRegular() {
			continue
		}
		handle, err := os.Open(path)
		if err != nil {
			continue // reading will report it, after the files before it
		}
		if f, err := openFile(path, handle); err == nil {
			if leaves, err := t.carriedIn(f); err == nil {
				all.include(t.measure(f, leaves))
			}
		}
		_ = handle.Close()
	}
	return t.need(all)
}
