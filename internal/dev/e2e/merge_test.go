package e2e

import (
	"crypto/sha256"
	"fmt"
	"math/rand/v2"
	"net/http"
	"os"
	"path"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/urlsieve/urlsieve/internal/dev/redistest"
)

// A newsRig is a site on which /link/N leads to /page/(N mod pages), with a tracking parameter.
type newsRig struct {
	*fetchRig
	edition, bodies atomic.Int64
}

func newNewsRig(t *testing.T, pages int) *newsRig {
	r := new(newsRig)
	r.fetchRig = newFetchRig(t, func(w http.ResponseWriter, req *http.Request) {
		n, _ := strconv.Atoi(path.Base(req.URL.Path))
		tag := fmt.Sprintf(`"%d"`, r.edition.Load())
		switch w.Header().Set("ETag", tag); {
		case strings.HasPrefix(req.URL.Path, "/link/"):
			http.Redirect(w, req, fmt.Sprintf("/page/%d?utm_source=%d", n%pages, n), http.StatusFound)
		case req.Header.Get("If-None-Match") == tag:
			w.WriteHeader(http.StatusNotModified)
		default:
			r.bodies.Add(1)
			fmt.Fprint(w, r.page(n))
		}
	})
	return r
}

func (r *newsRig) page(n int) string { return fmt.Sprintf("page %d, edition %d", n, r.edition.Load()) }

func (r *newsRig) merge(paths []string, flags ...string) *process {
	return r.fetch(r.list(paths...), append(flags, "--merge-redirects", "--host-workers", "8")...)
}

// expectPages checks how often pages were asked for since the last check.
func (r *newsRig) expectPages(want int) {
	r.t.Helper()
	got := 0
	for _, hit := range r.Hits()[r.checked:] {
		if r.checked++; strings.HasPrefix(hit.URI, "/page/") {
			got++
		}
	}
	if got != want {
		r.t.Errorf("%d requests for pages, want %d", got, want)
	}
}

// expectCurrent checks that each row has its page, and returns the number of places that they name.
func (r *newsRig) expectCurrent(rows []fetchRow, pages int) int {
	r.t.Helper()
	places := map[string]bool{}
	for _, row := range rows {
		n, _ := strconv.Atoi(path.Base(row["url"]))
		if row["fetch_outcome"] != "ok" || row["fetch_sha256"] != fmt.Sprintf("%x", sha256.Sum256([]byte(r.page(n%pages)))) {
			r.t.Fatalf("not its page: %v", row)
		}
		places[row["fetch_path"]+" "+row["fetch_offset"]] = true
	}
	return len(places)
}

func TestMergedRedirectsStoreEachPageOnce(t *testing.T) {
	t.Parallel()
	for _, flags := range []string{"--layout hash", "--layout host --state s", "--layout tar --state s", "--layout warc --state s", "--redis"} {
		t.Run(flags, func(t *testing.T) {
			t.Parallel()
			r, args := newNewsRig(t, 3), strings.Fields(flags)
			if flags == "--redis" {
				args = append(args, redistest.New(t).URL())
			}
			paths := append(fetchPaths("/link/%d", 30), "/page/1")
			rows := r.rows(r.merge(paths, args...).exits(0).stdout.String())
			if r.expectPages(3); len(rows) != len(paths) || r.expectCurrent(rows, 3) != 3 {
				t.Errorf("the rows are %v", rows)
			}
			if rows[0]["fetch_offset"] == "" {
				r.expectSaved(rows)
			}
			if strings.Contains(flags, "--state") {
				later := r.rows(r.merge([]string{"/link/30", "/page/2"}, args...).exits(0).stdout.String())
				if r.expectPages(0); len(later) != 2 || r.expectCurrent(append(later, rows...), 3) != 3 {
					t.Errorf("the later rows are %v", later)
				}
			}
		})
	}
}

func TestAMergedPageIsSavedUnderItsOwnKey(t *testing.T) {
	t.Parallel()
	r := newNewsRig(t, 3)
	for _, layout := range []string{"hash", "host"} {
		listed := r.rows(r.fetch(r.list("/page/1"), "--layout", layout).exits(0).stdout.String())
		linked := r.rows(r.merge([]string{"/link/4"}, "--layout", layout).exits(0).stdout.String())
		if listed[0]["fetch_path"] != linked[0]["fetch_path"] {
			t.Errorf("listed, it is %v, and by a link %v", listed, linked)
		}
	}
}

func TestAMergedPageIsAskedForAgainWhenItIsDue(t *testing.T) {
	t.Parallel()
	r, next := newNewsRig(t, 1), 0
	// Each run has a new link, and says whether the page should be asked for.
	run := func(want int, flags ...string) {
		t.Helper()
		next++
		rows := r.rows(r.merge([]string{fmt.Sprint("/link/", next)}, append(flags, "--state", "s")...).exits(0).stdout.String())
		if r.expectPages(want); r.expectCurrent(rows, 1) == 1 && !slices.Contains(flags, "--no-save") {
			r.expectSaved(rows)
		}
	}
	run(1, "--no-save")
	run(0, "--no-save")
	run(1)
	run(0, "--ttl", "1h")
	run(1, "--ttl", "1ms")
	run(1, "--always", "/page/")
	if err := os.RemoveAll(r.path("downloads")); err != nil {
		t.Fatal(err)
	}
	run(1)
	urlsieve(t, r.dir, "state", "forget", "s", r.URL+"/page/0").exits(0)
	run(1)
	run(0)
}

