package job

import (
	"fmt"

	"github.com/urlsieve/urlsieve/internal/hint"
)

// Chosen is what a run's Choices did.
type Chosen struct {
	LeftOut  []LeftOut // for each flag that was given
	Limit    int
	Warnings []error
}

// LeftOut is the number of rows that a flag filtered.
type LeftOut struct {
	Flag string // without its dashes
	Rows int64
}

// chosen describes the run so far.
func (r *run) chosen(counts Counts) Chosen {
	c := Chosen{Limit: r.Choices.Limit}
	for i, flag := range r.sieve.filterFlags {
		if c.LeftOut = append(c.LeftOut, LeftOut{Flag: flag}); i < len(counts.ByFilter) {
			c.LeftOut[i].Rows = counts.ByFilter[i]
		}
	}
	if len(r.Choices.Caps) > 0 {
		c.LeftOut = append(c.LeftOut, LeftOut{"max-per", counts.OverCap})
	}
	if b := r.sieve.Caps; b != nil && b.Forgotten() > 0 {
		c.Warnings = append(c.Warnings, hint.With(
			fmt.Errorf("--max-per had no room for %d of its counters, so some groups may have passed more rows", b.Forgotten()),
			"raise --capacity or --memory"))
	}
	if counts.FirstNumber != "" && counts.FirstText != "" {
		c.Warnings = append(c.Warnings, hint.With(
			fmt.Errorf("%s: --keep %s found text here, and a number at %s; a number wins against text", counts.FirstText, r.Choices.keepValue(), counts.FirstNumber),
			"a number is written as 1200, -0.5 or 1e6, with no unit and no separator of thousands"))
	}
	return c
}

func (r *Result) choiceStats() (filteredBy map[string]int64, limitReached *bool) {
	filteredBy = map[string]int64{}
	for _, left := range r.Chosen.LeftOut {
		filteredBy[left.Flag] = left.Rows
	}
	if r.Chosen.Limit > 0 {
		limitReached = &r.LimitReached
	}
	return filteredBy, limitReached
}
