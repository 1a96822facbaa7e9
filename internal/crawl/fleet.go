package crawl

import (
	"context"

	"github.com/urlsieve/urlsieve/dedup"
	"github.com/urlsieve/urlsieve/dedup/redis"
	"github.com/urlsieve/urlsieve/fetch"
	"github.com/urlsieve/urlsieve/internal/seen"
)

// sharedJobs is a fleet's claims as a pool asks for them.
type sharedJobs struct{ fleet *seen.Fleet }

var standingOf = [...]fetch.Standing{
	redis.Claimed: fetch.Free, redis.Leased: fetch.InOtherHands, redis.Seen: fetch.DoneElsewhere, redis.Failed: fetch.FailedElsewhere,
}

func (s sharedJobs) Claim(_ context.Context, tags [][]byte) ([]fetch.Standing, error) {
	return standingsOf(tags, s.fleet.Claim)
}

func (s sharedJobs) Look(_ context.Context, tags [][]byte) ([]fetch.Standing, error) {
	return standingsOf(tags, s.fleet.Look)
}

// standingsOf does not ask about a key that always passes, which is every run's to download.
func standingsOf(tags [][]byte, ask func([]dedup.Fingerprint, []redis.Answer) error) ([]fetch.Standing, error) {
	var places []int
	var prints []dedup.Fingerprint
	for i, packed := range tags {
		if t, _ := unpackTag(packed); t.Remembered {
			places, prints = append(places, i), append(prints, t.Print)
		}
	}
	standings, answers := make([]fetch.Standing, len(tags)), make([]redis.Answer, len(prints))
	err := ask(prints, answers)
	for n, i := range places {
		standings[i] = standingOf[answers[n]]
	}
	return standings, err
}

// unsettledOf returns the claims that a group of downloads leaves unsettled.
func unsettledOf(group []download) (u seen.Unsettled) {
	for _, d := range group {
		switch {
		case !d.Remembered || d.Settled || d.Outcome == fetch.Elsewhere:
		case d.Outcome != fetch.Failed:
			u.Blocked = append(u.Blocked, d.Print)
		case d.Err.Kind == fetch.KindNotTried:
			u.NotTried = append(u.NotTried, d.Print)
		default:
			u.Failed = append(u.Failed, d.Print)
		}
	}
	return u
}
