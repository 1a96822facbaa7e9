package guess

import (
	"bytes"
	"slices"
	"strconv"

	"github.com/urlsieve/urlsieve/internal/rows"
	"github.com/urlsieve/urlsieve/internal/rows/lex"
)

// detectWords fills in the layout of lines that are cut at blanks, and returns the index of the first.
// They have a header only if a #Fields line is one, or if the options say so or name a column.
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
	skipped := 0 // words at the start of the header
	if fields := s.fieldsLine(start); fields >= 0 && (!isNumber || named) && !s.Options.NoHeader {
		g.header, skipped = slices.IndexFunc(g.rows, func(r sampleRow) bool { return r.start == fields }), 1
	} else if len(g.rows) > 0 && (s.Options.HasHeader || named && !s.Options.NoHeader && g.rows[0].best < surelyURL) {
		g.header = 0
	}
	if g.header >= 0 {
		start, names = s.takeHeader(layout, g), nil
		for _, word := range g.rows[g.header].cells[skipped:] {
			names = append(names, string(word.Raw))
		}
		layout.Names, layout.Filled = names, 1
	}

	if layout.Column = n - 1; !isNumber || n < 1 || n > rows.MaxColumns {
		chosen, err := s.choose(s.tableOf(layout, names, g.body()), s.mayGrow(len(g.rows)))
		if err != nil {
			return 0, err
		}
		s.adoptCell(layout, chosen, names)
	}
	layout.Width = max(len(layout.Names), layout.Column+1)
	return start, nil
}

// fieldsLine returns the index of the line that names the words of a W3C or Zeek log, among the remarks
// at its top, or -1.
func (s *sample) fieldsLine(start int) int {
	for seen := 0; seen < mostTitleRows && bytes.HasPrefix(s.data[start:], []byte("#")); seen++ {
		line := lex.FirstLine(s.data[start:])
		if bytes.HasPrefix(line, []byte("#Fields: ")) && !bytes.ContainsAny(line, ",;|") || bytes.HasPrefix(line, []byte("#fields\t")) {
			return start
		}
		start += len(line)
	}
	return -1
}

func wordsOf(line []byte) (words []lex.Cell) {
	for start, end := range lex.Words(line) {
		if words = append(words, lex.Cell{Raw: lex.AppendWord(nil, line[start:end])}); len(words) > rows.MaxColumns {
			break
		}
	}
	return words
}
