package fetch

import (
	"time"

	"github.com/urlsieve/urlsieve/fetch/internal/schedule"
)

// A WaitReason says what a host waits for, in words that follow "waiting for".
type WaitReason string

// The reasons to wait.
const (
	WaitHostRate    = WaitReason(schedule.ForHostRate)    // Config.HostRate
	WaitRate        = WaitReason(schedule.ForRate)        // Config.Rate
	WaitSiteRate    = WaitReason(schedule.ForSiteRate)    // Sites.Rate
	WaitCrawlDelay  = WaitReason(schedule.ForCrawlDelay)  // of robots.txt
	WaitRetryAfter  = WaitReason(schedule.ForRetryAfter)  // the host asked for a pause
	WaitOverload    = WaitReason(schedule.ForOverload)    // it was slowed after 429 or 503
	WaitRetry       = WaitReason(schedule.ForRetry)       // the backoff of a failed request
	WaitFailingHost = WaitReason(schedule.ForFailingHost) // it seems down, and will be probed once more
	WaitSharedPace  = WaitReason(schedule.ForOtherPools)  // Config.SharedPace
)

// Waiting tells why a pool that has jobs makes no request.
type Waiting struct {
	Hosts  int           // how many have jobs
	Host   string        // the one that is due first
	Reason WaitReason    // what that one waits for
	For    time.Duration // and how much longer
}

// Waiting reports whether jobs are left while no request is in flight or due. At a low rate that is
// so between any two requests. It may be called at any time.
func (p *Pool) Waiting() (Waiting, bool) {
	w, ok := p.sched.Waiting()
	return Waiting{Hosts: w.Hosts, Host: w.Host, Reason: WaitReason(w.Reason), For: w.For}, ok
}

// WorkersWanted returns about how many workers would have kept up with the hosts' pace, up to 1,000.
// It is 0 unless Config.Workers was the limit for most of the run, and also if there is a Crowd.
// It may be called at any time.
func (p *Pool) WorkersWanted() int { return p.sched.WorkersWanted() }

// TimeLeft returns the least time that the queued jobs need: that of the host which is furthest
// behind. It may be called at any time.
func (p *Pool) TimeLeft() time.Duration { return p.sched.TimeLeft() }

// WindDown is Stop for a run whose time is up: a job that waits for a retry also gets a result,
// with its last failure. It may be called at any time.
func (p *Pool) WindDown() {
	p.stopped.Store(true)
	p.sched.WindDown()
}
