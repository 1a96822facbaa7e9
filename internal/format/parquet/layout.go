package parquet

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/urlsieve/urlsieve/internal/format/parquet/column"
	"github.com/urlsieve/urlsieve/internal/hint"
	"github.com/urlsieve/urlsieve/internal/rows"
)

// How much of each column is looked at to find the URLs.
const sampleRows, sampleValue, sampleTotal = 1000, 1024, 4 << 20

// findColumns makes the layout. The URLs are where an earlier file had them, if this one has that column.
func (t *Table) findColumns(s rows.Sample, choose Chooser) error {
	f := t.file
	t.layout = rows.NewLayout(rows.Cells, "\n")
	t.layout.Separator, t.layout.FindField, t.layout.Stored, t.layout.Empty = ',', t.carry, t, f.rows == 0
	if earlier := TableOf(s.Earlier); earlier != nil {
		if t.carried = f.leavesLike(earlier.carried); t.carried != nil {
			t.layout.Alternatives = s.Earlier.Alternatives
		} else {
			t.carried = f.leavesLike(earlier.carried[:1])
		}
	}
	var err error
	if t.carried == nil {
		err = t.chooseURLs(s.Options, choose)
	}
	if err != nil && t.layout.Empty && len(f.leaves) > 0 {
		t.carried, err = f.leaves[:1:1], nil
	}
	if err == nil {
		t.url = t.carried[0]
	}
	return err
}

// leavesLike returns the leaves that match those of another file, or nil if one is missing.
func (s *schema) leavesLike(wanted []*node) (leaves []*node) {
	for _, want := range wanted {
		number := want.first
		fits := func(leaf *node) bool {
			return leaf.path == want.path && leaf.MaxRep == want.MaxRep && leaf.mayHoldURLs() == want.mayHoldURLs()
		}
		if number >= len(s.leaves) || !fits(s.leaves[number]) {
			number = slices.IndexFunc(s.leaves, fits)
		}
		if number < 0 {
			return nil
		}
		leaves = append(leaves, s.leaves[number])
	}
	return leaves
}

func (t *Table) chooseURLs(options rows.Options, choose Chooser) error {
	f := t.file
	cells := make([]rows.Field, len(f.leaves)) // of the columns that alternatives read
	number, alternatives, err := choose(f.paths(), nil, nil)
	if err != nil && options.Column == "" {
		var values [][]string
		if values, err = f.sample(options.Fits); err == nil {
			number, alternatives, err = choose(f.paths(), values, f.lateFields(cells))
		}
	}
	if err != nil {
		return err
	}
	url := f.leaves[number]
	if !url.mayHoldURLs() {
		return columnError("choose another with --column", "the column %.200q holds %s values, not URLs", url.path, url.meaning)
	}
	t.carried, t.layout.Alternatives = []*node{url}, alternatives
	for _, alternative := range alternatives {
		for _, index := range alternative.Columns {
			cells[index] = t.carryLeaf(f.leaves[index])
		}
	}
	return nil
}

// lateFields returns a field for each column with one value in a row. It calls its own in cells, which
// is set once that column is carried.
func (s *schema) lateFields(cells []rows.Field) []rows.Field {
	fields := make([]rows.Field, len(cells))
	for i, leaf := range s.leaves {
		if leaf.MaxRep == 0 {
			fields[i] = func(dst, raw []byte) []byte { return cells[i](dst, raw) }
		}
	}
	return fields
}

// carry has the pipeline carry a column beside the URL. It must come before the first rows are read.
func (t *Table) carry(name string) (rows.Field, error) {
	leaf, err := t.file.findCell(name)
	if err != nil {
		return nil, err
	}
	return t.carryLeaf(leaf), nil
}

func (t *Table) carryLeaf(leaf *node) rows.Field {
	if !slices.Contains(t.carried[1:], leaf) {
		t.carried = append(t.carried, leaf)
	}
	return rowOfCells.CellField(1 + slices.Index(t.carried[1:], leaf))
}

// rowOfCells is how the carried columns are written. It keeps no Table alive.
var rowOfCells = &rows.Layout{Kind: rows.Cells, Separator: ','}

// findCell returns the leaf with a path, or a number from 1.
func (s *schema) findCell(name string) (*node, error) {
	paths := s.paths()
	index := slices.Index(paths, name)
	if number, err := strconv.Atoi(name); err == nil && number >= 1 && number <= len(paths) {
		index = number - 1
	} else if index < 0 {
		index = slices.IndexFunc(paths, func(path string) bool { return rows.SameName(name, path) })
	}
	if index < 0 {
		return nil, rows.NoSuchColumn(name, paths)
	}
	if s.leaves[index].MaxRep > 0 {
		return nil, columnError("name a column with one value in each row", "the column %.200q lies in a list or a map", paths[index])
	}
	return s.leaves[index], nil
}

func columnError(cure, problem string, args ...any) error {
	return hint.With(&rows.ColumnError{Problem: fmt.Sprintf(problem, args...)}, "%s", cure)
}

// sample returns the first values of the columns that could hold URLs.
func (f *file) sample(fits func(need int64) error) ([][]string, error) {
	values := make([][]string, len(f.leaves))
	candidates := slices.DeleteFunc(slices.Clone(f.leaves), func(leaf *node) bool { return !leaf.mayHoldURLs() || leaf.MaxRep > 0 })
	if len(f.groups) == 0 || len(candidates) == 0 {
		return values, nil
	}
	if fits != nil {
		if err := fits(oneByOne(f.measure(candidates))); err != nil {
			return nil, hint.With(err, "name the URL column with --column, or %s", hint.Of(err))
		}
	}
	var loader column.Loader
	var cursor column.Cursor
	defer loader.Close()
	defer cursor.Close()
	for _, leaf := range candidates {
		found, room, row := []string(nil), sampleTotal/len(candidates), int64(0)
		for row < min(f.rows, sampleRows) && room > 0 {
			if g := f.groupOf(row); row == g.first {
				cursor.Open(&loader, f.data, &leaf.Leaf, &g.chunks[leaf.first], column.Mark{})
			}
			if cursor.Ended {
				return nil, rows.AtLine(row+1, failureOf(leaf, &cursor))
			}
			value := cursor.Value[:min(len(cursor.Value), sampleValue)]
			found, room, row = append(found, string(value)), room-len(value)-16, row+1
			cursor.Next()
		}
		values[leaf.first] = found
	}
	return values, nil
}

// hasPieces reports whether a row may hold several URLs, and so counts as several rows.
func (t *Table) hasPieces() bool { return t.split != "" || t.url.MaxRep > 0 }

// appendPiece appends the URL that must stand alone in a row's cell, as it was written, given the raw
// row that the pipeline carried. It appends nothing if the cell stays as it is.
func (t *Table) appendPiece(dst, raw []byte) []byte {
	if !t.hasPieces() {
		return dst
	}
	cell, _ := t.layout.Syntax().First(rows.TrimLineEnd(raw))
	return cell.AppendText(dst)
}
