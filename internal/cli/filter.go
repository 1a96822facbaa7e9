package cli

import (
	"github.com/urlsieve/urlsieve/internal/cli/flags"
	"github.com/urlsieve/urlsieve/internal/job"
)

func newFilterCommand() *command {
	o := &jobOptions{}
	return &command{
		Command: flags.Command{
			Operands: "[FILE...]",
			Summary:  "the first row for each URL",
			Examples: []flags.Example{
				{Purpose: "Keep the first row for each URL", Line: "urlsieve links.csv -o unique.csv"},
				{Purpose: "One table from a folder of exports", Line: "urlsieve exports/ --union -o all.csv"},
				{Purpose: "In a pipeline, with one URL a line", Line: "tail -f urls.log | urlsieve | xargs -n 1 echo"},
				{Purpose: "Remember 50 million URLs, in at most 2 GB", Line: "urlsieve --capacity 50M crawl.csv.gz -o unique.csv.zst"},
				{Purpose: "Let no repeat through, in 256 MiB", Line: "urlsieve --exact --memory 256MiB crawl.csv -o unique.csv"},
				{Purpose: "The newest row for each URL, and how often it came", Line: "urlsieve --keep max:date --count links.csv"},
				{Purpose: "Only what no earlier run has seen", Line: "urlsieve --state seen today.csv"},
			},
			Groups: []flags.Group{o.inputFlags(), o.outputFlags(), o.seenFlags(), o.choosingFlags(), keyFlags(&o.Keys)},
		},
		run: func(inv *invocation) error { return inv.runJob(o, job.Filter) },
	}
}
