package crawl

import (
	"fmt"
	"time"

	"github.com/urlsieve/urlsieve/fetch"
	"github.com/urlsieve/urlsieve/internal/crawl/catalog"
	"github.com/urlsieve/urlsieve/internal/pipeline"
	"github.com/urlsieve/urlsieve/internal/sys/ledger"
)

// Under AllRows, a ledger has the result columns of each of this run's downloads, and the input
// columns of the repeats that wait for one.

func spillError(err error) error { return fmt.Errorf("%w: %w", fetch.ErrSpill, err) }

func (s *Sink) reportRepeat(b *pipeline.Batch, i int, earlier *catalog.Entry) error {
	input := inputOf(s.format, b, i)
	return s.record(func() {
		result, waits := s.ledger.Ask(ledger.Key(s.seed.Fingerprint(b.Identity(i))), input)
		if waits {
			return
		}
		if result == nil { // another run had the first
			first := fetch.Result{Time: time.Now()}
			if earlier != nil {
				first = earlier.Result
			}
			first.Outcome, first.Change = duplicate, ""
			result = s.format.appendResult(nil, &first, b.Key(i))
		}
		s.report.add(input, result)
	})
}

// answerRepeats keeps a download's result for later repeats, and reports those that waited for it.
func (s *Sink) answerRepeats(d download) {
	repeat := *d.Result
	repeat.Outcome = duplicate
	result := s.format.appendResult(nil, &repeat, d.key)
	for input := range s.ledger.Finish(ledger.Key(d.Print), result) {
		s.report.add(input, result)
	}
}
