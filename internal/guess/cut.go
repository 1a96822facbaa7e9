package guess

import (
	"bytes"
	"slices"
	"strings"

	"github.com/urlsieve/urlsieve/internal/format"
	"github.com/urlsieve/urlsieve/internal/rows"
	"github.com/urlsieve/urlsieve/internal/rows/lex"
)

// mostTitleRows bounds how far down a header is looked for.
const mostTitleRows = 50

// A sampleRow is a row of the sample that is not blank.
type sampleRow struct {
	start, end int
	cells      []lex.Cell
	likeness   []likeness
	best       likeness // the highest of them
	filled     int      // cells up to the last that is not empty
}

// A guess is a reading of the sample under one separator.
type guess struct {
	separator byte
	rows      []sampleRow
	header    int  // index in rows, or -1
	named     bool // the header has the name that is looked for
	mayBeList bool // the first delimiter may be part of the URL
	width     int
	even      int // rows of that width
	fit       int // rows of that width that hold a URL
	sure      int // rows that surely hold a URL
}

func (g *guess) body() []sampleRow { return g.rows[g.header+1:] }

// readRows splits the sample from index start on, with the code that splits the file later.
func (s *sample) readRows(start int, separator byte, kind rows.Kind) []sampleRow {
	data := s.data[start:]
	layout := &rows.Layout{Kind: kind, Separator: separator, Filled: len(data) + 1, NoQuotes: s.Options.NoQuotes}
	if !s.Whole && !s.Full {
		whole := lex.Cutter{Syntax: layout.Syntax(), MaxRow: s.Options.MaxRow}
		data = data[:whole.Cut(data[:len(data)+s.cutOff])]
	} else if len(data) > 0 && !lex.IsLineEnd(data[len(data)-1]) {
		data = append(data, '\n') // the Reader leaves room for this
	}
	var sampled []sampleRow
	room := 4 * rows.MaxColumns
	for offset, raw := range rows.SplitSample(data, layout, s.Options.MaxRow) {
		if len(sampled) == sampleRows || room <= 0 {
			break
		}
		row := s.cutRow(layout, raw)
		row.start, row.end = start+offset, min(len(s.data), start+offset+len(raw))
		sampled, room = append(sampled, row), room-len(row.cells)
	}
	return sampled
}

func (s *sample) cutRow(layout *rows.Layout, raw []byte) sampleRow {
	row := sampleRow{cells: cellsOf(layout, rows.TrimLineEnd(raw))}
	for i, c := range row.cells {
		like := s.likenessOf(c.Raw)
		row.likeness, row.best = append(row.likeness, like), max(row.best, like)
		if like != empty {
			row.filled = i + 1
		}
	}
	return row
}

// cellsOf stops one cell past the limit on columns.
func cellsOf(layout *rows.Layout, row []byte) []lex.Cell {
	if layout.Kind == rows.Words {
		return wordsOf(row)
	}
	var cells []lex.Cell
	for c := range layout.Syntax().Cells(row) {
		if cells = append(cells, c); len(cells) > rows.MaxColumns {
			break
		}
	}
	return cells
}

func (s *sample) guess(start int, separator byte, kind rows.Kind) *guess {
	g := &guess{separator: separator, rows: s.readRows(start, separator, kind), header: -1}
	if len(g.rows) == 0 {
		return g
	}
	if !s.Options.NoHeader {
		s.findHeader(g)
	}
	if g.header >= 0 {
		g.width = len(g.rows[g.header].cells)
	} else {
		g.width = commonWidth(g.rows)
	}
	for _, row := range g.body() {
		if row.best >= maybeURL && row.filled <= g.width && len(row.cells) >= g.width {
			g.fit++
		}
		if row.best == surelyURL {
			g.sure++
		}
	}
	g.even = count(g.rows, func(r sampleRow) bool { return len(r.cells) == g.width })
	return g
}

// commonWidth returns the width of most rows; of two that are as common, the lesser.
func commonWidth(sampled []sampleRow) int {
	counts, common := map[int]int{}, 0
	for _, row := range sampled {
		width := len(row.cells)
		if counts[width]++; counts[width] > counts[common] || counts[width] == counts[common] && width < common {
			common = width
		}
	}
	return common
}

func (r *sampleRow) isComment() bool { return bytes.HasPrefix(r.cells[0].Raw, []byte("#")) }

func (r *sampleRow) hasName(names ...string) bool {
	const longestName = 1024
	return slices.ContainsFunc(r.cells, func(c lex.Cell) bool {
		return len(c.Raw) <= longestName && slices.ContainsFunc(names, func(name string) bool {
			return rows.SameName(string(c.AppendText(nil)), name)
		})
	})
}

