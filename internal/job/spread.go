package job

import (
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/urlsieve/urlsieve/internal/format"
	"github.com/urlsieve/urlsieve/internal/hint"
	"github.com/urlsieve/urlsieve/internal/output"
	"github.com/urlsieve/urlsieve/internal/pipeline"
)

// A spread is how an output divides its rows among files.
type spread uint8

const (
	inFile spread = iota
	inTree        // one for each input
	inShards
	inParts
)

// MaxShards bounds the outputs of --shard all, which are open all at once.
const MaxShards = 4096

// An outputSpec is what goes to --output or to --duplicates.
type outputSpec struct {
	flag, path string
	spread     spread
	pick       pipeline.Pick

	wholeRows bool
	target    format.Target   // of whole rows
	added     []format.Column // likewise
	line      pipeline.Record // of any others
}

func isFolder(path string) bool {
	info, err := os.Stat(path)
	return path != "" && path != "-" && (os.IsPathSeparator(path[len(path)-1]) || err == nil && info.IsDir())
}

func (p *plan) specifyOutputs() {
	p.duplicates = outputSpec{flag: "--duplicates", path: p.Duplicates, pick: pipeline.RepeatedRows, wholeRows: true, added: p.Added}
	p.duplicates.target = format.Target{To: p.To, ToFlag: p.toFlag}
	main := outputSpec{flag: "--output", path: p.Output, pick: pipeline.NewRows, wholeRows: p.product == wholeRows, target: p.target, added: p.Added}
	if main.line = output.Line(p.Emit, !p.sifts); p.Invalid == "keep" {
		main.pick |= pipeline.InvalidRows
	}
	if p.Choices.Count {
		main.added, main.line = append(slices.Clip(main.added), output.CountColumn), output.CountColumn.Before(main.line)
	}
	switch {
	case p.AllShards > 0:
		main.spread = inShards
	case p.PartSize > 0:
		main.spread = inParts
	case isFolder(p.Output):
		main.spread = inTree
	}
	if p.main = main; isFolder(p.Duplicates) {
		p.duplicates.spread = inTree
	}
}

func (p *plan) hasTree() bool { return p.main.spread == inTree || p.duplicates.spread == inTree }

// shardPaths returns the outputs of --shard all.
func (o *Options) shardPaths() (paths []string) {
	for shard := range o.AllShards {
		paths = append(paths, strings.ReplaceAll(o.Output, output.Slot, strconv.Itoa(shard+1)))
	}
	return paths
}

// checkSpreads refuses the ways to divide an output that do not go together.
func (p *plan) checkSpreads() error {
	for _, spec := range []*outputSpec{&p.main, &p.duplicates} {
		if spec.spread == inTree {
			if err := p.checkTree(spec); err != nil {
				return err
			}
		}
	}
	flag := map[spread]string{inShards: "--shard all", inParts: "--part-size"}[p.main.spread]
	switch {
	case flag == "":
	case p.Seen.SettleEach || p.product == figures:
		return hint.With(hint.Usagef("%s is for the filter and normalize", flag), "give one shard, as in --shard 1/%d", p.AllShards)
	case p.AllShards > 0 && p.PartSize > 0:
		return hint.With(hint.Usagef("--shard all cannot be used with --part-size"), "leave one of them out")
	case !strings.Contains(p.Output, output.Slot) || isFolder(p.Output):
		return hint.With(hint.Usagef("%s writes several files, so -o needs a file's name with %s for their number", flag, output.Slot), "write -o 'part-{}.csv'")
	case p.main.spread == inParts && p.mode == output.Append:
		return hint.With(hint.Usagef("--checkpoint cannot add to parts"), "leave out one of them, or write to a folder, as with -o DIR/")
	}
	return nil
}

// open begins one file of the output, and returns its sink. plan is nil for lines.
func (s *outputSpec) open(plan *format.Plan, file format.Output) pipeline.Sink {
	if plan == nil {
		return output.Lines(file, s.pick, s.line)
	}
	return plan.Open(file, s.pick, s.added)
}
