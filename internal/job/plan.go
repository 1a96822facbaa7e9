package job

import (
	"cmp"
	"io/fs"
	"slices"
	"time"

	"github.com/urlsieve/urlsieve/internal/format"
	"github.com/urlsieve/urlsieve/internal/hint"
	"github.com/urlsieve/urlsieve/internal/output"
	"github.com/urlsieve/urlsieve/internal/rows"
)

// A product is what the main output of a command holds.
type product uint8

const (
	wholeRows product = iota
	lines             // one for each row: its URL, its key or a facet
	report            // each row with the result of its download
	figures
)

// A command is what a run must know of its kind.
type command struct {
	product product
	sifts   bool          // it drops repeats
	target  format.Target // of wholeRows or a report, but for the path
	toFlag  string        // that chooses the format of --duplicates, or ""
	folders []string      // that it writes, beside its outputs
	memory  []share       // beside the pipeline and the seen set
}

// A plan is a command and its options, once they are known to go together. It writes nothing.
type plan struct {
	Options
	command
	mode output.Mode // of --duplicates and --rejects, and of a filter's output

	main, duplicates outputSpec

	named   []string // the FILEs, before Inputs took the files of folders and patterns
	root    string   // the folder that holds them all
	isInput func(fs.FileInfo) bool
}

func newPlan(o Options, c command, warn func(error)) (*plan, error) {
	p := &plan{Options: o, command: c}
	if err := cmp.Or(o.checkPlaces(), o.checkChoices(), o.checkListPlaces(), p.checkProduct()); err != nil {
		return nil, err
	}
	if o.StatsEvery > 0 && o.Stats == "" {
		return nil, hint.With(hint.Usagef("--stats-every has nowhere to write"), "add --stats FILE, or --stats - for standard error")
	}
	switch {
	case o.Checkpoint == 0:
	case o.isLasting():
		p.mode = output.Append // since the state is committed while the files are being written
	case !o.Seen.DryRun:
		return nil, hint.With(hint.Usagef("--checkpoint has no state to commit"), "add --state DIR")
	default: // the files hold the rows of the real runs
		p.Output, p.Duplicates, p.Rejects, p.AllShards, p.PartSize = "", "", "", 0, 0
	}
	p.specifyOutputs()
	if err := p.findFiles(warn); err != nil {
		return nil, err
	}
	return p, p.checkSpreads()
}

// checkProduct refuses the flags and names that promise what an output will not hold.
func (p *plan) checkProduct() error {
	if p.product == lines && p.Duplicates == "" && (p.To != "" || len(p.Added) > 0) {
		return hint.With(hint.Usagef("--to and --add-columns are for whole rows, but --emit %s writes lines of text", p.Emit), "leave out --emit")
	}
	for _, out := range p.outputs() {
		binary, isMain := format.BinaryByName(out.value), out.name == "--output"
		switch {
		case binary == "", isFolder(out.value), out.name == "--duplicates", isMain && p.product == wholeRows:
		case isMain && p.product == lines && p.Emit != "":
			return hint.With(hint.Usagef("%s %s: --emit %s writes lines of text", out.name, out.value, p.Emit), "end the name in .txt, or leave out --emit")
		default:
			return hint.With(hint.Usagef("%s %s: a report cannot be written as %s", out.name, out.value, binary), "give it another ending")
		}
	}
	return nil
}

// rowPlans are how whole rows go to each output. One is nil if that output takes none, or is a tree.
type rowPlans struct{ main, duplicates, rejects *format.Plan }

func (r rowPlans) all() []*format.Plan {
	return slices.DeleteFunc([]*format.Plan{r.main, r.duplicates, r.rejects}, func(p *format.Plan) bool { return p == nil })
}

func (p *plan) planRows(first *rows.File) (plans rowPlans, err error) {
	planFor := func(path string, target format.Target) (*format.Plan, error) {
		target.Path = path
		target.IsAddedTo = p.mode == output.Append && path != "" && path != "-" && output.Locate(path).IsFile()
		return format.NewPlan(target, first)
	}
	if (p.product == wholeRows || p.product == report) && p.main.spread != inTree {
		plans.main, err = planFor(p.Output, p.target)
	}
	if p.Duplicates != "" && p.duplicates.spread != inTree && err == nil {
		plans.duplicates, err = planFor(p.Duplicates, p.duplicates.target)
	}
	if p.Rejects != "" {
		plans.rejects = format.AnyText()
	}
	return plans, err
}

// redisCommitEvery is how soon a filter's rows, once written, become lasting on Redis.
const redisCommitEvery = 250 * time.Millisecond

// checkpointEvery returns 0 if the state must wait for the end of the run.
func (p *plan) checkpointEvery(plans rowPlans, isHidden bool) time.Duration {
	switch {
	case !p.isLasting() || p.Seen.SettleEach || slices.ContainsFunc(plans.all(), (*format.Plan).HoldsRows):
		return 0
	case p.Checkpoint == 0 && p.Seen.RedisURL != "" && !isHidden && !p.hasTree():
		return redisCommitEvery
	}
	return p.Checkpoint
}
