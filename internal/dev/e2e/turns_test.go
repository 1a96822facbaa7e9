package e2e

import (
	"fmt"
	"io"
	"net/http"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"
)

// A hostsRig is a proxy that answers for every host, and notes the URLs of each run.
type hostsRig struct {
	*fetchRig
	mu    sync.Mutex
	asked []string
}

func newHostsRig(t *testing.T, handler http.HandlerFunc) *hostsRig {
	t.Parallel()
	r := &hostsRig{}
	r.fetchRig = newFetchRig(t, func(w http.ResponseWriter, request *http.Request) {
		r.mu.Lock()
		r.asked = append(r.asked, request.URL.String())
		r.mu.Unlock()
		handler(w, request)
	})
	return r
}

func echoURL(w http.ResponseWriter, r *http.Request) { _, _ = io.WriteString(w, r.URL.String()) }

// takeAsked returns the URLs that were asked for since the last call.
func (r *hostsRig) takeAsked() (asked []string) {
	r.mu.Lock()
	defer r.mu.Unlock()
	asked, r.asked = r.asked, nil
	return asked
}

// daily is a run in which every URL of the file list is due.
func (r *hostsRig) daily(urls []string, flags ...string) *process {
	time.Sleep(2 * time.Millisecond)
	writeFile(r.t, r.path("list"), strings.Join(urls, "\n")+"\n")
	return r.fetch("", append([]string{"list", "--proxy", r.URL, "--no-save", "--state", "state", "--ttl", "1ms"}, flags...)...)
}

func (r *hostsRig) expectAsked(want ...[]string) {
	r.t.Helper()
	if got, all := slices.Sorted(slices.Values(r.takeAsked())), slices.Sorted(slices.Values(slices.Concat(want...))); !slices.Equal(got, all) {
		r.t.Errorf("asked for %q, want %q", got, all)
	}
}

func pagesOf(host string, n int) []string { return fetchPaths("http://"+host+".example.com/%d", n) }

func TestURLsTakeTurnsUnderALimitOrACap(t *testing.T) {
	for flag, value := range map[string]string{"--limit": "4", "--max-per": "host=4"} {
		t.Run(flag, func(t *testing.T) {
			r, urls := newHostsRig(t, echoURL), pagesOf("a", 13)
			r.daily(urls[:12], flag, value, "--stats", "-").exits(0).says(flag+" cut the run short, with 8 URLs left", `"unique":4,`, `"left":8,`)
			r.expectAsked(urls[:4])
			r.daily(urls[:12], flag, value).exits(0)
			r.expectAsked(urls[4:8])
			r.daily(urls[:12], flag, value).exits(0)
			r.expectAsked(urls[8:12])
			if got := strings.Fields(r.daily(urls[1:], flag, value, "--dry-run").exits(0).stdout.String()); len(got) != 4 || got[0] != urls[12] {
				t.Errorf("a dry run lists %q", got)
			}
			r.daily(urls[1:], flag, value).exits(0)
			r.expectAsked(urls[12:], urls[1:4])
		})
	}
}

func TestSmallHostsDoNotWaitForAHugeOne(t *testing.T) {
	r, huge, small := newHostsRig(t, echoURL), pagesOf("huge", 34), slices.Concat(pagesOf("a", 1), pagesOf("b", 1))
	for day := range 3 {
		r.daily(slices.Concat(huge, small), "--limit", "12").exits(0)
		r.expectAsked(huge[day*10:][:10], small)
	}
}

// The pool would serve the hosts in a ring, in which the large one has one place among many.
func TestTurnsHoldAcrossHostsWhenTimeRunsOut(t *testing.T) {
	r, urls := newHostsRig(t, echoURL), pagesOf("large", 12)
	for i := range 12 {
		urls = append(urls, pagesOf(fmt.Sprint("h", i), 1)...)
	}
	r.daily(urls[:12]).exits(0)
	r.daily(urls[12:]).exits(0)
	r.takeAsked()
	slices.Reverse(urls)
	r.daily(urls, "--workers", "1", "--rate", "8", "--stop-after", "900ms").exits(0).says("--stop-after cut the run short")
	if asked := r.takeAsked(); slices.ContainsFunc(asked, func(url string) bool { return !strings.Contains(url, "large") }) {
		t.Errorf("asked for %q, before the URLs that had waited longer", asked)
	}
}

func TestHostThatIsDownDoesNotStayFirstInLine(t *testing.T) {
	r := newHostsRig(t, func(w http.ResponseWriter, r *http.Request) {
		if r.URL.String() == "http://down.example.com/robots.txt" {
			w.WriteHeader(http.StatusServiceUnavailable)
		}
	})
	down, up := pagesOf("down", 4), pagesOf("up", 4)
	r.daily(down).exits(0)
	r.daily(up).exits(0)
	r.daily(slices.Concat(down, up), "--limit", "4", "--ignore-robots=false").exits(3)
	r.takeAsked()
	r.daily(slices.Concat(down, up), "--limit", "4").exits(0)
	r.expectAsked(up)
}

