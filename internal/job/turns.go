package job

import (
	"cmp"
	"errors"
	"fmt"
	"sync/atomic"
	"time"

	"github.com/urlsieve/urlsieve/internal/crawl"
	"github.com/urlsieve/urlsieve/internal/crawl/catalog"
	"github.com/urlsieve/urlsieve/internal/hint"
	"github.com/urlsieve/urlsieve/internal/pipeline"
)

// turns is what a fetch knows of the URLs that it did not reach.
type turns struct {
	rota                 *crawl.Rota // nil unless the run takes turns
	readToEnd, outOfTime atomic.Bool
}

// mayTakeTurns reports whether a fetch may be cut short, and has a catalog to tell which URLs have waited longest.
func (o *Options) mayTakeTurns(stopAfter time.Duration) bool {
	return o.Seen.StateDir != "" && (stopAfter > 0 || o.Choices.Limit > 0 || len(o.Choices.Caps) > 0)
}

// takesTurns also asks whether a URL that had its turn can come again. One that failed, was blocked or
// matched --always has not settled.
func (r *run) takesTurns(stopAfter time.Duration) (bool, error) {
	if !r.mayTakeTurns(stopAfter) {
		return false, nil
	}
	summary, err := catalog.Of(r.Seen.StateDir).Summary()
	return r.Seen.TTL > 0 || len(r.Keys.Also) > 0 || summary.Settled < summary.URLs, err
}

// inTurn calls pass with sink or, if the run takes turns, with a rota before it, which then has the caps.
func (r *run) inTurn(sink pipeline.Sink, stopAfter time.Duration, endInput func(), pass func(pipeline.Sink) error) error {
	read := func(sink pipeline.Sink) error {
		err := pass(sink)
		r.turns.readToEnd.Store(err == nil)
		return err
	}
	if takes, err := r.takesTurns(stopAfter); err != nil {
		return err
	} else if !takes {
		return read(sink)
	}
	_, size := r.in.reader.Progress()
	rota, err := crawl.StartRota(crawl.RotaConfig{
		Catalog: catalog.Of(r.Seen.StateDir), TempDir: r.Seen.TempDir,
		Caps: r.sieve.Caps, Limit: int64(r.Choices.Limit), RunTime: stopAfter, Revisits: r.Seen.TTL > 0,
		MayNotEnd: size < 0, EndInput: endInput, Next: sink, Downloads: r.downloads,
	})
	if err != nil {
		return err
	}
	defer rota.Close()
	r.turns.rota = rota
	readErr := read(rota)
	return cmp.Or(rota.Finish(r.ctx), readErr)
}

// countTurns takes from the new rows those that the rota has not let through, and will not.
func (p *Progress) countTurns(c crawl.RotaCounts) {
	p.Unique, p.LimitReached = c.Passed+c.Waiting, c.LimitReached
	p.Filtered, p.OverCap = p.Filtered+c.OverCap, c.OverCap
	if p.Downloads != nil {
		p.Downloads.Queued = p.Unique
	}
}

// Left is what a run that was cut short leaves for the next.
type Left struct {
	By      string // the flag that cut it short, or ""
	URLs    int64
	IsKnown bool // or else there may be more
}

// left describes a run that has ended.
func (r *run) left(p Progress) (left Left) {
	left.IsKnown = r.turns.readToEnd.Load()
	if r.turns.rota != nil {
		counts := r.turns.rota.Counts()
		left.URLs = counts.OverCap + counts.OverLimit
	} else if p.LimitReached || p.OverCap > 0 { // what these count are rows
		left.IsKnown = false
	}
	unfinished := int64(0)
	if p.Downloads != nil {
		unfinished = p.Downloads.Queued - p.Downloads.Done()
	}
	switch left.URLs += unfinished; {
	case left.IsKnown && left.URLs == 0:
	case r.turns.outOfTime.Load() && (unfinished > 0 || !r.turns.readToEnd.Load()):
		left.By = "--stop-after"
	case p.LimitReached:
		left.By = "--limit"
	case p.OverCap > 0:
		left.By = "--max-per"
	}
	return left
}

// warningOfLeft tells of a run under --ttl, or with turns under --also, that did not reach all that was due. It is nil for any other.
func (r *run) warningOfLeft(left Left) error {
	recurs := r.Seen.TTL > 0 || r.turns.rota != nil && len(r.Keys.Also) > 0
	if left.By == "" || !recurs || !r.isLasting() {
		return nil
	}
	text := left.By + " cut the run short"
	switch {
	case left.IsKnown && left.URLs == 1:
		text += ", with 1 URL left"
	case left.IsKnown:
		text += fmt.Sprintf(", with %d URLs left", left.URLs)
	case left.URLs > 1:
		text += fmt.Sprintf(", with at least %d URLs left", left.URLs)
	}
	if r.turns.rota != nil {
		return errors.New(text + "; those that have waited longest go first next time")
	}
	return hint.With(errors.New(text+"; once --ttl makes the first URLs due again, they come before the rest, which may never be reached"),
		"make --ttl longer than it takes the runs to get through the list; only fetch with --state gives URLs their turns")
}
