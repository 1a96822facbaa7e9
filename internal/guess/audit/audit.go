// Package audit holds what was guessed from the first rows of the input against all the rows of a
// run. It changes no row: it watches them pass, and warns at the end.
package audit

import (
	"bytes"
	"cmp"
	"fmt"
	"slices"

	"github.com/urlsieve/urlsieve/internal/guess"
	"github.com/urlsieve/urlsieve/internal/hint"
	"github.com/urlsieve/urlsieve/internal/pipeline"
	"github.com/urlsieve/urlsieve/internal/rows"
)

// A Sink watches the rows of one run, in fixed memory.
type Sink struct {
	layout  *rows.Layout // of the last batch
	hasBase bool
	rows    int64

	file   *rows.File
	inFile [2]int // its rows that passed, and that were dropped; counted if it has a Review

	losses          losses
	invalid         invalidRows
	swallowed       error
	several         error
	leftOut, noRows error
}

// New returns a sink for files that are read with options. The first of them has the given layout.
func New(layout *rows.Layout, options rows.Options) *Sink {
	return &Sink{layout: layout, hasBase: options.Base != nil}
}

// endFile settles the doubts of the file that was read last.
func (s *Sink) endFile() {
	if s.file == nil {
		return
	}
	if review := s.layout.Review; review != nil && s.leftOut == nil {
		s.leftOut = review(s.inFile[0], s.inFile[1])
	}
	// A table may well have a header alone, and an empty array says that it is empty.
	if s.rows == 0 && s.noRows == nil && s.layout.Decoded && !s.layout.Empty && s.layout.Stored == nil {
		s.noRows = fmt.Errorf("%s: no URL was found in it", s.file.Name)
	}
	s.file, s.inFile = nil, [2]int{}
}

// Join adds the sink to a run.
func (s *Sink) Join(config *pipeline.Config) {
	config.Sinks = append(config.Sinks, s)
}

// Write never fails.
func (s *Sink) Write(b *pipeline.Batch) error {
	if b.File != s.file {
		s.endFile()
		s.file, s.layout = b.File, b.File.Layout
		s.losses.turnTo(s.layout)
	}
	for i := 0; s.layout.Review != nil && i < b.Len(); i++ {
		if b.Status[i] == pipeline.Duplicate {
			s.inFile[1]++
		} else {
			s.inFile[0]++
		}
	}
	if s.swallowed == nil && !s.layout.Decoded && s.layout.Syntax().Quoting {
		s.findSwallowed(b)
	}
	if s.several == nil {
		s.findSeveral(b)
	}
	s.invalid.collect(s.layout, b)
	s.losses.write(b)
	s.rows += int64(b.Len())
	return nil
}

// findSwallowed looks at the rows that span lines, which their line numbers give away.
func (s *Sink) findSwallowed(b *pipeline.Batch) {
	table, first, last := b.Table, 0, b.Len()-1
	if last > 0 && table.Line(last)-table.Line(0) == last {
		first = last
	}
	for i := first; i <= last; i++ {
		if i < last && table.Line(i+1)-table.Line(i) == 1 || !guess.SwallowsRows(s.layout, table.Raw(i)) {
			continue
		}
		s.swallowed = hint.With(fmt.Errorf("%s: a quoted cell spans lines that each look like a row, so their URLs were not read", b.Place(i)),
			"if quotes in this file are only text, pass --quote none")
		return
	}
}

// findSeveral looks at each of the first rows and then at a sample, since such a cell loses nothing.
func (s *Sink) findSeveral(b *pipeline.Batch) {
	const firstRows, laterStep = 10_000, 256
	step := 1
	if s.rows > firstRows {
		step = laterStep
	}
	for i := 0; i < b.Len(); i += step {
		if url := b.URL(i); bytes.ContainsAny(url, "|,; \t\n") && b.Status[i] != pipeline.Invalid {
			if cure := guess.AdviseOnCell(s.layout, url); cure != "" {
				s.several = hint.With(fmt.Errorf("%s: the cell seems to hold several URLs, and is read as one", b.Place(i)), "%s", cure)
				return
			}
		}
	}
}

// Warnings returns the doubts that the run has borne out.
func (s *Sink) Warnings() []error {
	var warnings []error
	if s.endFile(); s.rows > 0 {
		s.noRows = nil
	}
	for _, warning := range []error{cmp.Or(s.leftOut, s.losses.warning()), s.noRows, s.swallowed, s.several} {
		if warning != nil {
			warnings = append(warnings, warning)
		}
	}
	return warnings
}

// InvalidCure names a flag that would find the URLs of most invalid rows, or returns "".
func (s *Sink) InvalidCure(counts pipeline.Counts) string {
	if cure := s.invalid.commonCure(); cure != "" {
		return cure
	}
	if s.layout.Decoded || s.layout.Kind == rows.Fields || 2*counts.Invalid < counts.Rows() {
		return ""
	}
	return guess.AdviseOnLines(s.invalid.lines, s.hasBase)
}

// invalidRows are the first rows that had no usable URL, though they had something in its place.
type invalidRows struct {
	lines [][]byte
	cures []string // for each of them, or ""
}

func (v *invalidRows) collect(layout *rows.Layout, b *pipeline.Batch) {
	const mostRows, longestLine = 100, 2048
	for i := 0; len(v.lines) < mostRows; i++ {
		skipped := slices.Index(b.Status[i:], pipeline.Invalid)
		if skipped < 0 {
			return
		}
		i += skipped
		if raw, url, fault := b.Raw(i), b.URL(i), b.Fault(i); fault != 0 || len(bytes.TrimSpace(url)) > 0 {
			v.lines = append(v.lines, slices.Clone(raw[:min(len(raw), longestLine)]))
			v.cures = append(v.cures, guess.AdviseOnRow(layout, raw, url, fault))
		}
	}
}

// commonCure returns the cure of at least half the rows, or "".
func (v *invalidRows) commonCure() string {
	counts := map[string]int{}
	for _, cure := range v.cures {
		if counts[cure]++; cure != "" && 2*counts[cure] >= len(v.cures) {
			return cure
		}
	}
	return ""
}
