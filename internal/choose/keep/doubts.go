package keep

import (
	"bytes"
	"fmt"
	"regexp"
	"sync"

	"github.com/urlsieve/urlsieve/internal/hint"
)

// unsortable matches the dates and numbers whose order as text is not that of their values.
var unsortable = sync.OnceValue(func() *regexp.Regexp {
	const month = `(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\.?`
	return regexp.MustCompile(`(?i)^(\d\d?[-./]\d\d?[-./]\d{4}\b|\d\d?/\d\d?/\d\d\b|` + // 31/12/2026
		`((mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?(\d\d?[-/ ]` + month + `[-/ ]\d|` + month + ` +\d)|` + // Thu, 31 Dec 2026
		`-?[\d.]+(,[\d.]+)+ ?%?$|-?\p{Sc} ?[\d.,]+$|-?[\d.,]+( ?\p{Sc}| [a-z]+|[km]|[kmgt]i?b|m?s)$)`) // 1,200 and 9,5; $5; 12 kB
})

// Sightings are what the cells of some rows were. They can be made on any goroutine.
type Sightings struct {
	first      [Number + 1]int // the row of each kind, counted from 1
	texts      int
	unsortable int // likewise
	cell       string
}

// See takes a cell, and the kind that AppendRank gave it.
func (s *Sightings) See(row int, cell []byte, kind Kind) {
	const mostTexts, longest = 32, 64 // that are worth the time of a regular expression
	if s.first[kind] == 0 {
		s.first[kind] = row + 1
	}
	if kind != Text || s.texts == mostTexts {
		return
	}
	s.texts++
	if cell = bytes.TrimSpace(cell); len(cell) <= longest && unsortable().Match(cell) {
		s.unsortable, s.cell, s.texts = row+1, string(cell), mostTexts
	}
}

// HasValue reports whether any cell was not Empty.
func (s *Sightings) HasValue() bool { return s.first[Text]+s.first[Date]+s.first[Number] > 0 }

// Doubts are the reasons why the wrong row may win.
type Doubts struct {
	first            [Number + 1]string // the place of each kind
	unsortable, cell string
}

// Add takes the sightings of the next rows, whose places are given by place.
func (d *Doubts) Add(s *Sightings, place func(row int) string) {
	for kind, row := range s.first {
		if row > 0 && d.first[kind] == "" {
			d.first[kind] = place(row - 1)
		}
	}
	if s.unsortable > 0 && d.unsortable == "" {
		d.unsortable, d.cell = place(s.unsortable-1), s.cell
	}
}

// Warnings names flag as the one that asked for the ranks.
func (d *Doubts) Warnings(flag string) (warnings []error) {
	if d.unsortable != "" {
		warnings = append(warnings, hint.With(
			fmt.Errorf("%s: --keep compares %.40q as text, letter by letter, so the wrong row may win", d.unsortable, d.cell),
			"write dates as 2026-12-31 and numbers as 1200.5; or if the rows are in order, pass --keep first or last"))
	}
	names := [...]string{Text: "text", Date: "a date", Number: "a number"}
	cures := [...]string{
		Date:   "a date is written as 2026-12-31 or 2026-12-31T23:59:00Z",
		Number: "a number is written as 1200, -0.5 or 1e6, with no unit and no separator of thousands",
	}
	for _, pair := range [...][2]Kind{{Text, Number}, {Date, Number}, {Text, Date}} {
		if loser, winner := pair[0], pair[1]; d.first[loser] != "" && d.first[winner] != "" {
			return append(warnings, hint.With(fmt.Errorf("%s: %s found %s here, and %s at %s; %[4]s wins against %[3]s",
				d.first[loser], flag, names[loser], names[winner], d.first[winner]), "%s", cures[winner]))
		}
	}
	return warnings
}
