package e2e

import (
	"fmt"
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/urlsieve/urlsieve/internal/dev/redistest"
	"github.com/urlsieve/urlsieve/internal/dev/site"
)

func TestRedisFetchesKeepToOneHostRate(t *testing.T) {
	t.Parallel()
	const each, interval = 10, 50 * time.Millisecond
	url, rig := redistest.New(t).URL(), newFetchRig(t, site.Pages)
	started := time.Now()
	var runs []*process
	var paths []string
	for i := range 3 {
		own := fetchPaths(fmt.Sprintf("/%d/%%d", i), each)
		paths = append(paths, own...)
		runs = append(runs, rig.fetch(rig.list(own...), "--redis", url, "--host-rate", "20", "--no-save").start())
	}
	for _, p := range runs {
		p.exits(0)
	}
	rig.expectRequests(paths...)
	// A busy machine can bunch requests up by delaying some, but can make none early.
	for i, hit := range rig.Hits() {
		if at := hit.Time.Sub(started); at < time.Duration(i)*interval {
			t.Fatalf("request %d came after %v", i+1, at)
		}
	}
}

func TestRedisSharesARetryAfterPause(t *testing.T) {
	t.Parallel()
	rig := newFetchRig(t, func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Retry-After", "1")
		site.Pages(w, r)
	})
	url := redistest.New(t).URL()
	rig.fetch(rig.list("/status/429"), "--redis", url).exits(3)
	rig.fetch(rig.list("/a"), "--redis", url).exits(0)
	if hits := rig.Hits(); len(hits) != 2 || hits[1].Time.Sub(hits[0].Time) < time.Second {
		t.Errorf("the site's log is %v", hits)
	}
}

func TestRedisKeepsOnlySettledDownloads(t *testing.T) {
	t.Parallel()
	url, rig := redistest.New(t).URL(), newFetchRig(t, site.Pages)
	list := rig.list("/a", "/status/404", "/status/500")
	rig.fetch(list, "--redis", url).exits(3)
	rig.expectRequests("/a", "/status/404", "/status/500")
	rig.fetch(list, "--redis", url).exits(3)
	rig.expectRequests("/status/500")
}

// A heldCrawl is a fetch in mid-run: its first pages have settled, and the others are in hand.
type heldCrawl struct {
	*fetchRig
	server     *redistest.Server
	url        string
	run        *process
	held, all  []string
	finishHeld func()
}

func startHeldCrawl(t *testing.T, parameters string) *heldCrawl {
	release := make(chan struct{})
	c := &heldCrawl{
		fetchRig: newFetchRig(t, holdPages(release)), server: redistest.New(t, "appendonly yes", "appendfsync always"),
		held: fetchPaths("/held/%d", 10), finishHeld: func() { close(release) },
	}
	c.url, c.all = redistest.NewRelay(t, c.server).URL, append(fetchPaths("/page/%d", 10), c.held...)
	c.run = c.fetch(c.list(c.all...), "--redis", c.url+parameters).start()
	eventually(t, "the first pages to settle", func() bool {
		if len(c.Hits()) < 12 {
			return false
		}
		values := c.server.Client.MGet(t.Context(), c.server.Keys(t, "*:u:*")...).Val()
		return len(slices.DeleteFunc(values, func(v any) bool { return v != "1" })) == 10
	})
	return c
}

// expectComplete checks that the reports together have every page, that each is saved, and that one
// more run finds nothing to do.
func (c *heldCrawl) expectComplete(runs ...*process) {
	c.t.Helper()
	var rows []fetchRow
	for _, p := range runs {
		rows = append(rows, c.rows(p.stdout.String())...)
	}
	for _, path := range c.all {
		i := slices.IndexFunc(rows, func(row fetchRow) bool { return row["url"] == c.URL+path && row["fetch_outcome"] == "ok" })
		if i < 0 || fmt.Sprint(len(readFile(c.t, c.path("downloads/"+rows[i]["fetch_path"])))) != rows[i]["fetch_size"] {
			c.t.Errorf("%s was not fetched whole", path)
		}
		if strings.HasPrefix(path, "/page") && c.Count(path) != 1 {
			c.t.Errorf("%s had settled, and was asked for %d times", path, c.Count(path))
		}
	}
	c.checked = len(c.Hits())
	c.rerun()
	c.expectRequests()
}

func (c *heldCrawl) rerun() *process {
	c.t.Helper()
	return c.fetch(c.list(c.all...), "--redis", c.url).exits(0)
}

func TestRedisRerunAfterAKilledFetch(t *testing.T) {
	t.Parallel()
	c := startHeldCrawl(t, "")
	c.run.kill()
	c.finishHeld()
	lease := c.server.Keys(t, "*:lease")[0]
	rerun := c.fetch(c.list(c.all...), "--redis", c.url).start()
	eventually(t, "the URLs that the killed run had not started", func() bool { return strings.Count(rerun.stdout.String(), ",ok,") == 8 })
	c.server.Do(t, "pexpire", lease, 0)
	c.expectComplete(c.run, rerun.exits(0).saysNothing())
}

func TestRedisFetchOutlivesARestart(t *testing.T) {
	t.Parallel()
	c := startHeldCrawl(t, "")
	c.server.Kill()
	c.finishHeld()
	c.server.Restart(t)
	c.expectComplete(c.run.exits(0).says("restarted"))
}

func TestRedisRerunAfterALongOutage(t *testing.T) {
	t.Parallel()
	c := startHeldCrawl(t, "?retry_for=100ms")
	c.server.Kill()
	c.finishHeld()
	c.run.failsInTwoLines("no answer")
	c.server.Restart(t)
	expireLeases(t, c.server)
	c.expectComplete(c.run, c.rerun())
}
