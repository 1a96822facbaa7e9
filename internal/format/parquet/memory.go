package parquet

import (
	"github.com/urlsieve/urlsieve/internal/format/parquet/column"
	"github.com/urlsieve/urlsieve/internal/rows"
)

// measure reads the page headers of some columns.
func (f *file) measure(leaves []*node) []column.Sizes {
	var loader column.Loader
	sizes := make([]column.Sizes, len(leaves))
	for i, leaf := range leaves {
		for _, g := range f.groups {
			sizes[i] = sizes[i].Max(loader.Measure(f.data, &leaf.Leaf, &g.chunks[leaf.first]))
		}
	}
	return sizes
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

// Memory returns what it takes to read the URLs, with so many Writers and Printers. The decoder must
// still be open.
func (t *Table) Memory(writers, printers int) int64 {
	const codecMemory = 1 << 20
	f := t.file
	footer := 3 * f.footerSize // as read, as parsed, and as garbage
	reader := sideBySide(f.measure(t.carried)) + codecMemory + 2*footer + runsAhead*runMemory
	if writers+printers == 0 {
		return reader
	}
	all := f.measure(f.leaves)
	printer := sideBySide(all) + codecMemory + footer + 4*rows.DefaultChunkSize
	writer := oneByOne(all) + codecMemory + 2*footer + column.WriterMemory + 2*selectionMemory
	if writers > 0 {
		writer += t.describe().root.categoryMemory()
	}
	return reader + int64(printers)*printer + int64(writers)*writer
}

// categoryMemory is what a Writer takes to keep the order of categories, and to count them.
func (f *field) categoryMemory() (total int64) {
	const copies, overhead = 4, 64 // of a word, in the fields of the input and the output, and in the dictionary and its index
	f.walk(func(leaf *field) {
		for _, word := range leaf.categories {
			total += copies*int64(len(word)) + overhead
		}
		total += tallyEntry * int64(leaf.arrow.mostCategories())
	})
	return total
}
