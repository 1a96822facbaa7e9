package guess

import (
	"strconv"

	"github.com/urlsieve/urlsieve/internal/rows"
	"github.com/urlsieve/urlsieve/internal/rows/lex"
)

// detectWords fills in the layout of lines that are cut at blanks, and returns the index of the first.
// They have a header only if the options say so, or name a column.
func (s *sample) detectWords(layout *rows.Layout, start int, earlier *rows.Layout) (int, error) {
	layout.Kind = rows.Words
	if earlier != nil {
		s.Options.Column = strconv.Itoa(earlier.Column + 1)
	}
	n, isNumber := s.columnNumber()
	g := &guess{rows: s.readRows(start, lex.NoSeparator, rows.Words), header: -1}
	for _, row := range g.rows {
		g.width = max(g.width, len(row.cells))
	}
	names := rows.NumberedNames(g.width)
	named := s.Options.Column != "" && !isNumber || earlier != nil && earlier.Header != nil
	if len(g.rows) > 0 && (s.Options.HasHeader || named && !s.Options.NoHeader && g.rows[0].best < surelyURL) {
		g.header, names = 0, nil
		for _, word := range g.rows[0].cells {
			names = append(names, string(word.Raw))
		}
		start = s.takeHeader(layout, g)
		layout.Names, layout.Filled = names, 1
	}

	if layout.Column = n - 1; !isNumber || n < 1 || n > rows.MaxColumns {
		t := s.tableOf(layout, names, g.body())
		chosen, err := s.choose(t, s.mayGrow(len(g.rows)))
		if err != nil {
			return 0, err
		}
		layout.Column = chosen.index
		s.adopt(layout, t, chosen)
	}
	layout.Width = max(len(layout.Names), layout.Column+1)
	return start, nil
}

func wordsOf(line []byte) []lex.Cell {
	var words []lex.Cell
	for start, end := range lex.Words(line) {
		if words = append(words, lex.Cell{Raw: lex.AppendWord(nil, line[start:end])}); len(words) > rows.MaxColumns {
			break
		}
	}
	return words
}
