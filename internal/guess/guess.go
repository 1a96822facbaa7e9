// Package guess tells from the start of a file how its rows are written, and where their URLs are.
//
// Each format offers its places: columns, words, or paths. score.go compares them all in one way.
package guess

import (
	"bytes"
	"errors"
	"io"
	"slices"

	"github.com/urlsieve/urlsieve/internal/format"
	"github.com/urlsieve/urlsieve/internal/format/json"
	"github.com/urlsieve/urlsieve/internal/rows"
	"github.com/urlsieve/urlsieve/internal/rows/lex"
	"github.com/urlsieve/urlsieve/internal/source"
)

// sampleRows is how many rows detection looks at.
const sampleRows = 1000

// A sample is the start of a file, as detection goes through it.
type sample struct {
	rows.Sample
	data   []byte // the whole lines of Data
	within string // the path to the rows of a JSON document, which --column must begin with
	cutOff int    // bytes of an unfinished line that lie behind data
}

// NewReader returns a reader of paths that guesses how each is written.
func NewReader(paths []string, stdin io.Reader, options rows.Options) (*rows.Reader, error) {
	format.Equip(&options)
	return rows.NewReader(paths, stdin, options, detect)
}

func detect(start rows.Sample) (rows.Reading, error) {
	start = format.Known(start)
	s := &sample{Sample: start, data: start.Data}
	reading, err := s.read()
	if _, noColumn := errors.AsType[*rows.ColumnError](err); noColumn && s.Input.InZip {
		err = source.WithMemberCure(err)
	}
	return reading, err
}

func (s *sample) open() (rows.Reading, error) {
	return format.Open(s.Sample, format.Guesser{Lines: s.readLines, Field: s.chooseField, Column: s.chooseByValues, Element: s.chooseElement})
}

// repeatsHeader returns the size of the earlier file's header and what stands above it, if this one begins
// with the same bytes, or 0.
func (s *sample) repeatsHeader(earlier *rows.Layout) int {
	rest, found := bytes.CutPrefix(s.Data, earlier.Preamble)
	if !found || earlier.Decoded || earlier.Header == nil || !bytes.Equal(lex.FirstLine(rest), earlier.Header) {
		return 0
	}
	return len(earlier.Preamble) + len(earlier.Header)
}

// readLines reads a file as the one before it if it can, since a part of a table may have no header, or
// too few rows to tell its column.
func (s *sample) readLines() (rows.Reading, error) {
	if earlier := s.Earlier; earlier != nil && earlier.Kind != rows.Fields && earlier.Stored == nil {
		if start := s.repeatsHeader(earlier); start > 0 {
			layout := *earlier
			layout.Warning = nil
			return rows.Reading{Layout: &layout, Start: start}, nil
		}
		alike := *s
		layout, start, err := alike.detectLines(earlier)
		if errors.Is(err, rows.ErrUnsure) {
			return rows.Reading{}, err
		}
		if err == nil && layout.Kind != rows.Fields && format.Fits(earlier, layout) &&
			(layout.Header != nil || !alike.hasURLsElsewhere(layout, start)) {
			if layout.Checks, layout.Warning = earlier.Checks, nil; layout.Names == nil {
				layout.Names = earlier.Names
			}
			return rows.Reading{Layout: layout, Start: start}, nil
		}
	}
	layout, start, err := s.detectLines(nil)
	return rows.Reading{Layout: layout, Start: start}, err
}

// hasURLsElsewhere reports whether the sample has URLs, and none in the layout's column.
func (s *sample) hasURLsElsewhere(layout *rows.Layout, start int) (elsewhere bool) {
	for _, row := range s.readRows(start, layout.Separator, layout.Kind) {
		if layout.Column < len(row.cells) && (row.likeness[layout.Column] >= maybeURL || isPath(row.cells[layout.Column].Raw)) {
			return false
		}
		elsewhere = elsewhere || row.best == surelyURL
	}
	return elsewhere
}

// isNamed reports whether the file's ending is that of one of the formats.
func (s *sample) isNamed(formats ...rows.Format) bool {
	return slices.Contains(formats, format.ByName(s.Input.Name))
}

// mayGrow reports whether it is worth waiting for more than the given number of rows.
func (s *sample) mayGrow(sampled int) bool { return !s.Whole && !s.Full && sampled < sampleRows }

// detectLines returns the layout of a file whose rows end with lines, and the index of its first row.
// A table is taken to have the columns of earlier, unless that is nil.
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
		return rows.EmptyLayout(), start, nil
	case len(line) == 0 && !s.Full:
		return nil, 0, rows.ErrUnsure
	case len(line) == 0 || len(rows.TrimLineEnd(line)) > s.Options.MaxRow:
		return nil, 0, s.errorAt(start, rows.LongRowError(s.Options.MaxRow))
	}

	layout := rows.NewLayout(rows.Cells, "\n")
	if ending := line[len(rows.TrimLineEnd(line)):]; len(ending) > 0 {
		layout.LineEnd = string(ending)
	}
	layout.Preamble, layout.NoQuotes = preamble, s.Options.NoQuotes
	isJSON, err := s.Options.Format == format.JSONL, error(nil)
	if s.Options.Format == format.Auto {
		isJSON, err = json.BeginsLines(s.data, start, s.isNamed(format.JSONL))
	}
	switch {
	case err != nil:
	case s.Options.Format == format.Words, s.Options.Format == format.Auto && s.fieldsLine(start) >= 0:
		start, err = s.detectWords(layout, start, earlier)
	case isJSON:
		err = s.detectJSON(layout, start)
	default:
		start, err = s.detectTable(layout, start, earlier)
	}
	layout.Format = [...]rows.Format{rows.Line: format.Lines, rows.Cells: format.CSV, rows.Words: format.Words, rows.Fields: format.JSONL}[layout.Kind]
	return layout, start, err
}

func (s *sample) errorAt(index int, err error) error {
	return rows.AtLine(1+int64(lex.CountLineEnds(s.data[:index])), err)
}