func TestANewDateAsksForAMergedPageAgain(t *testing.T) {
	t.Parallel()
	r := newNewsRig(t, 1)
	for day := range int64(2) {
		r.edition.Store(day)
		table := fmt.Sprintf("url,date\n%[1]s/link/1,%[2]d\n%[1]s/link/2,%[2]d\n", r.URL, day)
		r.expectCurrent(r.rows(r.fetch(table, "--merge-redirects", "--state", "s", "--also", "date").exits(0).stdout.String()), 1)
		r.expectPages(1)
	}
}

func TestMergedRedirectsAskOnceWhetherAPageChanged(t *testing.T) {
	t.Parallel()
	const ttl = time.Second // longer than a run takes to read its list, or its own downloads would expire
	r, paths := newNewsRig(t, 3), append(fetchPaths("/link/%d", 20), "/page/0")
	for _, step := range []struct {
		edition, bodies int64
		change          string
	}{{0, 3, "new"}, {0, 0, "same"}, {1, 3, "changed"}, {1, 0, "same"}} {
		r.edition.Store(step.edition)
		slices.Reverse(paths) // so that another link gets there first
		if step.change != "new" {
			time.Sleep(ttl)
		}
		rows := r.rows(r.merge(paths, "--state", "s", "--ttl", ttl.String(), "--if-changed").exits(0).stdout.String())
		r.expectPages(3)
		r.expectCurrent(rows, 3)
		r.expectSaved(rows)
		if bodies := r.bodies.Swap(0); bodies != step.bodies || slices.ContainsFunc(rows, func(row fetchRow) bool { return row["fetch_change"] != step.change }) {
			t.Errorf("%+v: %d bodies, and the rows %v", step, bodies, rows)
		}
	}
}

func TestAKilledFetchLosesNoMergedRedirect(t *testing.T) {
	const links, pages = 300, 40
	forEachCrash(t, []string{"", "--layout tar", "--layout warc", "--layout host --if-changed"}, func(t *testing.T, random *rand.Rand, flags []string) {
		r, paths := newNewsRig(t, pages), append(fetchPaths("/link/%d", links), fetchPaths("/page/%d", pages/2)...)
		random.Shuffle(len(paths), func(i, j int) { paths[i], paths[j] = paths[j], paths[i] })
		run := func() *process {
			return r.merge(paths, append(flags, "--state", "state", "-o", "report.csv", "--host-rate", "2000")...)
		}
		for range 2 {
			fatal, p := len(r.Hits())+1+random.IntN(links/4), run().start()
			eventually(t, "the fatal request", func() bool { return len(r.Hits()) >= fatal })
			p.killWithin(5*time.Millisecond, random)
		}
		before, asked := len(r.Hits()), map[string]bool{}
		run().exits(0)
		for _, hit := range r.Hits()[before:] {
			page, _, _ := strings.Cut(hit.URI, "?")
			if asked[page] {
				t.Errorf("the last run asked for %s twice", page)
			}
			asked[page] = true
		}

		rows, reported := r.rows(readFile(t, r.path("report.csv"))), map[string]bool{}
		for _, row := range rows {
			reported[row["url"]] = true
		}
		if r.expectCurrent(rows, pages); len(reported) != len(paths) {
			t.Errorf("%d of %d URLs have a row", len(reported), len(paths))
		}
		if rows[0]["fetch_offset"] == "" {
			r.expectSaved(rows)
		}
		r.checked, paths = len(r.Hits()), append(paths, fetchPaths("/link/1000%02d", pages)...)
		run().exits(0)
		r.expectRequests(paths[len(paths)-pages:]...) // new links, whose pages all outlasted the kills
	})
}

func TestTheCanonicalURLOutlastsA304(t *testing.T) {
	t.Parallel()
	r := newFetchRig(t, func(w http.ResponseWriter, req *http.Request) {
		w.Header().Set("ETag", `"1"`)
		http.ServeContent(w, req, "a.html", time.Time{}, strings.NewReader(`<link rel=canonical href="/a">`))
	})
	for _, status := range []string{"200", "304"} {
		report := r.fetch(r.list("/amp"), "--state", "state", "--ttl", "1ms", "--if-changed", "--add-columns", "canonical").exits(0).stdout.String()
		exported := r.export("--add-columns", "canonical").exits(0).stdout.String()
		for _, row := range append(r.rows(report), r.rows(exported)...) {
			if row["fetch_status"] != status || row["fetch_canonical"] != r.URL+"/a" {
				t.Errorf("got %v", row)
			}
		}
	}
}

func TestNoRedirectsResolvesShortLinks(t *testing.T) {
	t.Parallel()
	target := "https://example.com/@writer/" + strings.Repeat("long-", 200)
	r := newFetchRig(t, func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Location", strings.Replace(target, "//", "//user:secret@", 1))
		w.WriteHeader(http.StatusMovedPermanently)
	})
	report := r.fetch(r.list("/a"), "--max-redirects", "0", "--state", "state").exits(3).stdout.String()
	for _, row := range append(r.rows(report), r.rows(r.export().exits(0).stdout.String())...) {
		if row["fetch_error"] != "redirects: more than 0, the next to "+target {
			t.Errorf("got %v", row)
		}
	}
	r.expectRequests("/a")
}
