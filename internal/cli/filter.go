package cli

import (
	"fmt"

	"github.com/urlsieve/urlsieve/internal/hint"
	"github.com/urlsieve/urlsieve/internal/output"
	"github.com/urlsieve/urlsieve/internal/pipeline"
)

func newFilterCommand() *command {
	o := &jobOptions{}
	return &command{
		operands: "[FILE...]",
		summary:  "the first row for each URL",
		examples: []example{
			{"Keep the first row for each URL", "urlsieve links.csv -o unique.csv"},
			{"In a pipeline, with one URL a line", "tail -f urls.log | urlsieve | xargs -n 1 echo"},
			{"Remember 50 million URLs, in at most 2 GB", "urlsieve --capacity 50M crawl.csv.gz -o unique.csv.zst"},
			{"Let no repeat through, in 256 MiB", "urlsieve --exact --memory 256MiB crawl.csv -o unique.csv"},
			{"Only what no earlier run has seen", "urlsieve --state seen today.csv"},
		},
		groups: []flagGroup{o.inputFlags(), o.keys.flags(), o.selectionFlags(), o.seenFlags(), o.outputFlags()},
		run: func(inv *invocation) error {
			return inv.runJob(o, func(j *job) error {
				j.config.SinksSkipKeys = o.emit == "row"
				return j.writeRows(func(file *output.File) pipeline.Sink {
					return output.Rows(file, j.layout, j.picked())
				})
			})
		},
	}
}

// writeRows runs a job whose result is one file: what rowSink writes, unless --emit says otherwise.
func (j *job) writeRows(rowSink func(*output.File) pipeline.Sink) error {
	file, err := j.create(j.options.output, j.mode)
	if err != nil {
		return err
	}
	var sink pipeline.Sink
	switch j.options.emit {
	case "url":
		sink = output.URLs(file, j.picked())
	case "key":
		sink = output.Keys(file, j.picked(), !j.options.remembers)
	default:
		if !file.HasHeader(j.layout.Header) {
			return hint.With(fmt.Errorf("%s: cannot add to it, since it has another header", j.options.output), "name another --output, or move that file away")
		}
		sink = rowSink(file)
	}
	if err := j.run(sink); err != nil {
		return err
	}
	return j.commit()
}
