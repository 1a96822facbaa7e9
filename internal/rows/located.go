package rows

import "github.com/urlsieve/urlsieve/internal/rows/jsonscan"

// mostLocated bounds the cells of a row that Split locates, and so the memory of their places.
const mostLocated = 8

// unlocated stands for a cell that is left to its Field.
var unlocated = jsonscan.Value{Start: 1}

// Locate has Split find the cells of Also and RankBy, which have the given names, in its one pass over each
// JSON line. That only saves time.
func (f *File) Locate(names []string) {
	if f.paths = nil; f.Layout.FindPath == nil || f.Layout.divides() || len(names) > mostLocated {
		return
	}
	paths := make([]string, len(names))
	for i, name := range names {
		var err error
		if paths[i], err = f.Layout.FindPath(name); err != nil {
			return
		}
	}
	f.paths = paths
}

// AppendCell is Field.Append for row i of a Table of the file. cell is an index of Also, or the next for RankBy.
func (f *File) AppendCell(dst []byte, t *Table, i, cell int) []byte {
	if len(t.located) > 0 {
		if value := t.located[i*len(f.paths)+cell]; value != unlocated {
			return value.AppendText(dst, t.data)
		}
	}
	if cell < len(f.Also) {
		return f.Also[cell](dst, t.Raw(i))
	}
	return f.RankBy(dst, t.Raw(i))
}
