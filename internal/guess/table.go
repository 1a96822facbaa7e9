package guess

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"

	"github.com/urlsieve/urlsieve/internal/format"
	"github.com/urlsieve/urlsieve/internal/hint"
	"github.com/urlsieve/urlsieve/internal/rows"
	"github.com/urlsieve/urlsieve/internal/rows/lex"
)

// separators are tried in this order, and the first of two that do equally well is taken.
const separators = "\t,;|"

func (s *sample) wantedName() string {
	if _, isNumber := s.columnNumber(); isNumber || s.Options.Column == "" {
		return "url"
	}
	return s.Options.Column
}

// declaredSeparator reads the line by which Excel is told the delimiter.
func declaredSeparator(line []byte) (separator byte, ok bool) {
	line = rows.TrimLineEnd(line)
	if len(line) == len(`"sep=;"`) && line[0] == '"' {
		line = bytes.Trim(line, `"`)
	}
	if len(line) < len("sep=;") || !bytes.EqualFold(line[:4], []byte("sep=")) || line[4] == '"' {
		return 0, false
	}
	return line[4], len(bytes.Trim(line[4:], string(line[4:5]))) == 0
}

// detectTable fills in the layout of a CSV file or a list, and returns the index of its first row.
func (s *sample) detectTable(layout *rows.Layout, start int, earlier *rows.Layout) (int, error) {
	line := lex.FirstLine(s.data[start:])
	if separator, ok := declaredSeparator(line); ok {
		s.Options.Delimiter = cmp.Or(s.Options.Delimiter, separator)
		layout.Preamble = append(layout.Preamble, line...)
		start += len(line)
	}
	toldToSplit := s.Options.Delimiter != 0 || s.Options.Column != "" || s.Options.Format == format.CSV
	if earlier != nil && earlier.Width > 1 {
		s.Options.Column = strconv.Itoa(earlier.Column + 1)
		s.Options.Delimiter = cmp.Or(s.Options.Delimiter, earlier.Separator)
	}

	g := s.bestGuess(layout, start, toldToSplit)
	if g.width > rows.MaxColumns {
		return 0, s.errorAt(start, fmt.Errorf("the table has more than %d columns", rows.MaxColumns))
	}
	toldEnough := g.named || s.Options.Format == format.Lines || s.Options.Column != "" && s.Options.NoHeader
	hasURL := slices.ContainsFunc(g.body(), func(r sampleRow) bool { return r.best >= maybeURL })
	if (len(g.rows) == 0 || !toldEnough && !hasURL) && s.mayGrow(len(g.rows)) {
		return 0, rows.ErrUnsure
	}
	if len(g.rows) == 0 {
		return start, nil
	}
	if g.separator != lex.NoSeparator {
		layout.Separator, layout.Delimiter = g.separator, g.separator
	}
	layout.Width, layout.Filled = g.width, g.width
	names := rows.NumberedNames(g.width)
	if g.header >= 0 {
		start = s.takeHeader(layout, g)
		names = layout.Names
	} else if g.width == 1 && s.isList(g) {
		layout.Kind = rows.Line
	}

	var err error
	n, isNumber := s.columnNumber()
	switch {
	case isNumber && n >= 1 && n <= g.width:
		layout.Column = n - 1
	case earlier != nil && earlier.Width != g.width: // the caller refuses the file
	case g.width == 1 && (s.Options.Column == "" || g.header < 0 && rows.SameName(s.Options.Column, "url")):
	default:
		err = s.chooseCell(layout, g, names)
	}
	if g.width == 1 {
		s.doubtWords(layout, g)
	}
	layout.Filled = max(layout.Filled, layout.Column+1)
	return start, err
}

// chooseCell sets the URL column of a table. Lines that only look like one get the cure of a better reading.
func (s *sample) chooseCell(layout *rows.Layout, g *guess, names []string) error {
	body := g.body()
	chosen, err := s.choose(s.tableOf(layout, names, body), false)
	isGuessed := chosen.guessed && s.Options.Delimiter == 0 && g.separator != '\t' && chosen.role < promised
	switch {
	case err != nil && s.Whole && len(body) == 0 && s.Options.Column == "":
		if layout.Empty = true; !slices.ContainsFunc(names, func(name string) bool { return roleOf(name) >= promised }) {
			layout.Warning = s.withAdvice(fmt.Errorf("%s: has no rows, since its one line is taken for a header", s.Input.Name), g)
		}
		return nil
	case isGuessed && 2*count(chosen.links, func(l link) bool { return body[l.row].isInsideRemark(chosen.index) }) > len(chosen.links):
		err = rows.NewColumnError(fmt.Sprintf("is no table: each %q before a URL stands inside brackets or quotes", g.separator), nil)
		return s.withAdvice(hint.With(err, "if it is one, pass -d %q", g.separator), g)
	case err != nil && s.Options.Column == "" &&
		(!errors.As(err, new(offer)) || 2*count(g.rows, func(r sampleRow) bool { return r.isInsideRemark(1) }) >= len(g.rows)):
		return s.withAdvice(err, g)
	case err != nil:
		return err
	}
	s.adoptCell(layout, chosen, names)
	if g.mayBeList && chosen.index == 0 {
		layout.Alternatives = append(layout.Alternatives, restOfLine(g.separator))
	}
	return nil
}

