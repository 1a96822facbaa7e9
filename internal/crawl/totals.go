package crawl

import (
	"cmp"
	"net/url"
	"slices"
	"strings"
	"time"

	"github.com/urlsieve/urlsieve/fetch"
	"github.com/urlsieve/urlsieve/internal/redact"
)

// Totals says how the downloads have gone so far.
type Totals struct {
	Queued              int64
	OK, Failed, Blocked int64
	Invalid             int64 // had a key, but were no URL
	Bytes               int64 // of the OK bodies
	Merged              int64 // URLs that took the result of another's download; Bytes has its body once
	New, Changed, Same  int64 // of the OK URLs
	// Of the failed URLs: those that have not settled, those that Config.GiveUp settled in this run,
	// and those that it had given up before. The last are in neither Troubles nor WorstHosts.
	Unsettled, GivenUp, KnownLosses int64
	// Elsewhere counts the URLs that left Queued because other runs on Redis ended them. FailedElsewhere
	// are those of them that failed and have not settled. InOtherHands are still in Queued.
	Elsewhere, FailedElsewhere, InOtherHands int64

	Troubles   []Trouble
	WorstHosts []HostCount // those with the most failures, the worst first
	Alike      []Alike     // the largest first

	Requests, Received int64 // as in fetch.Pool.Progress
	Large              Transfers
	Waiting            fetch.Waiting // zero unless every host waits
	TimeLeft           time.Duration // as in fetch.Pool.TimeLeft
	WorkersWanted      int           // as in fetch.Pool.WorkersWanted
	Crowd              fetch.Crowd
	Compares           bool // New, Changed and Same are of use
	OutOfTime          bool // WindDown left work undone
}

// A Trouble counts the URLs that ended with one outcome, kind of error and, for the kind http, status.
type Trouble struct {
	Count    int64
	Outcome  fetch.Outcome
	Status   int
	FirstURL string // without credentials
	First    *fetch.Error
}

// Transfers are the large bodies that are being read, as in fetch.Pool.Underway.
type Transfers struct {
	Count          int
	Received, Size int64
}

// A HostCount is a number of failures on one host.
type HostCount struct {
	Host  string
	Count int64
}

// Done returns the number of URLs that have a result.
func (t *Totals) Done() int64 { return t.OK + t.Failed + t.Blocked + t.Invalid }

// A tally keeps the totals.
type tally struct {
	Totals
	byHost   frequent[string]
	likeness likeness
	rowsLeft bool // the time ran out before the input did
}

func (t *tally) add(d *download) {
	if d.Merged {
		t.Merged++
	}
	switch d.Outcome {
	case fetch.OK:
		t.addPage(d.Result)
		return
	case fetch.Elsewhere:
		t.Queued--
		if t.Elsewhere++; !d.Settled {
			t.FailedElsewhere++
		}
		return
	case fetch.Invalid:
		t.Invalid++
	case fetch.Blocked:
		t.Blocked++
	case fetch.Failed:
		if t.Failed++; d.isKnownLoss {
			t.KnownLosses++
			return
		}
		if d.isGivenUp {
			t.GivenUp++
		} else if !d.Settled || !d.Remembered {
			t.Unsettled++
		}
		t.blame(d.FinalURL)
	}
	t.addTrouble(d.Result)
}

func (t *tally) addPage(r *fetch.Result) {
	if t.OK++; r.SHA256 != [len(r.SHA256)]byte{} && !r.Merged { // a link check reads no body
		t.Bytes += r.Size
	}
	t.likeness.add(r)
	switch r.Change {
	case fetch.New:
		t.New++
	case fetch.Changed:
		t.Changed++
	case fetch.Same:
		t.Same++
	}
}

func (t *tally) addTrouble(r *fetch.Result) {
	status := 0
	if r.Err.Kind == fetch.KindHTTP {
		status = r.Status
	}
	i := slices.IndexFunc(t.Troubles, func(known Trouble) bool {
		return known.Outcome == r.Outcome && known.First.Kind == r.Err.Kind && known.Status == status && known.First.OldTLS == r.Err.OldTLS
	})
	if i < 0 {
		first := Trouble{Outcome: r.Outcome, Status: status, FirstURL: redact.URL(r.URL), First: r.Err}
		i, t.Troubles = len(t.Troubles), append(t.Troubles, first)
	}
	t.Troubles[i].Count++
}

// blame counts a failure for its host.
func (t *tally) blame(finalURL string) {
	_, rest, _ := strings.Cut(finalURL, "://")
	authority, _, _ := strings.Cut(rest, "/")
	if host := (&url.URL{Host: authority}).Hostname(); host != "" {
		t.byHost.add(strings.Clone(host), func() string { return "" })
	}
}

// snapshot returns totals that later calls do not change.
func (t *tally) snapshot() Totals {
	const named = 5
	totals := t.Totals
	totals.Troubles = slices.Clone(t.Troubles)
	totals.OutOfTime = t.OutOfTime && (t.rowsLeft || t.Done() < t.Queued)
	totals.Alike = t.likeness.groups(t.OK)
	for host, failures := range t.byHost {
		totals.WorstHosts = append(totals.WorstHosts, HostCount{host, failures.count})
		worst := totals.WorstHosts
		slices.SortFunc(worst, func(a, b HostCount) int { return cmp.Or(cmp.Compare(b.Count, a.Count), cmp.Compare(a.Host, b.Host)) })
		totals.WorstHosts = worst[:min(len(worst), named)]
	}
	return totals
}
