// Package guess tells from the start of a file how its rows are written, and where their URLs are.
package guess

import (
	"bytes"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/urlsieve/urlsieve/internal/hint"
	"github.com/urlsieve/urlsieve/internal/rows"
	"github.com/urlsieve/urlsieve/internal/rows/lex"
)

// sampleRows is how many rows detection looks at.
const sampleRows = 1000

// A sample is the start of a file, as detection goes through it.
type sample struct {
	rows.Sample
	data   []byte // the whole lines of Data
	cutOff int    // bytes of an unfinished line that lie behind data
}

// File is the rows.Detector of every format.
func File(start rows.Sample) (rows.Reading, error) {
	s := &sample{Sample: start, data: start.Data}
	reading, err := s.detect()
	if layout := reading.Layout; layout != nil && layout.Origin != rows.Parquet { // which divides its own rows
		layout.Split = s.Options.Split
	}
	if err == nil && s.Earlier != nil && reading.Layout != nil && !fits(s.Earlier, reading.Layout) {
		if reading.Decoder != nil {
			reading.Decoder.Close()
		}
		return rows.Reading{}, s.withMemberCure(hint.With(fmt.Errorf("has %s, but %s has %s", describe(reading.Layout), s.EarlierFile, describe(s.Earlier)),
			"give the files one header, or run them apart with one --state; -d splits lines that begin with a URL"))
	}
	if _, noColumn := errors.AsType[*rows.ColumnError](err); noColumn {
		err = s.withMemberCure(err)
	}
	return reading, err
}

// withMemberCure adds to the cure of err that a zip may hold files which are not meant to be read.
func (s *sample) withMemberCure(err error) error {
	if !s.Input.InZip {
		return err
	}
	return hint.With(err, "choose the files of the zip with --member, as in --member 'Pages*'; or else, %s", hint.Of(err))
}

func (s *sample) detect() (rows.Reading, error) {
	if s.Input.IsParquet || s.Options.Format == rows.Parquet {
		return s.detectParquet()
	}
	if reading, found, err := s.detectDocument(); found {
		return reading, err
	}
	layout, start, err := s.detectLines(s.Earlier)
	return rows.Reading{Layout: layout, Start: start}, err
}

// hasExtension looks at the file's name, less the extension of any compression.
func (s *sample) hasExtension(extensions ...string) bool {
	name := strings.ToLower(s.Input.Name)
	for _, compressed := range []string{".gz", ".zst", ".bz2", ".xz"} {
		name = strings.TrimSuffix(name, compressed)
	}
	return slices.Contains(extensions, filepath.Ext(name))
}

// mayGrow reports whether it is worth waiting for more than the given number of rows.
func (s *sample) mayGrow(sampled int) bool { return !s.Whole && !s.Full && sampled < sampleRows }

// detectLines returns the layout of a file whose rows end with lines, which is nil if it is blank, and
// the index of its first row.
func (s *sample) detectLines(earlier *rows.Layout) (*rows.Layout, int, error) {
	start := len(s.data) - len(bytes.TrimPrefix(s.data, []byte(rows.ByteOrderMark)))
	preamble := slices.Clone(s.data[:start])
	if !s.Whole {
		lines := lex.Cutter{MaxRow: s.Options.MaxRow}
		end := max(start, lines.Cut(s.data))
		s.data, s.cutOff = s.data[:end], len(s.data)-end
	}
	for start < len(s.data) && (lex.Cell{Raw: lex.FirstLine(s.data[start:])}).IsBlank() {
		start += len(lex.FirstLine(s.data[start:]))
	}
	line := lex.FirstLine(s.data[start:])
	switch {
	case len(line) == 0 && s.Whole:
		return nil, start, nil
	case len(line) == 0 && !s.Full:
		return nil, 0, rows.ErrUnsure
	case len(line) == 0 || len(rows.TrimLineEnd(line)) > s.Options.MaxRow:
		return nil, 0, s.errorAt(start, rows.LongRowError(s.Options.MaxRow))
	}

	layout := rows.NewLayout(rows.CSV, "\n")
	if ending := line[len(rows.TrimLineEnd(line)):]; len(ending) > 0 {
		layout.LineEnd = string(ending)
	}
	layout.Preamble, layout.NoQuotes = preamble, s.Options.NoQuotes
	isJSON, err := s.isJSON(start)
	switch {
	case err != nil:
	case s.Options.Format == rows.Words:
		start, err = s.detectWords(layout, start)
	case isJSON:
		err = s.detectJSON(layout, start, earlier)
	default:
		start, err = s.detectTable(layout, start, earlier)
	}
	return layout, start, err
}

func (s *sample) errorAt(index int, err error) error {
	return rows.AtLine(1+int64(lex.CountLineEnds(s.data[:index])), err)
}

// fits reports whether the rows of a later file can stand under l's header.
func fits(l, later *rows.Layout) bool {
	if l.Origin != later.Origin || (l.Format == rows.JSONL) != (later.Format == rows.JSONL) || l.Separator != later.Separator || l.Width != later.Width {
		return false
	}
	if later.Header == nil {
		return l.Column == later.Column
	}
	return slices.EqualFunc(l.Names, later.Names, rows.SameName) || l.Width == 1 && l.Header == nil
}

func describe(l *rows.Layout) string {
	switch {
	case l.Origin != "" && l.Header == nil:
		return "the format " + string(l.Origin)
	case l.Format == rows.JSONL:
		return "JSON Lines"
	case l.Header != nil:
		return fmt.Sprintf("the header %.200q", rows.TrimLineEnd(l.Header))
	case l.Width == 1:
		return "one URL a line"
	}
	return fmt.Sprintf("no header and %d columns split by %q, with URLs in column %d", l.Width, l.Separator, l.Column+1)
}
