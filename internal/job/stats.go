package job

import (
	"encoding/json"
	"os"

	"github.com/urlsieve/urlsieve/internal/discover"
	"github.com/urlsieve/urlsieve/internal/output"
)

// stats is what --stats writes.
type stats struct {
	Rows       int64   `json:"rows"`
	Unique     int64   `json:"unique"`
	Duplicates int64   `json:"duplicates"`
	Invalid    int64   `json:"invalid"`
	Filtered   int64   `json:"filtered"`
	Evicted    int64   `json:"evicted"`
	Exact      bool    `json:"exact"`
	Seconds    float64 `json:"seconds"`
	Leased     int64   `json:"leased"`
	// These are there only if their flags were given.
	FilteredBy   map[string]int64 `json:"filtered_by,omitempty"`
	LimitReached *bool            `json:"limit_reached,omitempty"`
	BadFiles     *int64           `json:"bad_files,omitempty"`
	PassedOver   int64            `json:"passed_over,omitempty"`
	*fetchStats
	*liveStats
	*discover.Totals
	Error string `json:"error,omitempty"`
}

// A statsFile is where the stats go.
type statsFile struct {
	path   string
	file   *output.File // nil if there is none
	staged bool         // file holds the stats of a run that succeeded, and is part of its commit
}

// open comes before the run, so that a wrong path fails at once.
func (s *statsFile) open(path string) (err error) {
	switch s.path, s.staged = path, false; path {
	case "":
	case "-":
		s.file = output.Stream("standard error", os.Stderr, os.Stderr)
	default:
		s.file, err = output.Create(path, output.Whole)
	}
	return err
}

// prepareStats makes the stats part of the commit, unless they go where they cannot be taken back.
func (r *run) prepareStats() error {
	r.clock.stop()
	s := &r.result.stats
	if s.file == nil || !s.file.IsHidden() {
		return nil
	}
	r.takeStock()
	r.out.files, s.staged = append(r.out.files, s.file), true
	r.result.encodeStats("")
	return s.file.Finish(r.isLasting())
}

// WriteStats writes what Options.Stats names, unless the commit did. failure is how the user was told
// of Err. It is the last step of a run, so that on standard error the stats follow its warnings.
func (r *Result) WriteStats(failure string) error {
	s := &r.stats
	if s.file == nil || s.staged && r.Err == nil {
		return nil
	}
	if s.staged {
		if err := s.open(s.path); err != nil {
			return err
		}
	}
	defer s.file.Close()
	r.encodeStats(failure)
	return s.file.Commit(false)
}

func (r *Result) encodeStats(failure string) {
	s := r.toStats(false)
	s.Error = failure
	_ = json.NewEncoder(r.stats.file).Encode(s) // the file keeps the error
}

func (r *Result) toStats(running bool) stats {
	s := stats{
		Rows: r.Rows(), Unique: r.Unique, Duplicates: r.Duplicates, Invalid: r.Invalid, Filtered: r.Filtered,
		Evicted: r.Set.Evicted, Leased: r.Set.Leased, Seconds: float64(r.Elapsed.Microseconds()) / 1e6,
	}
	s.Exact = r.Set.Exact && s.Leased == 0 && r.Err == nil
	s.BadFiles, s.PassedOver = r.BadFiles, r.PassedOver
	s.FilteredBy, s.LimitReached = r.choiceStats()
	if r.fetches {
		s.fetchStats = newFetchStats(r.Downloads, r.Left)
	}
	s.Totals = r.Sources
	if r.isWatched {
		s.liveStats = newLiveStats(r.Progress, running)
	}
	return s
}
