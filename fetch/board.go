package fetch

import (
	"encoding/binary"
	"fmt"
	"iter"
	"sync"

	"github.com/urlsieve/urlsieve/fetch/internal/task"
	"github.com/urlsieve/urlsieve/internal/sys/ledger"
)

// maxWaits bounds a task's waits at one key. If no answer from there serves another task, each of
// them would else wait for all the others in turn.
const maxWaits = 3

// A board has, for each key of a run that merges redirects, its answer or the tasks that wait for one.
type board struct {
	mu     sync.Mutex
	ledger *ledger.Ledger
}

// openBoard returns nil if redirects are not merged.
func openBoard(cfg *Config) (*board, error) {
	if !cfg.MergeRedirects {
		return nil, nil
	}
	l, err := ledger.Open(cfg.TempDir)
	if err != nil {
		return nil, spillError(err)
	}
	return &board{ledger: l}, nil
}

func (b *board) close() {
	if b != nil {
		b.ledger.Close()
	}
}

func spillError(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%w: %w", ErrSpill, err)
}

func ledgerKey(key [16]byte) ledger.Key {
	return ledger.Key{Hi: binary.BigEndian.Uint64(key[:8]), Lo: binary.BigEndian.Uint64(key[8:])}
}

// visit returns the answer for t's key, if there is one that serves. Otherwise t takes hold of the key,
// or if another has, the board keeps t until finish.
func (b *board) visit(t *task.Task, serves func(*task.Answer, *task.Task) bool) (_ *task.Answer, isWaiting bool, err error) {
	m, key := t.Merge, ledgerKey(t.Key)
	if m.Holds {
		return nil, false, nil
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	switch data, isPending := b.ledger.Look(key); {
	case len(data) > 0 && serves(task.DecodeAnswer(data), t):
		return task.DecodeAnswer(data), false, nil
	case !isPending:
		m.Holds = true
		b.ledger.Begin(key)
	case m.Waits < maxWaits:
		m.Waits++
		_, isWaiting = b.ledger.Ask(key, t.Encode())
	}
	return nil, isWaiting, spillError(b.ledger.Err())
}

// finish keeps a key's answer, which may be nil, and yields the tasks that waited. The loop may use the board.
func (b *board) finish(key [16]byte, answer *task.Answer) iter.Seq2[*task.Task, error] {
	return func(yield func(*task.Task, error) bool) {
		var data []byte
		if answer != nil {
			data = answer.Encode()
		}
		b.mu.Lock()
		defer b.mu.Unlock()
		for waiter := range b.ledger.Finish(ledgerKey(key), data) {
			b.mu.Unlock()
			more := yield(task.Decode(waiter), nil)
			if b.mu.Lock(); !more {
				return
			}
		}
		if err := b.ledger.Err(); err != nil {
			yield(nil, spillError(err))
		}
	}
}
