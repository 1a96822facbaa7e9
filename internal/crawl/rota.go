package crawl

import (
	"context"
	"math"
	"sync"
	"time"

	"github.com/urlsieve/urlsieve/internal/choose/caps"
	"github.com/urlsieve/urlsieve/internal/crawl/catalog"
	"github.com/urlsieve/urlsieve/internal/crawl/turns"
	"github.com/urlsieve/urlsieve/internal/pipeline"
	"github.com/urlsieve/urlsieve/internal/rows"
	"github.com/urlsieve/urlsieve/internal/sys/ledger"
	"github.com/urlsieve/urlsieve/normalize"
)

const (
	// RotaMemory is what a Rota takes.
	RotaMemory = turns.Memory

	// Input that has not ended after slowInput is not waited for in idleness, and after endlessInput not at all.
	slowInput, endlessInput = time.Second, time.Hour
	lookEvery               = 20 * time.Millisecond
	// earlyShare is the part of a limit that URLs which are due again may use up before the input ends.
	earlyShare = 10
)

// RotaConfig describes a run that may be cut short.
type RotaConfig struct {
	Catalog *catalog.Catalog
	TempDir string

	Caps    *caps.Counter // nil if there is neither a cap nor a limit; only the Rota may use it
	Limit   int64
	RunTime time.Duration
	// Revisits says that every URL comes due again in time, so that small hosts are to have their visit in each
	// run. Without it, nothing goes before a URL that was never fetched.
	Revisits bool

	// MayNotEnd says that the input is a stream. EndInput stops its reading, once the limit is reached.
	MayNotEnd bool
	EndInput  func()

	Next      pipeline.Sink
	Downloads *Sink // that is Next; nil in a dry run
}

// A Rota is a pipeline.Sink that passes the new rows on in the order of their turns. That order is known
// only when the input ends, so a URL that was fetched before waits on disk until then, or until the
// downloads have nothing else to do.
type Rota struct {
	RotaConfig

	mu     sync.Mutex // held while Next is written to
	line   *turns.Line
	batch  pipeline.Batch
	status []pipeline.Status
	item   []byte
	facet  []byte
	groups []caps.Group
	counts RotaCounts
	early  int64 // URLs that were due again, and passed before the input ended
	err    error // of passing those

	stopWatching func()

	telling sync.Mutex
	told    RotaCounts
}

// RotaCounts say what became of the new rows.
type RotaCounts struct {
	Passed, Waiting    int64
	OverCap, OverLimit int64
	LimitReached       bool
}

// StartRota returns a Rota, which must be closed.
func StartRota(cfg RotaConfig) (*Rota, error) {
	line, err := turns.Open(cfg.TempDir, cfg.RunTime)
	if err != nil {
		return nil, spillError(err)
	}
	r := &Rota{RotaConfig: cfg, line: line}
	ctx, cancel := context.WithCancel(context.Background())
	var watching sync.WaitGroup
	if cfg.Downloads != nil && (cfg.MayNotEnd || cfg.Caps == nil) {
		watching.Go(func() { r.passWhileReading(ctx) })
	}
	r.stopWatching = func() {
		cancel()
		watching.Wait()
	}
	return r, nil
}

// Close removes the Rota's files.
func (r *Rota) Close() {
	r.stopWatching()
	r.line.Close()
}

// Counts may be called at any time.
func (r *Rota) Counts() RotaCounts {
	r.telling.Lock()
	defer r.telling.Unlock()
	return r.told
}

func (r *Rota) tell() {
	now := r.counts
	now.Waiting = min(r.line.Len(), r.room())
	now.OverLimit, now.LimitReached = r.line.Len()-now.Waiting, r.room() == 0
	r.telling.Lock()
	defer r.telling.Unlock()
	r.told = now
}

// room returns how many more rows the limit allows.
func (r *Rota) room() int64 {
	if r.Caps == nil {
		return math.MaxInt64
	}
	return r.Caps.Left()
}

// admits counts a row as passed, or else as over a cap.
func (r *Rota) admits(key []byte) bool {
	if r.Caps != nil {
		if r.groups = r.Caps.AppendGroups(r.groups[:0], key, &r.facet); !r.Caps.Take(r.groups) {
			r.counts.OverCap++
			return false
		}
	}
	r.counts.Passed++
	return true
}

