package fetch

import (
	"context"
	"fmt"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"
)

func TestASiteHasItsOwnPace(t *testing.T) {
	simulate(t, func(w http.ResponseWriter, r *http.Request) {
		if r.URL.Path == "/robots.txt" {
			fmt.Fprint(w, "User-agent: *\nDisallow: /no\n")
		} else if strings.HasPrefix(r.Host, "wide") {
			time.Sleep(time.Second)
		}
	}, func(t *testing.T, w *web) {
		w.IgnoreRobots = false
		w.Sites = Sites{
			Rate:         map[string]float64{"blogs.test": 5, "free.blogs.test": 0},
			HostRate:     map[string]float64{"cdn.test": 50, "slow.cdn.test": 1, "wide.test": 0},
			HostWorkers:  map[string]int{"wide.test": 8},
			IgnoreRobots: map[string]bool{"cdn.test": true, "slow.cdn.test": false},
		}
		fast, wide, free := numbered("http://a.cdn.test/no%d", 50), numbered("http://wide.test/%d", 16), numbered("http://%d.free.blogs.test/", 20)
		w.run(t, slices.Concat(numbered("http://u%d.blogs.test/", 30), numbered("http://u0.blogs.test/no%d", 100), fast, wide, free,
			[]string{"http://slow.cdn.test/no", "http://slow.cdn.test/a", "http://other.test/a"})...)
		w.expectSpacing(t, "u", 60, 200*time.Millisecond)
		if last := slices.Max(w.times("u")); last > 13*time.Second {
			t.Errorf("60 requests at 5 a second took %v", last)
		}
		w.expectSpacing(t, "a.cdn.test", 50, 20*time.Millisecond)
		w.expectSpacing(t, "slow.cdn.test", 2, time.Second)
		w.expectSpacing(t, "other.test", 2, 500*time.Millisecond)
		w.expectDoneWithin(t, 1100*time.Millisecond, slices.Concat(fast, free)...)
		w.expectDoneWithin(t, 3100*time.Millisecond, wide...)
		expect(t, w.results["http://slow.cdn.test/no"], "blocked robots")
	})
}

// A clockPace is a SharedPace for pools in one process.
type clockPace struct {
	mu   sync.Mutex
	next map[string]time.Time
}

func (p *clockPace) Pause(context.Context, string, time.Duration) error { return nil }

func (p *clockPace) Take(_ context.Context, host string, interval time.Duration) (time.Duration, error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if wait := time.Until(p.next[host]); wait > 0 {
		return wait, nil
	}
	p.next[host] = time.Now().Add(interval)
	return 0, nil
}

func TestPoolsShareTheRateOfASite(t *testing.T) {
	simulate(t, func(http.ResponseWriter, *http.Request) {}, func(t *testing.T, w *web) {
		w.Sites.Rate, w.SharedPace = map[string]float64{"blogs.test": 5}, &clockPace{next: map[string]time.Time{}}
		other := *w.trial
		var both sync.WaitGroup
		both.Go(func() { other.run(t, numbered("http://ua%d.blogs.test/", 20)...) })
		w.run(t, numbered("http://ub%d.blogs.test/", 20)...)
		both.Wait()
		w.expectSpacing(t, "u", 40, 200*time.Millisecond)
	})
}

func TestACrowdIsNamedAndGetsNoMoreWorkers(t *testing.T) {
	for format, want := range map[string]string{
		"http://u%d.blogs.example.co.uk/": "example.co.uk", "http://u%d.github.io/": "github.io", "http://u%d.com/": "", "http://u%d.paced.test/": "",
	} {
		simulate(t, func(http.ResponseWriter, *http.Request) { time.Sleep(200 * time.Millisecond) }, func(t *testing.T, w *web) {
			w.Sites.Rate = map[string]float64{"paced.test": 0}
			pool := w.start(t.Context(), t)
			for _, u := range numbered(format, 400) {
				_ = pool.Add(Job{URL: u})
			}
			if err := pool.Wait(); err != nil || pool.Crowd().Domain != want || (pool.WorkersWanted() == 0) != (want != "") {
				t.Errorf("%s: crowd %v, %d workers wanted, error %v", format, pool.Crowd(), pool.WorkersWanted(), err)
			}
		})
	}
}

