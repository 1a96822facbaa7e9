package cli

import (
	"cmp"
	"fmt"
	"os"
	"strings"

	"github.com/urlsieve/urlsieve/internal/cli/console"
	"github.com/urlsieve/urlsieve/internal/cli/flags"
	"github.com/urlsieve/urlsieve/internal/crawl/catalog"
	"github.com/urlsieve/urlsieve/internal/hint"
	"github.com/urlsieve/urlsieve/internal/job"
	"github.com/urlsieve/urlsieve/internal/seen"
)

func newStateInfoCommand() *command {
	o := &jobOptions{}
	return &command{
		Command: flags.Command{
			Name:     "state info",
			Operands: "DIR",
			Summary:  "what a state holds",
			Examples: []flags.Example{
				{Purpose: "Check a state, and see its size and settings", Line: "urlsieve state info seen"},
				{Purpose: "The same for a crawl on Redis", Line: "urlsieve state info redis://redis.example.com --redis-prefix news"},
			},
			Groups: []flags.Group{o.seenFlags().Only("redis", "redis-prefix")},
		},
		run: func(inv *invocation) error {
			if rest, found := locate(&o.Seen, inv.operands); !found || len(rest) > 0 {
				return inv.needsState()
			}
			facts, stored, err := seen.Describe(inv.ctx, o.Seen)
			if err != nil {
				return err
			}
			if keys, err := job.DecodeKeySettings(stored); err == nil {
				facts = append(facts, seen.Fact{Name: "keys", Value: keys.String()})
			} else if len(stored) > 0 {
				inv.console.Warn(err)
			}
			more, err := catalogFacts(o.Seen)
			return cmp.Or(inv.print(factLines(append(facts, more...))), err)
		},
	}
}

// catalogFacts returns none for a state that fetch has not used.
func catalogFacts(cfg seen.Config) ([]seen.Fact, error) {
	if cfg.RedisURL != "" {
		return nil, nil
	}
	summary, err := catalog.Of(cfg.StateDir).Summary()
	if err != nil || summary.Format == 0 {
		return nil, err
	}
	return []seen.Fact{
		{Name: "results", Value: fmt.Sprint(summary.URLs)},
		{Name: "unsettled", Value: fmt.Sprint(summary.URLs - summary.Settled)},
		{Name: "catalog", Value: fmt.Sprint("format ", summary.Format)},
	}, nil
}

func (inv *invocation) needsState() error {
	return hint.With(hint.Usagef("%s needs one folder or Redis URL", inv.command.Name), "write %s", inv.command.Synopsis())
}

// locate points cfg at the stored set that the first operand names, and returns the other operands.
// With --redis, which can keep a password off the command line, that operand may be left out.
func locate(cfg *seen.Config, operands []string) (rest []string, found bool) {
	switch {
	case len(operands) == 0 || strings.HasPrefix(operands[0], "http://") || strings.HasPrefix(operands[0], "https://"):
		return operands, cfg.RedisURL != ""
	case strings.Contains(operands[0], "://"):
		cfg.RedisURL = operands[0]
	default:
		cfg.RedisURL, cfg.StateDir = "", operands[0]
	}
	return operands[1:], operands[0] != ""
}

func factLines(facts []seen.Fact) string {
	width := 0
	for _, fact := range facts {
		width = max(width, len(fact.Name))
	}
	var out strings.Builder
	for _, fact := range facts {
		fmt.Fprintf(&out, "%-*s  %s\n", width, fact.Name, console.Printable(fact.Value))
	}
	return out.String()
}

func newStateForgetCommand() *command {
	o := &jobOptions{}
	return &command{
		Command: flags.Command{
			Name:     "state forget",
			Operands: "DIR [URL...]",
			Summary:  "forget these URLs (standard input if none)",
			Examples: []flags.Example{
				{Purpose: "Let a page through again, however it is spelled", Line: "urlsieve state forget seen https://example.com/prices"},
				{Purpose: "Forget the URLs of a file", Line: "urlsieve state forget seen < changed.csv"},
			},
			Groups: []flags.Group{o.inputFlags(), keyFlags(&o.Keys).Only("sites"), o.seenFlags().Only("dry-run", "redis", "redis-prefix"), o.outputFlags().Only("quiet")},
		},
		run: func(inv *invocation) error { return inv.forget(o) },
	}
}

func (inv *invocation) forget(o *jobOptions) error {
	inv.console.Quiet = o.quiet
	urls, found := locate(&o.Seen, inv.operands)
	if !found {
		return inv.needsState()
	}
	if len(urls) == 0 && console.IsTerminal(os.Stdin) {
		return hint.With(hint.Usagef("state forget was given no URLs"), "name them after DIR, or pipe them in")
	}
	if len(urls) == 0 || len(urls) == 1 && urls[0] == "-" {
		o.Inputs, urls = []string{"-"}, nil
	}
	result, err := job.Forget(inv.ctx, o.Options, urls, inv.console.Warn)
	if result.Counts.Invalid > 0 {
		inv.console.Warn(invalidRowsWarning(result.Counts, "skipped"))
	}
	if err != nil || o.quiet {
		return err
	}
	verb := "forgot"
	if o.Seen.DryRun {
		verb = "would forget"
	}
	return inv.print(fmt.Sprintf("%s %s of %s\n", verb, console.Commas(result.Forgotten), console.Counted(result.Given, "URL")))
}

func newStateClearCommand() *command {
	o := &jobOptions{}
	var confirmed bool
	return &command{
		Command: flags.Command{
			Name:     "state clear",
			Operands: "DIR",
			Summary:  "forget all URLs and settings",
			Examples: []flags.Example{
				{Purpose: "Start again with nothing seen; outputs and downloads stay", Line: "urlsieve state clear --yes seen"},
				{Purpose: "Delete a crawl from Redis", Line: "urlsieve state clear --yes redis://redis.example.com --redis-prefix news"},
			},
			Groups: []flags.Group{
				{Title: "Safety", Flags: []flags.Flag{{Name: "yes", Set: flags.Switch(&confirmed), Usage: "do it; it cannot be undone"}}},
				o.seenFlags().Only("redis", "redis-prefix"), o.outputFlags().Only("quiet"),
			},
		},
		run: func(inv *invocation) error {
			if rest, found := locate(&o.Seen, inv.operands); !found || len(rest) > 0 {
				return inv.needsState()
			}
			target, err := seen.Name(o.Seen)
			if err != nil {
				return err
			}
			if !confirmed {
				return hint.With(hint.Usagef("state clear would delete %s, for good", target), "add --yes to do it")
			}
			if err := seen.Clear(inv.ctx, o.Seen, catalog.FileNames()...); err != nil || o.quiet {
				return err
			}
			return inv.print(console.Printable("cleared "+target) + "\n")
		},
	}
}
