package cli

import (
	"github.com/urlsieve/urlsieve/internal/cli/flags"
	"github.com/urlsieve/urlsieve/internal/job"
)

func newNormalizeCommand() *command {
	o := &jobOptions{}
	return &command{
		Command: flags.Command{
			Name:     "normalize",
			Operands: "[FILE...]",
			Summary:  "every row, with a url_key column added",
			Examples: []flags.Example{
				{Purpose: "Add a column to join or group by", Line: "urlsieve normalize links.csv -o keyed.csv"},
				{Purpose: "Count the most shared pages", Line: "urlsieve normalize --normalize loose --emit key links.csv | sort | uniq -c | sort -rn"},
			},
			Groups: []flags.Group{o.inputFlags(), o.outputFlags().Without("duplicates"), keyFlags(&o.Keys), o.selectionFlags().With(o.listFlags()...)},
		},
		run: func(inv *invocation) error { return inv.runJob(o, job.Normalize) },
	}
}