// headerLog returns a handler that notes a header of each request, and redirects to the rest of its URI after "?to=".
func headerLog(name string, log *sync.Map) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		log.Store(r.Host+r.URL.Path, strings.Join(r.Header[name], ","))
		if r.URL.Path == "/login" {
			w.Header()["Set-Cookie"] = []string{"sid=new; Domain=a.test; Path=/", "own=; Max-Age=0; Path=/"}
		}
		if _, to, found := strings.Cut(r.RequestURI, "?to="); found {
			redirectTo(w, to)
		}
	}
}

func expectHeaders(t *testing.T, log *sync.Map, want map[string]string) {
	t.Helper()
	for page, value := range want {
		if got, _ := log.Load(page); got != value {
			t.Errorf("%s got %q, want %q", page, got, value)
		}
	}
}

func TestASitesHeaderDoesNotFollowALinkDownToHTTP(t *testing.T) {
	var log sync.Map
	simulate(t, headerLog("X-Key", &log), func(t *testing.T, w *web) {
		w.Sites.Header = map[string]http.Header{"a.test": {"X-Key": {"own"}}}
		pool := w.start(t.Context(), t)
		_ = pool.Add(Job{URL: "http://a.test/linked", FromHTTPS: true})
		_ = pool.Add(Job{URL: "http://a.test/listed"})
		if err := pool.Wait(); err != nil {
			t.Fatal(err)
		}
		expectHeaders(t, &log, map[string]string{"a.test/linked": "", "a.test/listed": "own"})
	})
}

func TestTraceMasksTheSecretsOfAQuery(t *testing.T) {
	simulate(t, func(http.ResponseWriter, *http.Request) {}, func(t *testing.T, w *web) {
		var told sync.Map
		w.Trace = func(lines ...string) { told.Store(strings.Join(lines, "\n"), true) }
		w.run(t, "http://a.test/?page=2&token=hush")
		masked := false
		for text := range told.Range {
			if masked = masked || strings.Contains(text.(string), "page=2&token=***"); strings.Contains(text.(string), "hush") {
				t.Errorf("told %q", text)
			}
		}
		if !masked {
			t.Error("the URL was not told")
		}
	})
}

func TestASitesHeaderGoesToItAlone(t *testing.T) {
	var log sync.Map
	simulate(t, headerLog("X-Key", &log), func(t *testing.T, w *web) {
		w.Header = http.Header{"X-Key": {"common"}}
		w.Sites.Header = map[string]http.Header{"a.test": {"X-Key": {"own"}}, "open.a.test": {}}
		w.run(t, "http://b.test/1?to=http://www.a.test:8080/2?to=http://c.test/3", "http://a.test/4?to=http://open.a.test/5", "http://open.a.test/6", "http://ba.test/7")
		expectHeaders(t, &log, map[string]string{
			"b.test/1": "common", "www.a.test:8080/2": "own", "c.test/3": "", "a.test/4": "own", "open.a.test/5": "", "open.a.test/6": "", "ba.test/7": "common",
		})
	})
}

func TestASitesHeaderNeverGoesDownToHTTP(t *testing.T) {
	var log sync.Map
	tr, secure := serveTLSWith(t, headerLog("X-Key", &log), func(*httptest.Server) {})
	first, last := serve(t, headerLog("X-Key", &log)).URL, serve(t, headerLog("X-Key", &log)).URL
	tr.IgnoreRobots, tr.Sites.Header = false, map[string]http.Header{"127.0.0.1": {"X-Key": {"own"}}}
	tr.run(t, first+"/1?to="+secure+"/2?to="+last+"/3?to="+secure+"/4")
	host := func(origin string) string { return origin[strings.Index(origin, "//")+2:] }
	expectHeaders(t, &log, map[string]string{
		host(first) + "/1": "own", host(secure) + "/2": "own", host(last) + "/robots.txt": "", host(last) + "/3": "", host(secure) + "/4": "own",
	})
}

