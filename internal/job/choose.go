package job

import (
	"fmt"

	"github.com/urlsieve/urlsieve/internal/choose/caps"
	"github.com/urlsieve/urlsieve/internal/choose/keep"
	"github.com/urlsieve/urlsieve/internal/hint"
)

// Choices say which rows come out, where that is not the first of each URL.
type Choices struct {
	Keep   keep.Rule
	KeepBy string // the column that a ranked rule compares
	Count  bool

	Caps  []caps.Cap
	Limit int // 0 is none

	Include, Exclude Lists
}

// contestFlag returns the flag for which the run needs a contest in place of a seen set, or "".
func (c *Choices) contestFlag() string {
	switch {
	case c.Keep != keep.First:
		return "--keep " + c.keepValue()
	case c.Count:
		return "--count"
	}
	return ""
}

func (c *Choices) keepValue() string {
	return [...]string{keep.First: "first", keep.Last: "last", keep.Max: "max:", keep.Min: "min:"}[c.Keep] + c.KeepBy
}

// chooser is what a run holds for its Choices.
type chooser struct {
	filterFlags []string // of the pipeline's filters
	closers     []func()
}

func (c *chooser) close() {
	for _, closer := range c.closers {
		closer()
	}
}

// checkChoices refuses the flags that do not go together.
func (r *run) checkChoices() error {
	flag := r.Choices.contestFlag()
	refuse := func(other, cure string) error {
		return hint.With(hint.Usagef("%s gives its rows when the input ends, so it cannot be used with %s", flag, other), "%s", cure)
	}
	inTwoSteps := fmt.Sprintf("use two steps: urlsieve %s FILE | urlsieve ", flag)
	switch {
	case flag == "":
	case r.Seen.SettleEach:
		return refuse("fetch", inTwoSteps+"fetch")
	case r.Seen.StateDir != "":
		return refuse("--state", inTwoSteps+"--state DIR")
	case r.Seen.RedisURL != "":
		return refuse("--redis", inTwoSteps+"--redis URL")
	case r.Seen.TTL > 0:
		return refuse("--ttl", "leave --ttl out")
	}
	return r.checkListPlaces()
}

// prepareChoices comes before the seen set is opened: it takes from the set's memory, and a wrong
// column must fail before a new set stores it.
func (r *run) prepareChoices() error {
	if r.sifts && len(r.Keys.Also) > 0 || r.Choices.Keep.IsRanked() {
		layout, err := detectLayout(r.ctx, r.config.Reader, func(error) {})
		if err != nil {
			return err
		}
		if err := r.findColumns(layout); err != nil {
			return err
		}
	}
	if err := r.loadLists(); err != nil {
		return err
	}
	r.openBudget()
	return r.openContest()
}
