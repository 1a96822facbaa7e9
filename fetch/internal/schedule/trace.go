package schedule

import (
	"fmt"
	"time"

	"github.com/urlsieve/urlsieve/fetch/internal/task"
	"github.com/urlsieve/urlsieve/internal/redact"
)

// traceWait tells why the tasks of h wait, once for each wait.
func (s *Scheduler) traceWait(h *host, why Reason, wait time.Duration) {
	if s.cfg.Trace == nil {
		return
	}
	if until := time.Now().Add(wait); wait >= time.Millisecond && until.Sub(h.toldUntil).Abs() >= time.Millisecond {
		h.toldUntil = until
		s.cfg.Trace(fmt.Sprintf("* %s waits %v for %s", h.name, wait.Round(time.Millisecond), why))
	}
}

// gateIsOpen reports whether the overall rate lets the first ready host have its turn.
func (s *Scheduler) gateIsOpen() bool {
	if s.gate.isOpen() {
		return true
	}
	s.traceWait(s.ready.Front().Value.(*host), ForRate, time.Until(s.gate.next))
	return false
}

func (s *Scheduler) traceRetry(c *task.Chain, delay time.Duration) {
	if s.cfg.Trace != nil {
		s.cfg.Trace(fmt.Sprintf("* %s waits %v for retry %d, after %s: %s",
			c.At, delay.Round(time.Millisecond), c.Retries, c.Failure.Err.Kind, redact.Text(c.Failure.Err.Detail)))
	}
}