func TestAPageThatCameWithoutASitesHeaderStandsForNoOther(t *testing.T) {
	var log sync.Map
	tr, secure := serveTLSWith(t, headerLog("X-Key", &log), func(*httptest.Server) {})
	reached := make(chan struct{}, 2)
	plain := serve(t, func(w http.ResponseWriter, r *http.Request) {
		fmt.Fprint(w, r.Header.Get("X-Key"))
		reached <- struct{}{}
	}).URL + "/a"
	tr.MergeRedirects, tr.TempDir, tr.Sites.Header = true, t.TempDir(), map[string]http.Header{"127.0.0.1": {"X-Key": {"own"}}}
	pool := tr.start(t.Context(), t)
	_ = pool.Add(Job{URL: secure + "/?to=" + plain})
	<-reached
	_ = pool.Add(Job{URL: plain})
	if err := pool.Wait(); err != nil || tr.results[plain].Size != int64(len("own")) {
		t.Errorf("the listed page is %+v, %v", tr.results[plain], err)
	}
}

func TestGivenCookiesGoWhereABrowserSendsThem(t *testing.T) {
	var log sync.Map
	simulate(t, headerLog("Cookie", &log), func(t *testing.T, w *web) {
		w.Cookies = []*http.Cookie{
			{Domain: ".a.test", Path: "/", Name: "sid", Value: `"a b"`}, {Domain: "a.test", Path: "/", Name: "own", Value: "1"},
			{Domain: "a.test", Path: "/shop", Name: "cart", Value: "2"}, {Domain: "a.test", Path: "/", Name: "secure", Secure: true},
			{Domain: "a.test", Path: "/", Name: "old", Expires: time.Now().Add(-time.Second)}, {Domain: ".test", Path: "/", Name: "all"},
			{Domain: "::1", Path: "/", Value: "bare"},
		}
		w.run(t, "http://a.test/login?to=/in", "http://a.test/shop/1?to=http://b.test/2?to=http://www.a.test/3", "http://a.test/shopping", "http://[::1]/4")
		expectHeaders(t, &log, map[string]string{
			"a.test/in": "sid=new", "a.test/shop/1": `cart=2; sid="a b"; own=1`, "b.test/2": "", "www.a.test/3": `sid="a b"`,
			"a.test/shopping": `sid="a b"; own=1`, "[::1]/4": "bare",
		})
	})
}

func TestTheTraceTellsWhyAndKeepsSecrets(t *testing.T) {
	simulate(t, func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Set-Cookie", "sid=sesame")
		w.Header().Set("X-Key", r.Header.Get("X-Key"))
		if r.URL.Path == "/go" {
			redirectTo(w, "http://ann:sesame@a.test/busy")
			return
		}
		w.Header().Set("Retry-After", "20")
		w.WriteHeader(http.StatusServiceUnavailable)
	}, func(t *testing.T, w *web) {
		var mu sync.Mutex
		var trace string
		w.Retries, w.Sites.Header = 1, map[string]http.Header{"a.test": {"X-Key": {"sesame"}}}
		w.Trace = func(lines ...string) {
			mu.Lock()
			defer mu.Unlock()
			trace += strings.Join(lines, "\n") + "\n"
		}
		w.run(t, "http://ann:sesame@a.test/go", "http://nxdomain.test/")
		for _, want := range []string{
			"> GET http://a.test/go (", ">   X-Key: ***", "< HTTP/1.1 302 Found (http://a.test/go, after 0s)", "<   Location: http://***@a.test/busy",
			"* a.test waits 500ms for the host rate", "for retry 1, after http: 503", "for Retry-After",
			"* http://a.test/go: failed (http): 503", "* http://nxdomain.test/: failed (dns): nxdomain.test: no such host",
		} {
			if !strings.Contains(trace, want) || strings.Contains(trace, "sesame") {
				t.Fatalf("want %q, and no secret, in:\n%s", want, trace)
			}
		}
	})
}
