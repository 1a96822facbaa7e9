package rows

import (
	"bytes"
	"cmp"
	"fmt"
	"slices"
	"strconv"

	"github.com/urlsieve/urlsieve/internal/hint"
)

// separators are tried in this order, and the first of two that do equally well is taken.
const separators = "\t,;|"

// columnNumber returns the number that was given for the column, if it is one.
func (s *sample) columnNumber() (int, bool) {
	n, err := strconv.Atoi(s.options.Column)
	return n, err == nil
}

func (s *sample) wantedName() string {
	if _, isNumber := s.columnNumber(); isNumber || s.options.Column == "" {
		return "url"
	}
	return s.options.Column
}

// declaredSeparator reads the line by which Excel is told the delimiter.
func declaredSeparator(line []byte) (separator byte, ok bool) {
	line = TrimLineEnd(line)
	if len(line) == len(`"sep=;"`) && line[0] == '"' {
		line = bytes.Trim(line, `"`)
	}
	if len(line) < len("sep=;") || !bytes.EqualFold(line[:4], []byte("sep=")) || line[4] == '"' {
		return 0, false
	}
	return line[4], len(bytes.Trim(line[4:], string(line[4:5]))) == 0
}

// detectTable fills in the layout of a CSV file or a list, and returns the index of its first row.
func (s *sample) detectTable(layout *Layout, start int, earlier *Layout) (int, error) {
	line := firstLine(s.data[start:])
	if separator, ok := declaredSeparator(line); ok {
		s.options.Delimiter = cmp.Or(s.options.Delimiter, separator)
		layout.Preamble = append(layout.Preamble, line...)
		start += len(line)
	}
	toldToSplit := s.options.Delimiter != 0 || s.options.Column != "" || s.options.Format == CSV
	if earlier != nil && earlier.Width > 1 {
		s.options.Column = strconv.Itoa(earlier.Column + 1)
		s.options.Delimiter = cmp.Or(s.options.Delimiter, earlier.separator)
	}

	g := s.bestGuess(layout, start, toldToSplit)
	if g.width > maxColumns {
		return 0, s.errorAt(start, fmt.Errorf("the table has more than %d columns", maxColumns))
	}
	toldEnough := g.named || s.options.Format == Lines || s.options.Column != "" && s.options.NoHeader
	if (len(g.rows) == 0 || !toldEnough && !g.hasURL()) && s.mayGrow(len(g.rows)) {
		return 0, errUnsure
	}
	if len(g.rows) == 0 {
		return start, nil
	}
	if g.separator != noSeparator {
		layout.separator, layout.Delimiter = g.separator, g.separator
	}
	layout.Width, layout.filled = g.width, g.width
	names := numberedNames(g.width)
	if g.header >= 0 {
		start = s.takeHeader(layout, g)
		names = layout.Names
	} else if g.width == 1 && s.isList(g) {
		layout.Format = Lines
	}

	var err error
	n, isNumber := s.columnNumber()
	switch {
	case isNumber && n >= 1 && n <= g.width:
		layout.Column = n - 1
	case earlier != nil && earlier.Width != g.width: // the caller refuses the file
	case g.width == 1 && (s.options.Column == "" || g.header < 0 && sameName(s.options.Column, "url")):
	default:
		tallies := tallyColumns(g.body(), g.width)
		if layout.Column, err = chooseColumn(s.options.Column, names, tallies, false); err == nil {
			s.doubtHosts(layout, names[layout.Column], tallies[layout.Column])
		} else if s.whole && len(g.body()) == 0 && s.options.Column == "" {
			layout.Empty, err = true, nil
		}
	}
	layout.filled = max(layout.filled, layout.Column+1)
	return start, err
}

func (g *guess) hasURL() bool {
	return slices.ContainsFunc(g.body(), func(r sampleRow) bool { return r.best >= maybeURL })
}

// isList tells a list, whose quotes are text, from a CSV file of one column.
func (s *sample) isList(g *guess) bool {
	if s.options.Format != Auto {
		return s.options.Format == Lines
	}
	return !g.rows[0].cells[0].quoted && !s.hasExtension(".csv", ".tsv")
}

// takeHeader moves the header and the titles above it to layout, and returns the index after them.
func (s *sample) takeHeader(layout *Layout, g *guess) int {
	for _, title := range g.rows[:g.header] {
		layout.Preamble = append(layout.Preamble, s.data[title.start:title.end]...)
	}
	header := g.rows[g.header]
	layout.Header = slices.Clone(s.data[header.start:header.end])
	if ending := layout.Header[len(TrimLineEnd(layout.Header)):]; len(ending) == 0 {
		layout.Header = append(layout.Header, layout.LineEnd...)
	} else {
		layout.LineEnd = string(ending)
	}
	layout.Names = layout.Cells(layout.Header)
	if s.options.Format == Lines {
		layout.Format = Lines
	}

	// Where every line ends in a delimiter, text in the last column is a sign of a cut URL.
	overflowing := indexesOf(g.body(), func(r sampleRow) bool { return r.filled > header.filled })
	if 2*len(overflowing) <= len(g.body()) {
		layout.filled = header.filled
	}
	return header.end
}

// bestGuess chooses among the separators, and between them and none at all.
func (s *sample) bestGuess(layout *Layout, start int, toldToSplit bool) *guess {
	if s.options.Format == Lines {
		return s.guess(start, noSeparator, Lines)
	}
	candidates := []byte(separators)
	if s.options.Delimiter != 0 {
		candidates = []byte{s.options.Delimiter}
	}
	var best *guess
	for _, separator := range candidates {
		if bytes.IndexByte(s.data[start:], separator) < 0 {
			continue
		}
		if g := s.guess(start, separator, CSV); g.width > 1 && (best == nil || g.beats(best)) {
			best = g
		}
	}
	if best != nil && best.named {
		return best
	}

	list := s.guess(start, noSeparator, CSV)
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
	case headed && (10*best.fit >= 9*best.sure || best.rows[best.header].cells[0].quoted || s.hasExtension(".csv") || best.namesURLsFirst()):
		return best
	case list.header >= 0 && best.header < 0:
		return list
	case toldToSplit, evenWidth && s.hasExtension(".csv", ".tsv"):
		return best
	case evenWidth && len(best.rows) > 1:
		s.doubtList(layout, "all hold the same number of", best.separator)
	case headed:
		s.doubtList(layout, "the first may be a header split by", best.separator)
	}
	return list
}

func (s *sample) doubtList(layout *Layout, sign string, separator byte) {
	layout.Warning = hint.With(fmt.Errorf("%s: each line is read as one URL, though %s %q", displayName(s.name), sign, separator),
		"pass -d %q if those split columns, or else --format lines", separator)
}

// namesURLsFirst knows a header such as Address,Status from a title such as "Links, by date".
func (g *guess) namesURLsFirst() bool {
	cells := g.rows[g.header].cells
	return suggestsURLs(string(cells[0].raw)) && len(cells) > 1 && !bytes.HasPrefix(cells[1].raw, []byte(" "))
}

func (g *guess) beats(other *guess) bool {
	rank := func(g *guess) []int {
		named, headed := 0, 0
		if g.named {
			named = 1
		}
		if g.header >= 0 && g.fit > 0 {
			headed = 1
		}
		return []int{named, headed, g.fit, g.sure}
	}
	if order := slices.Compare(rank(g), rank(other)); order != 0 {
		return order > 0
	}
	return g.header >= 0 && g.width > other.width
}
