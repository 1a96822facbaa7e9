package fetch

import (
	"fmt"

	"github.com/urlsieve/urlsieve/internal/redact"
)

// traceResult tells how a job ended.
func (p *Pool) traceResult(r *Result) {
	if p.cfg.Trace == nil {
		return
	}
	line := fmt.Sprintf("* %s: %s", redact.URL(r.URL), r.Outcome)
	if r.Err != nil {
		line += fmt.Sprintf(" (%s): %s", r.Err.Kind, redact.Text(r.Err.Detail))
	}
	p.cfg.Trace(line)
}
