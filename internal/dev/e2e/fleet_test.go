package e2e

import (
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/urlsieve/urlsieve/internal/dev/redistest"
	"github.com/urlsieve/urlsieve/internal/dev/site"
)

// startFleet starts each worker once those before it hold a page under /held in their one request.
func (r *fetchRig) startFleet(workers int, list string, flags ...string) (fleet []*process) {
	for i := range workers {
		fleet = append(fleet, r.fetch(list, append(flags, "--workers", "1")...).start())
		eventually(r.t, "a worker's first page", func() bool { return len(r.Hits()) > i })
	}
	return fleet
}

func TestAFleetSharesOneListAndEndsTogether(t *testing.T) {
	t.Parallel()
	release := make(chan struct{})
	rig := newFetchRig(t, holdPages(release))
	paths := append(fetchPaths("/held/%d", 3), fetchPaths("/page/%d", 100)...)
	fleet := rig.startFleet(3, rig.list(paths...), "--redis", redistest.New(t).URL(), "--stats", "-")
	close(release)
	var rows []fetchRow
	for _, worker := range fleet {
		own := rig.rows(worker.exits(0).stdout.String())
		if len(rig.Hits()) != len(paths) {
			t.Errorf("a worker ended after %d of %d requests", len(rig.Hits()), len(paths))
		}
		if counts := worker.runCounts(); counts.Unique != len(own) || counts.Rows != len(paths) || !counts.Exact {
			t.Errorf("a worker with %d rows counts %+v", len(own), counts)
		}
		rows = append(rows, own...)
	}
	rig.expectRequests(paths...)
	if rig.expectSaved(rows); len(rows) != len(paths) {
		t.Errorf("%d rows for %d URLs", len(rows), len(paths))
	}
}

func TestAFleetTriesAFailingURLOnce(t *testing.T) {
	t.Parallel()
	release := make(chan struct{})
	url, rig := redistest.New(t).URL(), newFetchRig(t, holdPages(release))
	paths := []string{"/held/a", "/held/b", "/status/500", "/status/403", "/status/404"}
	fleet := rig.startFleet(2, rig.list(paths...), "--redis", url, "--all-rows")
	close(release)
	for _, worker := range fleet { // each says that the list is not done, whichever of them failed
		if rows := rig.rows(worker.exits(3).stdout.String()); len(rows) != len(paths) {
			t.Errorf("--all-rows gave %v", rows)
		}
	}
	rig.expectRequests(paths...)
	rig.fetch(rig.list(paths...), "--redis", url).exits(3)
	rig.expectRequests("/status/500", "/status/403")
}

func TestAFleetAsksForRobotsOnlyWhereItWorks(t *testing.T) {
	t.Parallel()
	release := make(chan struct{})
	url, rig := redistest.New(t).URL(), newFetchRig(t, holdPages(release))
	other := newFetchRig(t, site.Pages)
	run := func(list string) *process { return rig.fetch(list, "--redis", url, "--ignore-robots=false").start() }
	list := rig.list("/private/a", "/held/b")
	first := run(list)
	eventually(t, "the held page", func() bool { return rig.Count("/held/b") == 1 })
	second := run(list + other.list("/c"))
	eventually(t, "the second worker's own page", func() bool { return other.Count("/c") == 1 })
	close(release)
	rig.expectReport(first.exits(0).stdout.String(), "/private/a blocked robots", "/held/b ok")
	other.expectReport(second.exits(0).stdout.String(), "/c ok")
	rig.expectRequests("/robots.txt", "/held/b")
}

func TestALimitOnRedisCountsARunsOwnURLs(t *testing.T) {
	t.Parallel()
	release := make(chan struct{})
	rig, paths := newFetchRig(t, holdPages(release)), fetchPaths("/held/%d", 10)
	fleet := rig.startFleet(2, rig.list(paths...), "--redis", redistest.New(t).URL(), "--limit", "3")
	close(release)
	for _, worker := range fleet {
		worker.exits(0)
	}
	rig.expectRequests(paths[:6]...)
}

func TestStopAfterEndsTheWaitForOtherWorkers(t *testing.T) {
	t.Parallel()
	c := startHeldCrawl(t, "")
	waiter := c.fetch(c.list(c.held[0]), "--redis", c.url, "--stop-after", "300ms", "--stats", "-").exits(0)
	waiter.says(`"unfinished":1`)
	c.finishHeld()
	c.expectComplete(c.run.exits(0))
}

func TestRedisSharesASlowdown(t *testing.T) {
	t.Parallel()
	rig := newFetchRig(t, func(w http.ResponseWriter, r *http.Request) {
		if strings.HasPrefix(r.URL.Path, "/busy") {
			w.WriteHeader(http.StatusTooManyRequests)
		}
	})
	url := redistest.New(t).URL()
	rig.fetch(rig.list("/busy/1", "/busy/2", "/busy/3"), "--redis", url, "--workers", "1").exits(3) // 100, 200 and 400 ms
	started := time.Now()
	rig.fetch(rig.list("/a", "/b", "/c"), "--redis", url, "--workers", "1").exits(0)
	if last := slices.MaxFunc(rig.Hits(), func(a, b site.Hit) int { return a.Time.Compare(b.Time) }); last.Time.Sub(started) < 700*time.Millisecond {
		t.Errorf("the other worker made three requests within %v", last.Time.Sub(started))
	}
}
