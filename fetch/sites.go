package fetch

import (
	"errors"
	"net/http"

	"github.com/urlsieve/urlsieve/fetch/internal/schedule"
)

// Sites gives some sites settings of their own, in place of the fields of Config that have the same
// names. A site is a host, and covers its subdomains; in each map, the longest that fits wins. It is
// written in lower case and punycode, and an IPv6 address without brackets.
type Sites struct {
	// Rate is shared by all hosts of the site. Config.Rate still holds for the whole.
	Rate, HostRate map[string]float64
	HostWorkers    map[string]int
	IgnoreRobots   map[string]bool
	// Header is sent on any hop that reaches the site, but never over http after one over https.
	Header map[string]http.Header
}

func (s *Sites) validate() error {
	for _, rates := range []map[string]float64{s.Rate, s.HostRate} {
		for _, rate := range rates {
			if !(rate >= 0) {
				return errors.New("fetch: a site's Rate and HostRate must be 0 or more")
			}
		}
	}
	for _, workers := range s.HostWorkers {
		if workers < 1 {
			return errors.New("fetch: a site's HostWorkers must be at least 1")
		}
	}
	for _, header := range s.Header {
		if err := validateHeader(header); err != nil {
			return err
		}
	}
	return nil
}

func (s *Sites) forSchedule() schedule.Sites {
	return schedule.Sites{Rate: s.Rate, HostRate: s.HostRate, HostWorkers: s.HostWorkers, IgnoreRobots: s.IgnoreRobots}
}

// memory returns about how many bytes s takes, with what a pool keeps for it.
func (s *Sites) memory() int64 {
	const perSetting, perRate, perHeader = 100, 300, 600
	return int64(perSetting*(len(s.HostRate)+len(s.HostWorkers)+len(s.IgnoreRobots)) + perRate*len(s.Rate) + perHeader*len(s.Header))
}

func cookieMemory(cookies []*http.Cookie) (size int64) {
	const perCookie = 300
	for _, cookie := range cookies {
		size += int64(perCookie + len(cookie.Name) + len(cookie.Value) + len(cookie.Path))
	}
	return size
}

// takeSiteTurn reports whether the pools that share the rate of the turn's site let its request go out.
func (w *worker) takeSiteTurn(turn *schedule.Turn) (bool, error) {
	name, interval := turn.Site()
	if interval == 0 {
		return true, nil
	}
	wait, err := w.cfg.SharedPace.Take(w.ctx, "*."+name, interval)
	if err == nil && wait > 0 {
		w.sched.PauseSite(turn, wait)
	}
	return err == nil && wait <= 0, err
}

// A Crowd is a domain whose hosts, each at its own pace, together got many times that of one.
type Crowd struct {
	Domain   string
	Requests int // the most within one second
}

// Crowd returns the largest crowd so far, or the zero value. Hosts with no limit on their rate, or
// with a Sites.Rate, count for none. It may be called at any time.
func (p *Pool) Crowd() Crowd { return Crowd(p.sched.Crowd()) }
