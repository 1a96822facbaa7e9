package job

import (
	"cmp"

	"github.com/urlsieve/urlsieve/fetch"
	"github.com/urlsieve/urlsieve/internal/crawl"
)

// fetchStats is what --stats adds for fetch.
type fetchStats struct {
	OK      int64 `json:"ok"`
	Failed  int64 `json:"failed"`
	Blocked int64 `json:"blocked"`
	Bytes   int64 `json:"bytes"`
	*changeStats
	Merged     int64                `json:"merged,omitempty"`
	Elsewhere  int64                `json:"elsewhere,omitempty"`
	Unfinished int64                `json:"unfinished"`
	Left       int64                `json:"left,omitempty"`
	WillRetry  int64                `json:"will_retry"`
	GivenUp    int64                `json:"given_up"`
	Failures   map[fetch.Kind]int64 `json:"failures"`
	Statuses   map[int]int64        `json:"statuses"`
	Hosts      map[string]int64     `json:"hosts"`
}

type changeStats struct {
	New     int64 `json:"new"`
	Changed int64 `json:"changed"`
	Same    int64 `json:"same"`
}

// newFetchStats takes nil for a run that began no downloads.
func newFetchStats(t *crawl.Totals, left Left) *fetchStats {
	t = cmp.Or(t, &crawl.Totals{})
	s := &fetchStats{
		OK: t.OK, Failed: t.Failed, Blocked: t.Blocked, Bytes: t.Bytes, Merged: t.Merged, Elsewhere: t.Elsewhere,
		Unfinished: t.Queued - t.Done(), WillRetry: t.Unsettled, GivenUp: t.GivenUp + t.KnownLosses,
		Failures: map[fetch.Kind]int64{}, Statuses: map[int]int64{}, Hosts: map[string]int64{},
	}
	if left.By != "" && left.IsKnown {
		s.Left = left.URLs
	}
	if t.Compares {
		s.changeStats = &changeStats{t.New, t.Changed, t.Same}
	}
	for _, trouble := range t.Troubles {
		if trouble.Outcome == fetch.Failed {
			s.Failures[trouble.First.Kind] += trouble.Count
		}
		if trouble.Status != 0 {
			s.Statuses[trouble.Status] += trouble.Count
		}
	}
	for _, worst := range t.WorstHosts {
		s.Hosts[worst.Host] = worst.Count
	}
	return s
}
