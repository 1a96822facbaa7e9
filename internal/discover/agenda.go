package discover

import (
	"cmp"
	"encoding/binary"
	"sync"

	"github.com/urlsieve/urlsieve/dedup"
	"github.com/urlsieve/urlsieve/internal/sys/ledger"
	"github.com/urlsieve/urlsieve/internal/sys/spill"
)

// An agenda keeps on disk the sources that wait for the pool, and takes each only once. Results cannot add
// to the pool themselves, since it may be full until they have been delivered.
type agenda struct {
	mu      sync.Mutex
	changed sync.Cond
	waiting *spill.Queue
	known   *ledger.Ledger // every source, and the number of each site's sitemaps
	seed    dedup.Seed
	// unfinished counts the sources that have no result, and one for the user's list until that has ended.
	unfinished  int64
	isAbandoned bool
}

func newAgenda() *agenda {
	a := &agenda{seed: dedup.NewSeed(), unfinished: 1}
	a.changed.L = &a.mu
	return a
}

func (a *agenda) open(dir string) (err error) {
	if a.waiting, err = spill.NewQueue(dir); err == nil {
		a.known, err = ledger.Open(dir)
	}
	return spillError(err)
}

func (a *agenda) close() {
	if a.waiting != nil {
		a.waiting.Close()
	}
	if a.known != nil {
		a.known.Close()
	}
}

func (a *agenda) err() error {
	a.mu.Lock()
	defer a.mu.Unlock()
	return a.errLocked()
}

func (a *agenda) errLocked() error { return spillError(cmp.Or(a.waiting.Err(), a.known.Err())) }

func (a *agenda) keyOf(text string) ledger.Key { return ledger.Key(a.seed.Fingerprint([]byte(text))) }

// has reports whether a source was ever added.
func (a *agenda) has(l lead) bool {
	a.mu.Lock()
	defer a.mu.Unlock()
	_, isKnown := a.known.Look(a.keyOf(l.key))
	return isKnown
}

// add does nothing with a source that was added before.
func (a *agenda) add(l lead) {
	a.mu.Lock()
	defer a.mu.Unlock()
	if _, isKnown := a.known.Look(a.keyOf(l.key)); !isKnown {
		a.known.Begin(a.keyOf(l.key))
		a.waiting.Push(0, 0, l.encode())
		a.unfinished++
	}
	a.changed.Signal()
}

// sitemapsOf returns what setSitemaps was last told of a site.
func (a *agenda) sitemapsOf(site string) int {
	a.mu.Lock()
	defer a.mu.Unlock()
	note, _ := a.known.Look(a.keyOf("\n" + site))
	count, _ := binary.Uvarint(note)
	return int(count)
}

func (a *agenda) setSitemaps(site string, count int) {
	a.mu.Lock()
	defer a.mu.Unlock()
	a.known.Finish(a.keyOf("\n"+site), binary.AppendUvarint(nil, uint64(count)))
}

// next waits for a source, and returns false once there can be no more.
func (a *agenda) next() (lead, bool) {
	a.mu.Lock()
	defer a.mu.Unlock()
	for !a.isAbandoned && a.unfinished > 0 {
		if item, _, ok := a.waiting.Pop(); ok {
			return decodeLead(item), true
		} else if a.errLocked() != nil {
			break
		}
		a.changed.Wait()
	}
	return lead{}, false
}

// finish comes after all that a source, or the user's list, leads to has been added.
func (a *agenda) finish() {
	a.mu.Lock()
	defer a.mu.Unlock()
	a.unfinished--
	a.changed.Signal()
}

func (a *agenda) abandon() {
	a.mu.Lock()
	defer a.mu.Unlock()
	a.isAbandoned = true
	a.changed.Signal()
}

func (a *agenda) unfinishedCount() int64 {
	a.mu.Lock()
	defer a.mu.Unlock()
	return a.unfinished
}
