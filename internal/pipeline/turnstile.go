package pipeline

import "sync"

// A turnstile lets the holders of tickets 0, 1, 2... through a stage one at a time, in that order.
type turnstile struct {
	mu      sync.Mutex
	changed sync.Cond
	serving int64
	closed  bool
}

func newTurnstile() *turnstile {
	t := &turnstile{}
	t.changed.L = &t.mu
	return t
}

// enter waits for the ticket's turn, which lasts until leave. It returns false once t is closed.
func (t *turnstile) enter(ticket int64) bool {
	t.mu.Lock()
	defer t.mu.Unlock()
	for t.serving != ticket && !t.closed {
		t.changed.Wait()
	}
	return !t.closed
}

func (t *turnstile) leave() {
	t.mu.Lock()
	t.serving++
	t.mu.Unlock()
	t.changed.Broadcast()
}

func (t *turnstile) close() {
	t.mu.Lock()
	t.closed = true
	t.mu.Unlock()
	t.changed.Broadcast()
}
