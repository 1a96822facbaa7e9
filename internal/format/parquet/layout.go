package parquet

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/urlsieve/urlsieve/internal/format/parquet/column"
	"github.com/urlsieve/urlsieve/internal/hint"
	"github.com/urlsieve/urlsieve/internal/rows"
)

// How much of each column is looked at to find the URLs.
const sampleRows, sampleValue, sampleTotal = 1000, 1024, 4 << 20

// adopt makes f the first file, and finds its columns.
func (t *Table) adopt(f *file, options rows.Options, choose rows.Chooser) error {
	cells := make([]rows.Field, len(f.leaves)) // of the columns that alternatives read
	number, alternatives, err := choose(f.paths(), nil, nil)
	if err != nil && options.Column == "" {
		var values [][]string
		if values, err = t.sample(f); err == nil {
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
	if url.MaxRep > 0 && t.needsRows() && (url.MaxRep > 1 || !strings.HasSuffix(url.path, ".#")) {
		return columnError("take the URLs alone with --emit url, and pipe them on", "whole rows cannot be written for the URLs in %.200q, which is no plain list of strings", url.path)
	}
	if field := f.root.find(variant); field != nil && t.Printers > 0 {
		return hint.With(fmt.Errorf("cannot write the VARIANT column %.200q as text", field.name),
			"end the output's name in .parquet, or take the URLs alone with --emit url")
	}
	t.first, t.url, t.carried, t.split, t.maxRow = f, url, []*node{url}, options.Split, options.MaxRow
	t.layout = rows.NewLayout(rows.CSV, "\n")
	t.layout.Origin, t.layout.Separator, t.layout.FindField = rows.Parquet, ',', t.carry
	for _, name := range t.Cells {
		_, _ = t.carry(name) // whoever needs it will ask again
	}
	t.layout.Alternatives = alternatives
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
	leaf, err := t.first.findCell(name)
	if err != nil {
		return nil, err
	}
	return t.carryLeaf(leaf), nil
}

func (t *Table) carryLeaf(leaf *node) rows.Field {
	if !slices.Contains(t.carried[1:], leaf) {
		t.carried = append(t.carried, leaf)
	}
	return t.layout.CellField(1 + slices.Index(t.carried[1:], leaf))
}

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
func (t *Table) sample(f *file) ([][]string, error) {
	values := make([][]string, len(f.leaves))
	candidates := slices.DeleteFunc(slices.Clone(f.leaves), func(leaf *node) bool { return !leaf.mayHoldURLs() || leaf.MaxRep > 0 })
	if len(f.groups) == 0 || len(candidates) == 0 {
		return values, nil
	}
	if t.Fits != nil {
		if err := t.Fits(t.need(t.measure(f, candidates))); err != nil {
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
