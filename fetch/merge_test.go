package fetch

import (
	"crypto/sha256"
	"fmt"
	"math/rand/v2"
	"net/http"
	"strconv"
	"strings"
	"testing"
	"time"
)

// In a web of random redirects, loops and failures, merging changes no result, and no URL that
// answers is asked for twice.
func TestMergingChangesNoResult(t *testing.T) {
	const nodes = 120
	for seed := range uint64(12) {
		random := rand.New(rand.NewPCG(seed, 26))
		urlOf := func(n int) string { return fmt.Sprintf("http://h%d.test/%d/", n%7, n) }
		next, delays := make([]int, nodes), make([]time.Duration, nodes)
		var urls []string
		for n := range next {
			next[n], delays[n] = random.IntN(nodes*4/3), time.Duration(random.IntN(3000))*time.Millisecond
			if random.IntN(3) > 0 {
				urls = append(urls, urlOf(n))
			}
		}
		simulate(t, func(w http.ResponseWriter, r *http.Request) {
			n, _ := strconv.Atoi(strings.Trim(r.URL.Path, "/"))
			if time.Sleep(delays[n]); next[n] < nodes {
				redirectTo(w, urlOf(next[n]))
				return
			}
			w.WriteHeader([]int{200, 200, 404, 403}[next[n]%4])
			fmt.Fprint(w, n)
		}, func(t *testing.T, w *web) {
			w.MaxRedirects, w.Workers = 5, 1+random.IntN(20)
			if seed%2 == 0 {
				w.limits.QueueMemory, w.limits.BusyHosts = 1, 3
			}
			w.run(t, urls...)
			plain := w.results
			w.MergeRedirects, w.log = true, nil
			w.run(t, urls...)
			summary := func(r Result) string {
				return fmt.Sprint(r.Outcome, r.Settled, r.Err, r.Status, r.FinalURL, r.Redirects, r.Size, r.SHA256)
			}
			for _, u := range urls {
				if got, want := summary(w.results[u]), summary(plain[u]); got != want {
					t.Fatalf("seed %d, %s: got %s, want %s", seed, u, got, want)
				}
			}
			for n := range next {
				if asked := len(w.times(urlOf(n)[len("http://"):])); next[n] >= nodes && asked > 1 {
					t.Fatalf("seed %d: %s was asked for %d times", seed, urlOf(n), asked)
				}
			}
		})
	}
}

func expectBody(t *testing.T, r Result, body string) {
	t.Helper()
	if r.Outcome != OK || r.SHA256 != sha256.Sum256([]byte(body)) {
		t.Errorf("%s: got %s (%v) from %s, want %q", r.URL, r.Outcome, r.Err, r.FinalURL, body)
	}
}

func TestMergingSharesAHopAndAFailure(t *testing.T) {
	simulate(t, func(w http.ResponseWriter, r *http.Request) {
		switch r.Host {
		case "short.test":
			redirectTo(w, "http://old.test/")
		case "old.test":
			redirectTo(w, "http://new.test/")
		default:
			w.WriteHeader(http.StatusServiceUnavailable)
		}
	}, func(t *testing.T, w *web) {
		w.MergeRedirects = true
		w.run(t, numbered("http://short.test/%d", 400)...)
		w.expectAll(t, "failed http")
		if hops, tries := len(w.times("old.test")), len(w.times("new.test")); hops != 1 || tries != 1+w.Retries {
			t.Errorf("%d requests for the hop, and %d for the page", hops, tries)
		}
	})
}

// Each page sends a new visitor to one URL, which sends it back by its cookie.
func TestMergingKeepsVisitorsOfAConsentPageApart(t *testing.T) {
	simulate(t, func(w http.ResponseWriter, r *http.Request) {
		from, _ := r.Cookie("from")
		_, unconsented := r.Cookie("consent")
		switch {
		case r.Host == "short.test":
			redirectTo(w, "http://news.test"+r.URL.Path[:2])
		case r.URL.Path == "/consent":
			w.Header().Set("Set-Cookie", "consent=1")
			redirectTo(w, from.Value)
		case unconsented != nil:
			w.Header().Set("Set-Cookie", "from="+r.URL.Path)
			redirectTo(w, "/consent")
		default:
			fmt.Fprint(w, r.URL.Path)
		}
	}, func(t *testing.T, w *web) {
		w.MergeRedirects = true
		w.run(t, append(numbered("http://short.test/%d", 60), numbered("http://news.test/%d", 10)...)...)
		downloads := 0
		for u, r := range w.results {
			_, page, _ := strings.Cut(u, ".test")
			if expectBody(t, r, page[:2]); !r.Merged {
				downloads++
			}
		}
		if downloads != 10 {
			t.Errorf("%d downloads of 10 pages", downloads)
		}
	})
}

func TestMergingKeepsCredentialsApart(t *testing.T) {
	simulate(t, func(w http.ResponseWriter, r *http.Request) {
		if user, _, _ := r.BasicAuth(); r.URL.Path == "/account" {
			fmt.Fprint(w, user, r.Header.Get("X-Key"))
		} else {
			redirectTo(w, "http://a.test/account")
		}
	}, func(t *testing.T, w *web) {
		w.MergeRedirects, w.Header, w.HostRate = true, http.Header{"X-Key": {"+key"}}, 1
		want := map[string]string{"http://ann:1@a.test/": "ann+key", "http://bob:2@a.test/": "bob+key", "http://a.test/account": "+key"}
		w.run(t, "http://short.test/", "http://ann:1@a.test/", "http://bob:2@a.test/", "http://a.test/account")
		for u, body := range want {
			expectBody(t, w.results[u], body)
		}
	})
}

func TestTimeLeftCountsQueuedRedirects(t *testing.T) {
	simulate(t, func(w http.ResponseWriter, r *http.Request) {
		if r.Host != "news.test" {
			redirectTo(w, "http://news.test/"+r.Host)
		}
	}, func(t *testing.T, w *web) {
		pool := w.start(t.Context(), t)
		for _, u := range numbered("http://h%d.test/", 400) {
			_ = pool.Add(Job{URL: u}) // Wait returns the error
		}
		time.Sleep(10 * time.Second)
		foretold := time.Now().Add(pool.TimeLeft())
		if err := pool.Wait(); err != nil || time.Until(foretold).Abs() > time.Second {
			t.Errorf("the run ended %v after it was foretold to: %v", time.Since(foretold), err)
		}
	})
}
