package crawl

import (
	"slices"

	"github.com/urlsieve/urlsieve/dedup"
	"github.com/urlsieve/urlsieve/fetch"
)

// A download is a result, with what its job carried.
type download struct {
	*fetch.Result
	tag
	row []byte
	key []byte // nil unless the catalog or the report needs it

	byRedirect  bool // it is a page that a listed URL led to, and has no row
	isGivenUp   bool // it settles because it has now failed too often
	isKnownLoss bool // it failed, and had been given up before
}

func (s *Sink) unpack(r *fetch.Result) download {
	d := download{Result: r}
	d.tag, d.row = unpackTag(r.Tag)
	if s.cfg.Catalog != nil || s.cfg.Report.Added&KeyColumn != 0 {
		d.key, _ = s.cfg.Keys.AppendKey(nil, []byte(r.URL)) // it had one before; to carry it would grow the queues
	}
	return d
}

// deliver gets results whose bodies are already safe. The order of its steps is what makes a crash
// harmless: a URL may be reported twice, but never settles without its row and its catalog entry.
func (s *Sink) deliver(results []fetch.Result) error {
	group := make([]download, len(results))
	for i := range results {
		group[i] = s.unpack(&results[i])
	}
	all := append(s.history.pagesOf(group), group...)
	group = all[len(all)-len(group):]
	if s.cfg.Fetch.MergeRedirects && !s.cfg.Fetch.Head {
		for _, d := range group { // each row is compared with its own last one, not with its page's
			if d.Outcome == fetch.OK {
				d.Change = fetch.New
			}
		}
	}
	if s.cfg.Report.Added&ChangeColumn != 0 {
		if err := s.history.compare(group); err != nil {
			return err
		}
	}
	if err := s.record(func() { s.reportGroup(group) }); err != nil {
		return err
	}
	if err := s.history.add(all); err != nil {
		return err
	}
	var settled []dedup.Fingerprint
	s.count(func(t *tally) {
		for i := range group {
			if t.add(&group[i]); group[i].settles() {
				settled = append(settled, group[i].Print)
			}
		}
	})
	if s.fleet != nil {
		if err := s.fleet.Leave(unsettledOf(group)); err != nil {
			return err
		}
	}
	if !s.cfg.Fetch.Durable || len(settled) == 0 {
		return nil
	}
	return s.cfg.Seen.Settle(settled)
}

func (d download) settles() bool { return d.Remembered && d.Settled && d.Outcome != fetch.Elsewhere }

// reportGroup adds the rows of each download and of the repeats that waited for it.
func (s *Sink) reportGroup(group []download) {
	for _, d := range group {
		if d.Outcome == fetch.Elsewhere && s.ledger == nil {
			continue
		}
		own := *d.Result
		if own.Outcome == fetch.Elsewhere {
			own.Outcome = duplicate
		}
		s.report.add(s.format.appendInput(nil, d.row, d.URL), s.format.appendResult(nil, &own, d.key))
		if s.ledger != nil && d.Remembered {
			s.answerRepeats(d)
		}
	}
	s.report.flush()
	if s.cfg.Catalog != nil || s.cfg.Fetch.Durable && slices.ContainsFunc(group, download.settles) {
		s.report.sync()
	}
}
