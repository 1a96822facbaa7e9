package fetch

import (
	"fmt"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/urlsieve/urlsieve/fetch/internal/robots"
)

func TestCrawlDelay(t *testing.T) {
	for text, want := range map[string]time.Duration{
		"User-agent: *\nCrawl-delay: 2.5":                                     2500 * time.Millisecond,
		"User-agent: *\nCrawl-delay: 1e99":                                    time.Minute,
		"User-agent: *\nCrawl-delay: NaN":                                     hostGap,
		"User-agent: *\nCrawl-delay: 0.1":                                     hostGap,
		"User-agent: *\nCrawl-delay: 1\n\nUser-agent: other\nCrawl-delay: 20": time.Second,
	} {
		simulate(t, func(w http.ResponseWriter, _ *http.Request) { fmt.Fprint(w, text) }, func(t *testing.T, w *web) {
			w.IgnoreRobots = false
			w.run(t, numbered("http://a.test/%d", 3)...)
			w.expectSpacing(t, "a.test", 4, want)
			w.expectDoneWithin(t, 3*want, "http://a.test/2")
		})
	}
}

func TestRobotsResponses(t *testing.T) {
	const forbid = "User-agent: *\nDisallow: /\n"
	status := func(code int) http.HandlerFunc {
		return func(w http.ResponseWriter, _ *http.Request) { http.Error(w, forbid, code) }
	}
	padded := func(before, after string) http.HandlerFunc {
		return func(w http.ResponseWriter, _ *http.Request) {
			fmt.Fprint(w, strings.Repeat("\n", robots.MaxSize-len(before)), before, after)
		}
	}
	for name, c := range map[string]struct {
		robots   http.HandlerFunc
		requests int
		want     string
	}{
		"200":            {status(200), 1, "blocked robots"},
		"403":            {status(403), 1, "ok settled"},
		"404":            {status(404), 1, "ok settled"},
		"500":            {status(500), 3, "failed http"},
		"429":            {status(429), 3, "failed http"},
		"redirect":       {func(w http.ResponseWriter, _ *http.Request) { redirectTo(w, "//b.test/rules") }, 1, "blocked robots"},
		"loop":           {func(w http.ResponseWriter, _ *http.Request) { redirectTo(w, "/robots.txt") }, 6, "ok settled"},
		"dropped":        {func(http.ResponseWriter, *http.Request) { panic(http.ErrAbortHandler) }, 3, "failed connect"},
		"cut short":      {func(w http.ResponseWriter, _ *http.Request) { w.Header().Set("Content-Length", "9") }, 3, "failed truncated"},
		"at the limit":   {padded(forbid, "Allow: /\n"), 1, "blocked robots"},
		"rule cut by it": {padded("User-agent: *\nDisallow: /", "private\n"), 1, "ok settled"},
	} {
		t.Run(name, func(t *testing.T) {
			simulate(t, func(w http.ResponseWriter, r *http.Request) {
				switch r.URL.Path {
				case "/robots.txt":
					c.robots(w, r)
				case "/rules":
					fmt.Fprint(w, forbid)
				}
			}, func(t *testing.T, w *web) {
				w.IgnoreRobots, w.HostRate, w.HostWorkers = false, 0, 8
				w.run(t, numbered("http://a.test/page/%d", 20)...)
				if strings.HasPrefix(c.want, "failed") {
					w.expectTried(t, 1, c.want)
				} else {
					w.expectAll(t, c.want)
				}
				for _, r := range w.order {
					if r.Err != nil && !strings.Contains(r.Err.Detail, "robots.txt") {
						t.Fatalf("%v does not name robots.txt", r.Err)
					}
				}
				if n := len(w.times("a.test/robots.txt")); n != c.requests {
					t.Errorf("robots.txt was requested %d times, want %d", n, c.requests)
				}
				if n := len(w.times("a.test/page")); c.want != "ok settled" && n > 0 {
					t.Errorf("%d pages were requested", n)
				}
			})
		})
	}
}

func TestLargeRobotsFilesAreAskedForOnce(t *testing.T) {
	const hosts = 30
	simulate(t, func(w http.ResponseWriter, r *http.Request) {
		fmt.Fprintf(w, "User-agent: *\n%sDisallow: /%s\n", strings.Repeat("Disallow: /other\n", 100), r.Host)
	}, func(t *testing.T, w *web) {
		w.IgnoreRobots, w.limits.RobotsMemory = false, 4<<10
		var urls []string
		for _, format := range []string{"http://h%d.test/a", "http://h%d.test/h%[1]d.test", "http://h%d.test/b"} {
			urls = append(urls, numbered(format, hosts)...)
		}
		w.run(t, urls...)
		for _, u := range urls[hosts : 2*hosts] {
			expect(t, w.results[u], "blocked robots")
		}
		if n := len(w.times("")); n != 3*hosts {
			t.Errorf("%d requests for a robots.txt and two pages of %d hosts", n, hosts)
		}
	})
}