func (s *sample) adoptCell(layout *rows.Layout, chosen choice, names []string) {
	layout.Column = chosen.index
	s.adopt(layout, chosen, func(s *sample, raw []byte) table { return s.tableOf(layout, names, []sampleRow{s.cutRow(layout, raw)}) })
}

// withAdvice gives err the cure of another format, if one does better on the sample.
func (s *sample) withAdvice(err error, g *guess) error {
	var lines [][]byte
	for _, row := range g.rows {
		lines = append(lines, s.data[row.start:row.end])
	}
	if advice := AdviseOnLines(lines, s.Options.Base != nil); advice != "" {
		return hint.With(err, "%s", advice)
	}
	return err
}

func (s *sample) tableOf(layout *rows.Layout, names []string, body []sampleRow) table {
	t := newTable(names)
	ending := make([]int, len(t)) // rows that end before each column
	for number, row := range body {
		if len(row.cells) == 0 || row.isComment() && row.best < maybeURL {
			continue
		}
		for i, c := range row.cells[:min(len(t), len(row.cells))] {
			t[i].add(number, c.Raw, row.likeness[i])
		}
		if len(row.cells) < len(t) {
			ending[len(row.cells)]++
		}
	}
	short := 0
	for i := range t {
		short += ending[i]
		t[i].lacking, t[i].field = short, layout.CellField(i)
	}
	return t
}

// isList tells a list, whose quotes are text, from a CSV file of one column.
func (s *sample) isList(g *guess) bool {
	if s.Options.Format != format.Auto {
		return s.Options.Format == format.Lines
	}
	return !g.rows[0].cells[0].Quoted && !s.isNamed(format.CSV, format.TSV)
}

// takeHeader moves the header and the titles above it to layout, and returns the index after them.
func (s *sample) takeHeader(layout *rows.Layout, g *guess) int {
	for _, title := range g.rows[:g.header] {
		layout.Preamble = append(layout.Preamble, s.data[title.start:title.end]...)
	}
	header := g.rows[g.header]
	layout.Header = slices.Clone(s.data[header.start:header.end])
	if ending := layout.Header[len(rows.TrimLineEnd(layout.Header)):]; len(ending) == 0 {
		layout.Header = append(layout.Header, layout.LineEnd...)
	} else {
		layout.LineEnd = string(ending)
	}
	layout.Names = layout.Cells(layout.Header)
	if s.Options.Format == format.Lines {
		layout.Kind = rows.Line
	}

	// Where every line ends in a delimiter, text in the last column is a sign of a cut URL.
	overflowing := filter(g.body(), func(r sampleRow) bool { return r.filled > header.filled })
	if 2*len(overflowing) <= len(g.body()) {
		layout.Filled = header.filled
	}
	return header.end
}

// bestGuess chooses among the separators, and between them and none at all.
func (s *sample) bestGuess(layout *rows.Layout, start int, toldToSplit bool) *guess {
	if s.Options.Format == format.Lines {
		return s.guess(start, lex.NoSeparator, rows.Line)
	}
	candidates := []byte(separators)
	if s.Options.Delimiter != 0 {
		candidates = []byte{s.Options.Delimiter}
	}
	var best *guess
	for _, separator := range candidates {
		if bytes.IndexByte(s.data[start:], separator) < 0 {
			continue
		}
		if g := s.guess(start, separator, rows.Cells); g.width > 1 && (best == nil || g.beats(best)) {
			best = g
		}
	}
	if best != nil && best.named {
		return best
	}

	list := s.guess(start, lex.NoSeparator, rows.Cells)
	if best == nil || list.named {
		return list
	}
	beginsWithURL := list.sure > 0 && 2*list.sure >= best.sure
	evenWidth := !slices.ContainsFunc(best.rows, func(r sampleRow) bool { return len(r.cells) != best.width })
	// A line of prose above a list may hold a comma, too.
	headed := best.header >= 0 && best.fit > 0 && !best.rows[best.header].isComment()
	switch {
	case !beginsWithURL, best.separator == '\t':
		return best
	case headed && (10*best.fit >= 9*best.sure || best.rows[best.header].cells[0].Quoted || s.isNamed(format.CSV) || best.namesURLsFirst()):
		return best
	case list.header >= 0 && best.header < 0:
		return list
	case s.Options.Split == string(best.separator) && s.Options.Delimiter == 0:
		return list
	case toldToSplit:
		return best
	case evenWidth && best.continuesURLs():
		return list
	case evenWidth && s.isNamed(format.CSV, format.TSV):
		best.mayBeList = !best.isSurelyTable()
		return best
	case evenWidth && len(best.rows) > 1:
		s.doubtList(layout, "all hold the same number of", best.separator)
	case headed:
		s.doubtList(layout, "the first may be a header split by", best.separator)
	}
	return list
}

// namesURLsFirst knows a header such as Address,Status from a title such as "Links, by date".
func (g *guess) namesURLsFirst() bool {
	cells := g.rows[g.header].cells
	return suggestsURLs(string(cells[0].Raw)) && len(cells) > 1 && !bytes.HasPrefix(cells[1].Raw, []byte(" "))
}

func (g *guess) beats(other *guess) bool {
	one := map[bool]int{true: 1}
	rank := func(g *guess) []int {
		return []int{one[g.named], one[g.header >= 0 && g.fit > 0], g.fit, g.sure, g.even}
	}
	order := slices.Compare(rank(g), rank(other))
	return order > 0 || order == 0 && g.header >= 0 && g.width > other.width
}
