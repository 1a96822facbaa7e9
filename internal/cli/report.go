package cli

import (
	"errors"
	"fmt"
	"slices"

	"github.com/urlsieve/urlsieve/internal/cli/console"
	"github.com/urlsieve/urlsieve/internal/hint"
	"github.com/urlsieve/urlsieve/internal/job"
	"github.com/urlsieve/urlsieve/internal/rows"
)

// report gives the warnings, the summary and the stats of a run, and returns the error to end with.
func (inv *invocation) report(o *jobOptions, result *job.Result, moreSummary ...string) error {
	_, interrupted := errors.AsType[exitCode](result.Err)
	ended := result.Err == nil || interrupted
	if ended {
		inv.warn(o, result)
		inv.console.Summarize(append(summary(result, interrupted), moreSummary...)...)
	}
	if err := result.WriteStats(failureText(result.Err)); err != nil && result.Committed {
		inv.console.Warn(err)
	} else if err != nil && ended {
		return err
	}
	return result.Err
}

func failureText(err error) string {
	if code, interrupted := errors.AsType[exitCode](err); interrupted {
		return fmt.Sprintf("stopped by signal %d", code-exitSignal)
	} else if err != nil {
		return console.MaskPasswords(err.Error())
	}
	return ""
}

func invalidRowsWarning(counts job.Counts, fate string) error {
	return fmt.Errorf("%s: %s %s with no usable URL; the first is on this line: %w",
		counts.FirstInvalid, fate, console.Counted(counts.Invalid, "row"), counts.FirstInvalidReason)
}

func (inv *invocation) warn(o *jobOptions, result *job.Result) {
	counts, set := result.Counts, result.Set
	for _, doubt := range slices.Concat(result.Doubts, result.Chosen.Warnings) {
		inv.console.Warn(doubt)
	}
	if counts.Invalid > 0 {
		fate := map[string]string{"keep": "kept", "drop": "dropped"}[o.Invalid]
		warning := invalidRowsWarning(counts, fate)
		switch {
		case o.Input.Split == rows.SplitProse && counts.Invalid < counts.Rows():
			warning = hint.With(warning, "a text with no URL in it counts as empty; --invalid drop leaves such rows out")
		case result.InvalidCure != "":
			warning = hint.With(warning, "%s", result.InvalidCure)
		case counts.Invalid == counts.Rows():
			warning = hint.With(warning, "no row has a URL where it was looked for: check --format, --delimiter and --column")
		case o.Rejects == "":
			warning = hint.With(warning, "--rejects FILE lists such rows, and --invalid says what to do with them")
		}
		inv.console.Warn(warning)
	}
	if counts.FirstNotUTF8 != "" {
		inv.console.Warn(hint.With(fmt.Errorf("%s: a URL holds bytes that are not UTF-8; they pass as they are", counts.FirstNotUTF8),
			"name the file's encoding, as in --encoding windows-1252"))
	}
	if set.Evicted > 0 && !set.Exact {
		inv.console.Warn(hint.With(fmt.Errorf("forgot %s to stay within a capacity of %s, so repeats may have passed",
			console.Counted(set.Evicted, "URL"), console.Commas(int64(set.Capacity))), "raise --capacity or --memory, or pass --exact"))
	}
	inv.warnOfUnaskedRedis(o, counts)
	for _, warning := range set.Warnings {
		inv.console.Warn(errors.New(warning))
	}
}

func summary(result *job.Result, interrupted bool) []string {
	counts := result.Counts
	parts := []string{console.Counted(counts.Rows(), "row") + " in " + console.ShortDuration(result.Elapsed)}
	if interrupted {
		parts[0] = "stopped after " + parts[0]
	}
	if result.Sifts {
		parts = append(parts, console.Commas(counts.Unique)+" unique", console.Counted(counts.Duplicates, "repeat"))
	}
	if counts.Invalid > 0 {
		parts = append(parts, console.Commas(counts.Invalid)+" invalid")
	}
	if counts.Filtered > 0 {
		parts = append(parts, filteredSummary(result))
	}
	if result.PassedOver > 0 {
		parts = append(parts, console.Counted(result.PassedOver, "file")+" done before")
	}
	if bad := result.BadFiles; bad != nil && *bad > 0 {
		parts = append(parts, console.Counted(*bad, "bad file"))
	}
	if counts.LimitReached {
		parts = append(parts, "ended at --limit")
	}
	return parts
}