func TestRowsThatWaitedKeepTheirCellsAndRepeats(t *testing.T) {
	r := newHostsRig(t, echoURL)
	table := []string{"id,url", `"1,1",http://a.example.com/`, "2,http://A.example.com/", "3,http://b.example.com/"}
	for range 2 {
		var got []string
		for _, row := range r.rows(r.daily(table, "--all-rows", "--stop-after", "1h").exits(0).saysNothing().stdout.String()) {
			got = append(got, row["id"]+" "+row["fetch_outcome"]+" "+row["fetch_status"])
		}
		if slices.Sort(got); !slices.Equal(got, []string{"1,1 ok 200", "2 duplicate 200", "3 ok 200"}) {
			t.Errorf("the report says %q", got)
		}
	}
}

func TestOpenPipeDoesNotHoldUpTheURLsThatAreDue(t *testing.T) {
	r, urls := newHostsRig(t, echoURL), pagesOf("a", 30)
	r.daily(urls[:2]).exits(0)
	r.takeAsked()
	p := urlsieve(t, r.dir, "fetch", "--allow-private", "--ignore-robots", "--host-rate", "0", "--proxy", r.URL, "--no-save",
		"--state", "state", "--ttl", "1ms", "--limit", "20")
	input := openInput(t, p)
	defer input.Close()
	_, _ = io.WriteString(input, strings.Join(urls[:2], "\n")+"\n")
	eventually(t, "the rows of both", func() bool { return strings.Count(p.stdout.String(), ",ok,") == 2 })
	_, _ = io.WriteString(input, strings.Join(urls[2:], "\n")+"\n")
	p.exits(0)
	r.expectAsked(urls[:20])
}

func TestFilterThatCannotTakeTurnsSaysSo(t *testing.T) {
	t.Parallel()
	urlsieve(t, t.TempDir(), "--state", "state", "--ttl", "1h", "--limit", "1").reading(strings.Join(pagesOf("a", 2), "\n")).
		exits(0).says("--limit cut the run short", "may never be reached")
}

func TestPagesWhoseDatesMoveTakeTurns(t *testing.T) {
	for flag, value := range map[string]string{"--limit": "4", "--max-per": "host=4"} {
		t.Run(flag, func(t *testing.T) {
			r, urls := newHostsRig(t, echoURL), pagesOf("a", 12)
			for night := range 3 {
				table := "url,date\n" + strings.Join(urls, fmt.Sprintf(",%d\n", night)) + ",0\n"
				flags := []string{"--proxy", r.URL, "--no-save", "--state", "state", flag, value}
				if night == 0 { // the state keeps it
					flags = append(flags, "--also", "date")
				}
				want := urls[night*4:][:4]
				if got := strings.Fields(r.fetch(table, append(flags, "--dry-run")...).exits(0).stdout.String()); !slices.Equal(got, want) {
					t.Errorf("a dry run lists %q, want %q", got, want)
				}
				r.fetch(table, flags...).exits(0).says(flag + " cut the run short")
				r.expectAsked(want)
			}
		})
	}
}

func TestBlockedURLsDoNotUseUpEveryRun(t *testing.T) {
	r := newHostsRig(t, func(w http.ResponseWriter, r *http.Request) {
		if r.Host == "no.example.com" {
			_, _ = io.WriteString(w, "User-agent: *\nDisallow: /")
		}
	})
	good := pagesOf("a", 4)
	list := strings.Join(slices.Concat(pagesOf("no", 3), good), "\n")
	flags := []string{"--proxy", r.URL, "--no-save", "--state", "state", "--limit", "3", "--ignore-robots=false"}
	r.fetch(list, flags...).exits(0)
	r.expectAsked([]string{"http://no.example.com/robots.txt"})
	r.fetch(list, append(flags, "--stats", "-")...).exits(0).says(`"unique":3,`, `"limit_reached":true,`)
	r.expectAsked([]string{"http://a.example.com/robots.txt"}, good[:3])
}

func TestURLsThatAlwaysPassWaitForNewOnesWhenTimeIsShort(t *testing.T) {
	r, old, fresh := newHostsRig(t, echoURL), pagesOf("old", 2), pagesOf("new", 2)
	flags := []string{"--proxy", r.URL, "--no-save", "--state", "state", "--always", "old", "--stop-after", "1h", "--workers", "1"}
	r.fetch(strings.Join(old, "\n"), flags...).exits(0)
	r.takeAsked()
	list := strings.Join(slices.Concat(old, fresh), "\n")
	r.fetch(list, flags...).exits(0)
	if got := r.takeAsked(); len(got) != 4 || !slices.Equal(got[:2], fresh) {
		t.Errorf("asked for %q", got)
	}
	r.fetch(list, "--proxy", r.URL, "--no-save", "--state", "state").exits(0)
	r.expectAsked(old) // they were not remembered
}
