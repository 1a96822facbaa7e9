package job

import (
	"fmt"

	"github.com/urlsieve/urlsieve/internal/choose/facet"
	"github.com/urlsieve/urlsieve/internal/hint"
	"github.com/urlsieve/urlsieve/internal/pipeline"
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

// leftOut is chosen without the warnings, and may be called while rows flow.
func (r *run) leftOut(counts Counts) Chosen {
	c := Chosen{Limit: r.Choices.Limit}
	for i, flag := range r.sieve.filterFlags {
		if c.LeftOut = append(c.LeftOut, LeftOut{Flag: flag}); i < len(counts.ByFilter) {
			c.LeftOut[i].Rows = counts.ByFilter[i]
		}
	}
	if len(r.Choices.Caps) > 0 {
		c.LeftOut = append(c.LeftOut, LeftOut{"max-per", counts.OverCap})
	}
	return c
}

// chosen describes the run so far.
func (r *run) chosen(counts Counts) Chosen {
	c := r.leftOut(counts)
	if b := r.sieve.Caps; b != nil && b.Forgotten() > 0 {
		c.Warnings = append(c.Warnings, hint.With(
			fmt.Errorf("--max-per had no room for %d of its counters, so some groups may have passed more rows", b.Forgotten()),
			"raise --capacity or --memory"))
	}
	c.Warnings = append(c.Warnings, counts.Ranks.Warnings("--keep "+r.Choices.keepValue())...)
	if lack := counts.Lack(); lack.Files > 0 {
		c.Warnings = append(c.Warnings, r.lackWarning(lack))
	}
	if _, isGroup := facet.ByName(r.Emit); isGroup && r.Choices.Count {
		c.Warnings = append(c.Warnings, hint.With(
			fmt.Errorf("--count gives the rows of each URL, not of each %s", r.Emit),
			"for the URLs of each %[1]s, leave it out: urlsieve --emit %[1]s FILE | sort | uniq -c", r.Emit))
	}
	return c
}

func (o *Options) lackWarning(lack pipeline.Lack) error {
	flag, harm := "--keep "+o.Choices.keepValue(), "its rows lose to any that has one"
	if lack.Field < len(o.Keys.Also) {
		flag, harm = "--also "+o.Keys.Also[lack.Field], "that does not tell its rows apart"
	}
	warning := fmt.Errorf("%s: no row has a value for %s, so %s", lack.First, flag, harm)
	if lack.Files > 1 {
		warning = fmt.Errorf("%w; %d files in all lack such a value", warning, lack.Files)
	}
	return hint.With(warning, "check that the column or field has this name in every file")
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
