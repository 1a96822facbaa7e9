package cli

import (
	"fmt"
	"os"
	"strings"

	"github.com/urlsieve/urlsieve/internal/cli/console"
	"github.com/urlsieve/urlsieve/internal/cli/flags"
	"github.com/urlsieve/urlsieve/internal/crawl"
	"github.com/urlsieve/urlsieve/internal/hint"
	"github.com/urlsieve/urlsieve/internal/job"
)

type exportOptions struct {
	jobOptions
	style crawl.Style
}

func newStateExportCommand() *command {
	o := &exportOptions{}
	return &command{
		Command: flags.Command{
			Name:     "state export",
			Operands: "DIR [FILE...]",
			Summary:  "the latest result of each URL that fetch has tried",
			Examples: []flags.Example{
				{Purpose: "One current row for each URL of a crawl", Line: "urlsieve state export crawl -o current.csv"},
				{Purpose: "Each row of a file, with the result and saved file of its URL", Line: "urlsieve state export crawl links.csv"},
			},
			Groups: []flags.Group{
				o.oneFileFlags().Only("output", "union", "progress", "quiet").With(styleFlags(&o.style)...),
				o.inputFlags(), keyFlags(&o.Keys).Only("sites"),
			},
		},
		run: o.run,
	}
}

func (o *exportOptions) run(inv *invocation) error {
	switch {
	case len(inv.operands) == 0 || inv.operands[0] == "":
		return hint.With(hint.Usagef("state export needs the folder of a state"), "write %s", inv.command.Synopsis())
	case strings.Contains(inv.operands[0], "://"):
		return hint.With(hint.Usagef("state export reads only a folder: Redis keeps no results"), "read the reports that fetch wrote")
	}
	o.Seen.StateDir, o.Inputs = inv.operands[0], inv.operands[1:]
	inv.console.Quiet, inv.console.Progress = o.quiet, o.progress
	result := job.Export(inv.ctx, o.Options, o.style, job.Watcher{
		Stdout: inv.console.Beside(os.Stdout), Warn: inv.console.Warn, Watch: inv.watchRows, Uninterrupted: inv.uninterrupted,
	})
	if result.Err != nil {
		return result.Err
	}
	if result.Invalid > 0 {
		inv.console.Warn(invalidRowsWarning(result.Counts, "kept"))
	}
	if result.Unknown > 0 {
		inv.console.Warn(fmt.Errorf("no result is known for %s, whose fetch_ columns are empty", console.Counted(result.Unknown, "row")))
	}
	if result.Unlisted > 0 && (len(o.Inputs) == 0 || result.Unknown > 0) {
		inv.console.Warn(hint.With(
			fmt.Errorf("cannot list %s of this state: a filter, or urlsieve 0.1.0, remembered them without a result", console.Counted(result.Unlisted, "URL")),
			"each is listed once it is fetched again; --ttl or urlsieve state forget makes it due"))
	}
	inv.console.Summarize(console.Counted(result.Listed, "result"))
	return nil
}