// Write passes on the rows that need not wait.
func (r *Rota) Write(b *pipeline.Batch) error {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.err != nil {
		return r.err
	}
	var forSmallHosts int64
	if r.Revisits {
		forSmallHosts = r.Limit / 2
	}
	earlier := lookahead{catalog: r.Catalog, batch: b, step: catalog.FewKeys}
	r.status = append(r.status[:0], b.Status...)
	for i, status := range b.Status {
		entry, err := earlier.entry(i)
		switch {
		case err != nil || !status.IsNew():
		case status == pipeline.Always && r.Caps != nil: // which neither count it nor may keep it back
			r.counts.Passed++
		case entry == nil && r.room() > forSmallHosts:
			if r.line.Count(normalize.Host(b.Key(i))); !r.admits(b.Key(i)) {
				r.status[i] = pipeline.Filtered
			}
		default:
			r.status[i], err = pipeline.Filtered, r.hold(b, i, entry)
		}
		if err != nil {
			return err
		}
	}
	r.tell()
	rest := *b
	rest.Status = r.status
	err := r.Next.Write(&rest)
	if r.room() == 0 && !r.Revisits {
		r.EndInput()
	}
	return err
}

func (r *Rota) hold(b *pipeline.Batch, i int, entry *catalog.Entry) error {
	var lastTurn time.Time
	if entry != nil {
		lastTurn = entry.LastTurn()
	}
	r.item = b.AppendKept(append(r.item[:0], byte(b.Status[i])), i)
	if r.line.Join(normalize.Host(b.Key(i)), lastTurn, r.item); r.line.Err() != nil {
		return spillError(r.line.Err())
	}
	if s := r.Downloads; s != nil && s.ledger != nil && b.Status[i] == pipeline.Unique { // its repeats wait with it
		return s.record(func() { s.ledger.Begin(ledger.Key(s.seed.Fingerprint(b.Identity(i)))) })
	}
	return nil
}

// Finish passes on the rows that waited, as far as the caps allow. It comes after the last Write.
func (r *Rota) Finish(ctx context.Context) error {
	r.stopWatching()
	if ctx.Err() == nil && r.Revisits {
		r.line.Complete(r.Limit)
	}
	for r.err == nil && r.line.Len() > 0 && r.room() > 0 && ctx.Err() == nil {
		r.err = r.pass(catalog.FewKeys)
	}
	return r.err
}

// pass gives Next up to so many rows from the front of the line, all of which have the same claim.
func (r *Rota) pass(most int64) error {
	claim, _ := r.line.First()
	r.batch.ResetKept()
	for ; most > 0 && r.room() > 0 && r.batch.Size() < rows.DefaultChunkSize; most-- {
		if next, ok := r.line.First(); !ok || next != claim {
			break
		}
		item, ok := r.line.Next()
		if !ok {
			break
		}
		row := r.batch.Len()
		if r.batch.AddKept(item[1:], r.admits); r.batch.Len() > row {
			r.batch.Status[row] = pipeline.Status(item[0])
		}
	}
	return r.writeBatch(claim)
}

func (r *Rota) writeBatch(claim turns.Claim) error {
	r.tell()
	switch {
	case r.line.Err() != nil:
		return spillError(r.line.Err())
	case r.Caps != nil && r.Caps.Err() != nil:
		return r.Caps.Err()
	case r.batch.Len() == 0:
		return nil
	case claim == turns.LongestWait && r.RunTime > 0 && r.Downloads != nil:
		return r.Downloads.write(&r.batch, true)
	}
	return r.Next.Write(&r.batch)
}

// passWhileReading keeps slow input from holding up the downloads.
func (r *Rota) passWhileReading(ctx context.Context) {
	began := time.Now()
	for wait := slowInput; ; {
		select {
		case <-ctx.Done():
			return
		case <-time.After(wait):
		}
		r.mu.Lock()
		if wait = lookEvery; r.passEarly(time.Since(began) > endlessInput) {
			wait = 0
		}
		isOver := r.err != nil || r.room() == 0
		r.mu.Unlock()
		if isOver {
			r.EndInput()
			return
		}
	}
}

// passEarly reports whether it took any URL from the line. Those that are due again could use up the
// turns of longer-waiting ones that are yet to be read, so few of them go.
func (r *Rota) passEarly(isEndless bool) bool {
	claim, ok := r.line.First()
	most, waited := int64(catalog.FewKeys), r.line.Len()
	if claim == turns.LongestWait && !isEndless {
		most = min(most, r.Downloads.idleWorkers())
		switch {
		case r.Caps == nil:
		case r.Caps.Kinds() > 0:
			most = 0
		default:
			most = min(most, r.Limit/earlyShare-r.early)
		}
	}
	if !ok || most <= 0 || r.err != nil {
		return false
	}
	if r.err = r.pass(most); claim == turns.LongestWait {
		r.early += waited - r.line.Len()
	}
	return r.line.Len() < waited
}

// idleWorkers returns how many workers there are beyond one for each unfinished URL.
func (s *Sink) idleWorkers() (idle int64) {
	s.count(func(t *tally) { idle = int64(s.cfg.Fetch.Workers) - (t.Queued - t.Done()) })
	return idle
}
