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

// chooserFlag returns the flag for which the run needs a keep.Chooser in place of a seen set, or "".
func (c *Choices) chooserFlag() string {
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

// checkChoices refuses the flags that do not go together.
func (o *Options) checkChoices() error {
	flag := o.Choices.chooserFlag()
	refuse := func(other, cure string) error {
		return hint.With(hint.Usagef("%s gives its rows when the input ends, so it cannot be used with %s", flag, other), "%s", cure)
	}
	inTwoSteps := fmt.Sprintf("use two steps: urlsieve %s FILE | urlsieve ", flag)
	switch {
	case flag == "":
	case o.Seen.SettleEach:
		return refuse("fetch", inTwoSteps+"fetch")
	case o.Seen.StateDir != "":
		return refuse("--state", inTwoSteps+"--state DIR")
	case o.Seen.RedisURL != "":
		return refuse("--redis", inTwoSteps+"--redis URL")
	case o.Seen.TTL > 0:
		return refuse("--ttl", "leave --ttl out")
	}
	return nil
}
