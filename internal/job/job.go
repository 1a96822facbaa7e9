// Package job is one run of a command that reads rows. It takes plain options, divides the memory,
// opens the input, the seen set and the outputs, commits them in a safe order, and returns a result.
// It parses nothing and prints nothing.
package job

import (
	"io"
	"time"

	"github.com/urlsieve/urlsieve/internal/crawl"
	"github.com/urlsieve/urlsieve/internal/discover"
	"github.com/urlsieve/urlsieve/internal/format"
	"github.com/urlsieve/urlsieve/internal/pipeline"
	"github.com/urlsieve/urlsieve/internal/rows"
	"github.com/urlsieve/urlsieve/internal/seen"
)

// MaxThreads is the most cores that a run uses.
const MaxThreads = pipeline.MaxThreads

type (
	// Counts says what became of the rows.
	Counts = pipeline.Counts
	// A Shard is one share of the hosts.
	Shard = pipeline.Shard
)

// Options describe a run. In paths, "-" is a standard stream.
type Options struct {
	Inputs       []string
	Input        rows.Options
	SettingFiles []string // that flags have read: no output may replace one, and no folder gives one
	Keys         KeySettings
	Selection    pipeline.Selection
	Choices      Choices
	Invalid      string // keep, drop or fail
	SkipBadFiles bool
	Threads      int // 0 is all cores

	Seen       seen.Config
	Memory     int64 // a bound on the whole process; 0 is none
	Checkpoint time.Duration

	Output                     string          // "" is standard output
	Emit                       string          // row, url, key or the name of a facet
	To                         rows.Format     // of whole rows; "" leaves it to the input and the name
	Added                      []format.Column // to whole rows
	Union                      bool            // one output takes tables whose columns differ
	AllShards                  int             // the number of outputs that take one shard each, or 0
	PartSize                   int64           // 0 is no parts
	Duplicates, Rejects, Stats string          // "" is none
	StatsEvery                 time.Duration   // 0 writes Stats only at the end
}

// isLasting reports whether the run changes a seen set that later runs will use.
func (o *Options) isLasting() bool { return o.isStored() && !o.Seen.DryRun }

func (o *Options) isStored() bool { return o.Seen.StateDir != "" || o.Seen.RedisURL != "" }

// A Watcher is how a run reaches the user while it lasts.
type Watcher struct {
	Stdout io.Writer // leads to os.Stdout
	Warn   func(error)
	// Watch is called when rows begin to flow. It may call progress from any goroutine, until the run
	// calls stop.
	Watch func(progress func() Progress) (stop func())
	// Uninterrupted calls the last step of a run, unless the run was given up. The process must not
	// end during it, and if it succeeds must not say that the run failed.
	Uninterrupted func(func() error) error
}

// Progress is how far a run has come.
type Progress struct {
	Counts
	Sifts      bool  // the run has a seen set
	Read, Size int64 // bytes of input; Size is -1 if unknown
	AllRead    bool
	PassedOver int64            // files whose outputs were there
	BadFiles   *int64           // nil unless they are skipped
	Downloads  *crawl.Totals    // nil unless the run downloads
	Sources    *discover.Totals // nil unless it discovers
}

// A Result is what a run did, however it ended.
type Result struct {
	Progress
	Set     seen.Summary
	Chosen  Chosen
	Left    Left
	Elapsed time.Duration
	Err     error
	// Committed says that a stored seen set has taken in the run's URLs, so it must not be run again.
	Committed bool

	Doubts      []error // of how the input was read
	InvalidCure string  // a flag that would fit most invalid rows, or ""

	fetches   bool
	isWatched bool // by Options.StatsEvery
	stats     statsFile
}
