package job

import (
	"encoding/json"
	"sync"
	"sync/atomic"
	"time"

	"github.com/urlsieve/urlsieve/dedup"
	"github.com/urlsieve/urlsieve/internal/output"
	"github.com/urlsieve/urlsieve/internal/seen"
)

// liveStats is what --stats-every adds to the stats, the last ones too.
type liveStats struct {
	Running  bool          `json:"running"`
	Time     string        `json:"time"`
	Progress progressStats `json:"progress"`
}

type progressStats struct {
	Read    int64  `json:"read"`
	Size    *int64 `json:"size,omitempty"`
	AllRead bool   `json:"all_read"`
	*downloadProgress
}

type downloadProgress struct {
	Requests int64  `json:"requests"`
	Received int64  `json:"received"`
	Waiting  string `json:"waiting,omitempty"`
}

func newLiveStats(now Progress, running bool) *liveStats {
	s := &liveStats{running, time.Now().UTC().Format(time.RFC3339), progressStats{Read: now.Read, AllRead: now.AllRead}}
	if now.Size > 0 {
		s.Progress.Size = &now.Size
	}
	if t := now.Downloads; t != nil {
		s.Progress.downloadProgress = &downloadProgress{Requests: t.Requests, Received: t.Received}
		if t.Waiting.Host != "" {
			s.Progress.Waiting = t.Waiting.Host + ": " + string(t.Waiting.Reason)
		}
	}
	return s
}

// A statsClock writes the stats while a run lasts. The zero value never does.
type statsClock struct {
	flowing atomic.Bool // the run's progress may be asked for
	set     atomic.Pointer[seen.Summary]
	done    chan struct{}
	writer  sync.WaitGroup
}

// startStatsClock writes a file at once, since it still holds the stats of the run before.
func (r *run) startStatsClock() {
	if r.StatsEvery == 0 {
		return
	}
	c, final := &r.clock, r.result.stats
	c.done, r.result.isWatched = make(chan struct{}), true
	c.set.Store(&seen.Summary{Exact: true})
	blank, every := Result{fetches: r.result.fetches, isWatched: true}, r.StatsEvery
	c.writer.Go(func() {
		ticks := time.NewTicker(every)
		defer ticks.Stop()
		for due, warned := final.file.IsHidden(), false; ; due = true {
			if due {
				if err := final.writeInterim(r.snapshot(blank).toStats(true)); err != nil && !warned {
					r.Warn(err) // which is no reason to end a long run
					warned = true
				}
			}
			select {
			case <-ticks.C:
			case <-c.done:
				return
			}
		}
	})
}

// snapshot fills in what is known of the run so far. It may be called from any goroutine.
func (r *run) snapshot(now Result) *Result {
	now.Set, now.Elapsed = *r.clock.set.Load(), time.Since(r.started)
	if r.clock.flowing.Load() {
		now.Progress = r.progress()
		now.Chosen, now.Left = r.leftOut(now.Counts), r.left(now.Progress)
	}
	return &now
}

// follow is called as rows begin to flow. It returns the set that they must be sifted by.
func (c *statsClock) follow(set seen.Set) seen.Set {
	if c.done == nil || set == nil {
		return set
	}
	followed := followedSet{set, c}
	followed.sumUp()
	return followed
}

// stop returns once no more is written. It may be called again.
func (c *statsClock) stop() {
	if c.done != nil {
		close(c.done)
		c.writer.Wait()
		c.done = nil
	}
}

// A followedSet sums itself up after each batch, when nothing else is using it.
type followedSet struct {
	seen.Set
	clock *statsClock
}

func (f followedSet) Sift(prints []dedup.Fingerprint, verdicts []dedup.Verdict) error {
	defer f.sumUp()
	return f.Set.Sift(prints, verdicts)
}

func (f followedSet) SiftThrough(gate seen.Gate, prints []dedup.Fingerprint, verdicts []dedup.Verdict) (int, error) {
	defer f.sumUp()
	return f.Set.SiftThrough(gate, prints, verdicts)
}

func (f followedSet) sumUp() { f.clock.set.Store(new(f.Summary())) }

// writeInterim replaces a file, and adds a line to anything else.
func (s statsFile) writeInterim(now stats) error {
	if !s.file.IsHidden() {
		_ = json.NewEncoder(s.file).Encode(now) // the file keeps the error
		return s.file.Flush()
	}
	file, err := output.Create(s.path, output.Whole)
	if err != nil {
		return err
	}
	defer file.Close()
	_ = json.NewEncoder(file).Encode(now)
	return file.Commit(false)
}
