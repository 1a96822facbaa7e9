package cli

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"time"

	"github.com/urlsieve/urlsieve/internal/hint"
	"github.com/urlsieve/urlsieve/internal/output"
	"github.com/urlsieve/urlsieve/internal/pipeline"
	"github.com/urlsieve/urlsieve/internal/seen"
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
	*fetchStats
}

type fetchStats struct {
	OK      int64 `json:"ok"`
	Failed  int64 `json:"failed"`
	Blocked int64 `json:"blocked"`
	Bytes   int64 `json:"bytes"`
}

func (j *job) describeProgress(elapsed time.Duration) []string {
	counts := j.counts()
	done, total := j.config.Reader.Progress()
	read := shortBytes(float64(done))
	if total > 0 {
		read += "/" + shortBytes(float64(total))
	}
	rate := shortCount(float64(counts.Rows()+counts.Held)/elapsed.Seconds()) + " rows/s"
	if !j.options.remembers {
		return []string{read, rate}
	}
	repeats := shortCount(float64(counts.Duplicates)) + " repeats"
	if counts.Duplicates == 1 {
		repeats = "1 repeat"
	}
	parts := []string{repeats, read, rate}
	if counts.Held > 0 {
		parts = append(parts, shortCount(float64(counts.Held))+" held")
	}
	return parts
}

// report gives the warnings, the summary and the stats of a run that ended with err, and returns the
// error to end with.
func (j *job) report(set seen.Summary, err error) error {
	counts := j.counts()
	if code, told := errors.AsType[exitCode](err); err == nil || told {
		j.warn(counts, set)
		j.summarize(counts, told && code > exitSignal)
	}
	if j.options.stats == "" {
		return err
	}
	statsErr := j.writeStats(stats{
		counts.Rows(), counts.Unique, counts.Duplicates, counts.Invalid, counts.Filtered,
		set.Evicted, set.Exact, float64(time.Since(j.started).Microseconds()) / 1e6, j.fetched,
	})
	if _, told := errors.AsType[exitCode](err); statsErr != nil && (err == nil || told) {
		return statsErr
	}
	return err
}

func invalidRowsWarning(counts pipeline.Counts, fate string) error {
	return fmt.Errorf("%s: %s %s with no usable URL; the first is on this line: %w",
		counts.FirstInvalid, fate, counted(counts.Invalid, "row"), counts.FirstInvalidReason)
}

func (j *job) warn(counts pipeline.Counts, set seen.Summary) {
	if counts.Invalid > 0 {
		fate := map[string]string{"keep": "kept", "drop": "dropped"}[j.options.invalid]
		warning := invalidRowsWarning(counts, fate)
		if counts.Invalid == counts.Rows() {
			warning = hint.With(warning, "no row has a URL where it was looked for: check --format, --delimiter and --column")
		} else if j.options.rejects == "" {
			warning = hint.With(warning, "--rejects FILE lists such rows, and --invalid says what to do with them")
		}
		j.console.warn(warning)
	}
	if counts.FirstNotUTF8 != "" {
		j.console.warn(hint.With(fmt.Errorf("%s: a URL holds bytes that are not UTF-8; they pass as they are", counts.FirstNotUTF8),
			"name the file's encoding, as in --encoding windows-1252"))
	}
	if set.Evicted > 0 && !set.Exact {
		j.console.warn(hint.With(fmt.Errorf("forgot %s to stay within a capacity of %s, so repeats may have passed",
			counted(set.Evicted, "URL"), withCommas(int64(set.Capacity))), "raise --capacity or --memory, or pass --exact"))
	}
	for _, warning := range set.Warnings {
		j.console.warn(errors.New(warning))
	}
}

func (j *job) summarize(counts pipeline.Counts, interrupted bool) {
	parts := []string{counted(counts.Rows(), "row") + " in " + shortDuration(time.Since(j.started))}
	if interrupted {
		parts[0] = "stopped after " + parts[0]
	}
	if j.options.remembers {
		parts = append(parts, withCommas(counts.Unique)+" unique", counted(counts.Duplicates, "repeat"))
	}
	if counts.Invalid > 0 {
		parts = append(parts, withCommas(counts.Invalid)+" invalid")
	}
	if counts.Filtered > 0 {
		parts = append(parts, withCommas(counts.Filtered)+" filtered")
	}
	if j.moreSummary != nil {
		parts = append(parts, j.moreSummary()...)
	}
	j.console.summarize(parts...)
}

// openStats comes before the run, so that a wrong path does not fail one whose state is committed.
func (j *job) openStats() (err error) {
	switch j.options.stats {
	case "":
	case "-":
		j.statsFile = output.Stream("standard error", os.Stderr, os.Stderr)
	default:
		j.statsFile, err = j.createOutput(j.options.stats, output.Whole)
	}
	return err
}

func (j *job) writeStats(s stats) error {
	defer j.statsFile.Close()
	if err := json.NewEncoder(j.statsFile).Encode(s); err != nil {
		return err
	}
	return j.statsFile.Commit(false)
}
