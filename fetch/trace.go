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

// maskParams returns a Config.Trace that shows no secret of a URL's query.
func maskParams(trace func(...string)) func(...string) {
	if trace == nil {
		return nil
	}
	return func(lines ...string) {
		for i, line := range lines {
			lines[i] = redact.Params(line)
		}
		trace(lines...)
	}
}
