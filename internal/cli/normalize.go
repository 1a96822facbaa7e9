package cli

import (
	"github.com/urlsieve/urlsieve/internal/output"
	"github.com/urlsieve/urlsieve/internal/pipeline"
)

func newNormalizeCommand() *command {
	o := &jobOptions{}
	return &command{
		name:     "normalize",
		operands: "[FILE...]",
		summary:  "every row, with a url_key column added",
		examples: []example{
			{"Add a column to join or group by", "urlsieve normalize links.csv -o keyed.csv"},
			{"Count the most shared pages", "urlsieve normalize --normalize loose --emit key links.csv | sort | uniq -c | sort -rn"},
		},
		groups: []flagGroup{o.inputFlags(), o.keys.flags(), o.selectionFlags(), o.outputFlags().without("duplicates")},
		run: func(inv *invocation) error {
			return inv.runJob(o, func(j *job) error {
				return j.writeRows(func(file *output.File) pipeline.Sink {
					return output.KeyedRows(file, j.layout, j.picked())
				})
			})
		},
	}
}