// findHeader looks among the rows above the first URL, so that no URL is ever taken for a title.
func (s *sample) findHeader(g *guess) {
	firstURL := slices.IndexFunc(g.rows, func(r sampleRow) bool { return r.best >= maybeURL })
	top := g.rows[:min(len(g.rows), mostTitleRows)]
	firstSure := slices.IndexFunc(g.rows, func(r sampleRow) bool { return r.best == surelyURL })
	for i, row := range top {
		aboveURLs := firstURL < 0 || i < firstURL || i == firstURL && row.best < surelyURL
		belowHostInTitle := len(row.cells) > 1 && row.best == text && i+1 == firstSure
		isProse := firstURL < 0 && mentionsURL(s.data[row.start:row.end])
		if (aboveURLs && !isProse || belowHostInTitle || s.Options.HasHeader) && row.hasName(s.wantedName()) {
			g.header, g.named = i, true
			return
		}
	}

	candidate, firstLink := 0, firstURL
	if firstURL < 0 {
		firstLink = slices.IndexFunc(g.rows, func(r sampleRow) bool {
			return slices.ContainsFunc(r.cells, func(c lex.Cell) bool { return isPath(c.Raw) })
		})
	}
	if firstLink > 0 {
		candidate = s.likeliestHeader(g.rows[:min(len(top), firstLink)])
	}
	if s.Options.HasHeader || s.looksLikeHeader(g, candidate, firstURL >= 0) {
		g.header = candidate
	}
}

// likeliestHeader returns the row that has the most names. Of equals it takes the first, unless a
// later one follows a blank line or has a name for URLs.
func (s *sample) likeliestHeader(sampled []sampleRow) int {
	best, bestScore := 0, 0
	for i, row := range sampled {
		score := 4 * count(row.likeness, func(l likeness) bool { return l == text })
		if row.hasName(urlWords...) {
			score += 2
		}
		if i > 0 && sampled[i-1].end < row.start {
			score++
		}
		if score > bestScore {
			best, bestScore = i, score
		}
	}
	return best
}

// looksLikeHeader weighs a row that lacks the wanted name. A line of text above a list is an invalid
// row, unless it or the file's name suggests a header.
func (s *sample) looksLikeHeader(g *guess, index int, aboveURLs bool) bool {
	row, tallies := g.rows[index], tallyColumns(g.rows[index+1:], len(g.rows[index].cells))
	switch {
	case row.best == surelyURL || row.best < text:
		return false
	case !aboveURLs && mentionsURL(s.data[row.start:row.end]), g.beginsPaths(index):
		return false
	case row.best == text && row.hasName(urlWords...):
		return true
	case s.Whole && index == len(g.rows)-1 && row.best == maybeURL: // nothing else would come out
		return false
	case (row.isComment() || len(row.cells) == 1) && len(row.cells) < commonWidth(g.rows[index+1:]): // a title
		return false
	case g.separator == lex.NoSeparator:
		name := string(row.cells[0].Raw)
		return aboveURLs && s.Options.Format != format.Lines && row.best == text && !row.isComment() && !strings.ContainsAny(name, "/"+separators) &&
			(suggestsURLs(name) || row.cells[0].Quoted || s.isNamed(format.CSV, format.TSV))
	}
	for i, t := range tallies {
		if row.likeness[i] >= text && t[number] > 0 && t[number] == t.filled() {
			return true // a name above numbers
		}
	}
	// Else it has a name above the URLs: the odd one among titles counts only if no column has more.
	for _, holds := range []func(tally) bool{tally.holdsURLs, func(t tally) bool { return t[surelyURL] > 0 }, tally.holdsHosts} {
		for i, t := range tallies {
			if holds(t) && (row.likeness[i] != text || bytes.EqualFold(row.cells[i].Raw, []byte("n/a"))) {
				return false
			}
		}
		if slices.ContainsFunc(tallies, holds) {
			break
		}
	}
	return true
}

// beginsPaths reports whether a row has a path where the next, if there is one, has one too.
func (g *guess) beginsPaths(index int) bool {
	next := g.rows[min(index+1, len(g.rows)-1)]
	for i, c := range g.rows[index].cells {
		if isPath(c.Raw) && i < len(next.cells) && isPath(next.cells[i].Raw) {
			return true
		}
	}
	return false
}

func tallyColumns(sampled []sampleRow, width int) []tally {
	tallies := make([]tally, width)
	for _, row := range sampled {
		for i, like := range row.likeness[:min(width, len(row.likeness))] {
			tallies[i][like]++
		}
	}
	return tallies
}

// isInsideRemark reports whether a bracket or quote that opens before the given cell closes in or
// after it.
func (r *sampleRow) isInsideRemark(column int) bool {
	var depth, quotes [2]int // before the cell, and from it on
	for i, c := range r.cells {
		if side := min(1, max(0, i-column+1)); !c.Quoted {
			for _, pair := range []string{"()", "[]", "<>"} {
				depth[side] += bytes.Count(c.Raw, []byte(pair[:1])) - bytes.Count(c.Raw, []byte(pair[1:]))
			}
			quotes[side] += bytes.Count(c.Raw, []byte(`"`))
		}
	}
	return depth[0] > 0 && depth[1] < 0 || quotes[0]%2 == 1 && quotes[1]%2 == 1
}
