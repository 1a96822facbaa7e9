package rows

import (
	"bytes"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/urlsieve/urlsieve/internal/hint"
)

// sampleRows is how many rows detection looks at.
const sampleRows = 1000

// errUnsure asks for a longer sample.
var errUnsure = errors.New("the sample is too short")

// A sample is the start of a file.
type sample struct {
	data    []byte
	name    string
	options Options
	whole   bool // the file ends here
	full    bool // the sample cannot grow
	stalled bool // it is short because its pipe is slow
	cutOff  int  // bytes of an unfinished line that lie behind data
}

func newLayout(format Format, lineEnd string) *Layout {
	return &Layout{Format: format, Delimiter: ',', Width: 1, LineEnd: lineEnd, separator: noSeparator, filled: 1}
}

// hasExtension looks at the file's name, less the extension of any compression.
func (s *sample) hasExtension(extensions ...string) bool {
	name := strings.ToLower(s.name)
	for _, compressed := range []string{".gz", ".zst", ".bz2", ".xz"} {
		name = strings.TrimSuffix(name, compressed)
	}
	return slices.Contains(extensions, filepath.Ext(name))
}

// mayGrow reports whether it is worth waiting for more than the given number of rows.
func (s *sample) mayGrow(rows int) bool { return !s.whole && !s.full && rows < sampleRows }

// detect returns the file's layout, which is nil if it is blank, and the index of its first row.
// An earlier file's layout, if there is one, must fit this file too.
func (s *sample) detect(earlier *Layout, earlierFile string) (*Layout, int, error) {
	start := len(s.data) - len(bytes.TrimPrefix(s.data, []byte(ByteOrderMark)))
	preamble := slices.Clone(s.data[:start])
	if !s.whole {
		lines := cutter{maxRow: s.options.MaxRow}
		end := max(start, lines.cut(s.data))
		s.data, s.cutOff = s.data[:end], len(s.data)-end
	}
	for start < len(s.data) && (cell{raw: firstLine(s.data[start:])}).isBlank() {
		start += len(firstLine(s.data[start:]))
	}
	line := firstLine(s.data[start:])
	switch {
	case len(line) == 0 && s.whole:
		return nil, start, nil
	case len(line) == 0 && !s.full:
		return nil, 0, errUnsure
	case len(line) == 0 || len(TrimLineEnd(line)) > s.options.MaxRow:
		return nil, 0, s.errorAt(start, errLongRow(s.options.MaxRow))
	}

	layout := newLayout(CSV, "\n")
	if ending := line[len(TrimLineEnd(line)):]; len(ending) > 0 {
		layout.LineEnd = string(ending)
	}
	layout.Preamble = preamble
	isJSON, err := s.isJSON(start)
	switch {
	case err != nil:
	case isJSON:
		err = s.detectJSON(layout, start, earlier)
	default:
		start, err = s.detectTable(layout, start, earlier)
	}
	if err == nil && earlier != nil && !earlier.fits(layout) {
		err = hint.With(fmt.Errorf("has %s, but %s has %s", layout.describe(), earlierFile, earlier.describe()),
			"give the files one header, or run them apart with one --state; -d splits lines that begin with a URL")
	}
	return layout, start, err
}

// doubtHosts warns of a column that a slow pipe's first rows gave no good reason to choose.
func (s *sample) doubtHosts(layout *Layout, name string, t tally) {
	if s.stalled && s.options.Column == "" && t[surelyURL] == 0 && !sameName(name, "url") {
		layout.Warning = hint.With(fmt.Errorf("%s: the URLs are taken from column %q, which so far holds only host names", displayName(s.name), name),
			"name the column with --column")
	}
}

func (s *sample) errorAt(index int, err error) error {
	return &lineError{err, 1 + countLineEnds(s.data[:index])}
}

// fits reports whether the rows of a later file can stand under l's header.
func (l *Layout) fits(later *Layout) bool {
	if (l.Format == JSONL) != (later.Format == JSONL) || l.separator != later.separator || l.Width != later.Width {
		return false
	}
	if later.Header == nil {
		return l.Column == later.Column
	}
	return slices.EqualFunc(l.Names, later.Names, sameName) || l.Width == 1 && l.Header == nil
}

func (l *Layout) describe() string {
	switch {
	case l.Format == JSONL:
		return "JSON Lines"
	case l.Header != nil:
		return fmt.Sprintf("the header %.200q", TrimLineEnd(l.Header))
	case l.Width == 1:
		return "one URL a line"
	}
	return fmt.Sprintf("no header and %d columns split by %q, with URLs in column %d", l.Width, l.separator, l.Column+1)
}
