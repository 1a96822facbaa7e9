package fetch

import (
	"time"

	"github.com/urlsieve/urlsieve/dedup"
)

const (
	robotsLifetime = 24 * time.Hour // RFC 9309, section 2.4
	// troubleLifetime is how long an origin's URLs fail at once before it is tried again.
	troubleLifetime = time.Minute

	// An origin is down when its silences in a row add up to downAt. A missing response weighs
	// less than a missing connection, since it may be the fault of one page.
	noConnection = 4
	noResponse   = 1
	downAt       = 20
)

// knownRobots is what came of asking for an origin's robots.txt.
type knownRobots struct {
	rules   robotsRules
	err     *Error // if set, every URL of the origin ends with it
	expires time.Time
}

// judgeRobots reads the last reply for a robots.txt as RFC 9309, section 2.3.1, says.
func judgeRobots(r reply, redirected bool, now time.Time) knownRobots {
	known := knownRobots{rules: r.rules, expires: now.Add(robotsLifetime)}
	switch {
	case r.err == nil:
		return known
	case r.status >= 500:
		known.err = failure(KindRobots, retryNextRun, "robots.txt answered %d", r.status)
	case r.status >= 300, redirected && r.err.Kind == KindPrivate:
		// There is no file, or its redirects lead nowhere: all is allowed.
		if r.err.prospect != retrySoon {
			return known
		}
	case r.status == 0 && !redirected:
		known.err = r.err // the origin itself can't be reached
	default:
		known.err = failure(r.err.Kind, retryNextRun, "robots.txt: %s", r.err.Detail)
	}
	known.expires = now.Add(troubleLifetime)
	return known
}

type silence struct {
	weight int
	err    *Error
	last   time.Time
}

// origins remembers what was learnt of each scheme, host and port. Forgetting costs only a request.
type origins struct {
	robots                *dedup.Cache[string, knownRobots]
	robotsSize, maxRobots int
	silences              *dedup.Cache[string, silence]
}

func newOrigins(lim limits) *origins {
	o := &origins{maxRobots: lim.robotsMemory, silences: dedup.NewCache[string, silence](lim.tableSize, nil)}
	o.robots = dedup.NewCache(2*lim.tableSize, func(_ string, evicted knownRobots) {
		o.robotsSize -= len(evicted.rules.patterns)
	})
	return o
}

func (o *origins) robotsOf(origin string, now time.Time) (knownRobots, bool) {
	known, ok := o.robots.Get(origin)
	return known, ok && now.Before(known.expires)
}

func (o *origins) setRobots(origin string, known knownRobots) {
	replaced, _ := o.robots.Peek(origin)
	o.robotsSize += len(known.rules.patterns) - len(replaced.rules.patterns)
	o.robots.Set(origin, known)
	for oldest, dropped := range o.robots.All() {
		if o.robotsSize <= o.maxRobots {
			break
		}
		o.robotsSize -= len(dropped.rules.patterns)
		o.robots.Delete(oldest)
	}
}

// outage returns the origin's last error while it counts as down, and otherwise nil.
func (o *origins) outage(origin string, now time.Time) *Error {
	if s, _ := o.silences.Get(origin); s.weight >= downAt && now.Sub(s.last) < troubleLifetime {
		return s.err
	}
	return nil
}

func (o *origins) noteSilence(origin string, weight int, err *Error, now time.Time) {
	s, _ := o.silences.Peek(origin)
	o.silences.Set(origin, silence{weight: min(s.weight+weight, downAt), err: err, last: now})
}

func (o *origins) noteAnswer(origin string) { o.silences.Delete(origin) }
