// Package seen opens the seen set that a run asks for: in memory, with a state, exact, or on Redis.
package seen

import (
	"context"
	"errors"
	"time"

	"github.com/urlsieve/urlsieve/dedup"
)

// A Set is a run's memory of keys. Settle may be called at any time from any goroutine; the other
// methods are called one at a time.
type Set interface {
	Gated
	// Seed is the seed that fingerprints given to this set must be made with.
	Seed() dedup.Seed
	// Sift judges prints in order, and writes a verdict for each.
	Sift(prints []dedup.Fingerprint, verdicts []dedup.Verdict) error
	// Resolve is called once the input has ended, if any verdict was Held. Each call of next fills
	// its argument with the final verdicts of the following held prints, in the order of Sift.
	Resolve(ctx context.Context) (next func([]dedup.Verdict) error, err error)
	// Settle makes prints lasting before it returns. It is for runs with Config.SettleEach.
	Settle(prints []dedup.Fingerprint) error
	// Commit makes every print judged New so far lasting or, with Config.SettleEach, only the
	// settled ones. It may be called many times.
	Commit() error
	// Summary describes the run so far.
	Summary() Summary
	// Close releases the set. What was neither settled nor committed is new to the next run.
	Close() error
}

// A Preparer is a Set whose Commit has two phases.
type Preparer interface {
	// Prepare does all of the next Commit that takes time or room, and makes nothing lasting.
	Prepare() error
}

// A Checkpointer is a Set with a cheaper Commit for the middle of a run, which may fail half done.
type Checkpointer interface {
	Checkpoint() error
}

// ErrUnsure is wrapped by an error of Commit after which some or all prints may be lasting. After
// any other, none is.
var ErrUnsure = errors.New("the next run may repeat some of this one's rows")

// A Summary says how far a run's verdicts can be trusted.
type Summary struct {
	Capacity int      // keys that fit in memory
	Evicted  int64    // keys forgotten for lack of room
	Exact    bool     // no repeat can have been judged New
	Leased   int64    // rows judged Seen only since another run holds their keys
	Warnings []string // for the user, beyond what Evicted tells
}

// Config chooses a Set. A zero field was left out by the user: a state's own value, or else the
// default, applies.
type Config struct {
	Capacity    int
	Memory      int64  // bytes that the set may use, in place of Capacity
	Policy      string // lru, lfu or fifo
	TTL         time.Duration
	Exact       bool
	TempDir     string
	StateDir    string
	DryRun      bool
	RedisURL    string
	RedisPrefix string
	SettleEach  bool // a New key is lasting only once given to Settle
	// ClaimLate is for Redis. A key is then New unless it is lasting, and the run claims it through FleetOf.
	ClaimLate bool

	// AgreeKeys is called once while opening, with the key settings stored by earlier runs (nil if
	// none). It returns the settings of this run, to be stored, or an error if they contradict.
	AgreeKeys func(stored []byte) ([]byte, error)
}

// DefaultCapacity is the number of keys remembered when neither the user nor a state says.
const DefaultCapacity = 5_000_000

// Open returns the set that cfg asks for.
func Open(ctx context.Context, cfg Config) (Set, error) {
	if cfg.RedisURL != "" {
		return openRedis(ctx, cfg)
	}
	return openLocal(cfg)
}
