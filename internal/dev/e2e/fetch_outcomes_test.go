package e2e

import (
	"fmt"
	"net/http"
	"strings"
	"testing"

	"github.com/urlsieve/urlsieve/internal/dev/site"
)

func TestExcludedHostsHoldForRedirects(t *testing.T) {
	t.Parallel()
	r := newFetchRig(t, func(w http.ResponseWriter, r *http.Request) { // a proxy that answers every URL itself
		if to := r.URL.Query().Get("to"); to != "" {
			http.Redirect(w, r, to, http.StatusFound)
		}
	})
	writeFile(t, r.path("hosts.txt"), "bücher.test\n")
	const out, in = "http://a.test/?to=http://WWW.xn--bcher-kva.test./", "http://a.test/?to=http://b.test/"
	run := r.fetch(out+"\n"+in+"\n", "--proxy", r.URL, "--exclude-hosts", "hosts.txt").exits(0).says("blocked (excluded)")
	r.expectReport(run.stdout.String(), out+" blocked excluded", in+" ok")
	r.expectRequests(out, in, "http://b.test/")
}

func TestFetchWarnsOfOnePageForMany(t *testing.T) {
	t.Parallel()
	r := newFetchRig(t, func(w http.ResponseWriter, r *http.Request) {
		if strings.HasPrefix(r.URL.Path, "/private") {
			http.Redirect(w, r, "/login?next="+r.URL.Path, http.StatusFound)
		} else {
			fmt.Fprint(w, r.URL.Path[:4])
		}
	})
	r.fetch(r.list(append(fetchPaths("/private/%d", 11), fetchPaths("/picture/%d", 10)...)...), "--no-save").exits(0).
		says("11 URLs are ok, but were redirected to one page: "+r.URL+"/login", "10 URLs are ok, but have one and the same body")
}

func TestEveryRowOfAURLIsDueAgain(t *testing.T) {
	t.Parallel()
	r := newFetchRig(t, site.Pages)
	table := fmt.Sprintf("url,day\n%s/a,1\n%[1]s/a,2\n%[1]s/a,3\n", r.URL)
	r.fetch(table, "--state", "state", "--also", "day", "--no-save").exits(0)
	run := r.fetch(table, "--state", "state").exits(0).says("due again: 3 ")
	r.expectReport(run.stdout.String(), "/a ok", "/a ok", "/a ok")
}

func TestMergedLinksAreWarnedOfOnlyIfOnePageHasAThird(t *testing.T) {
	t.Parallel()
	r := newFetchRig(t, func(w http.ResponseWriter, r *http.Request) {
		if page, _, isLink := strings.Cut(r.URL.Path, "/link"); isLink {
			http.Redirect(w, r, page, http.StatusFound)
		} else {
			fmt.Fprint(w, page)
		}
	})
	var links []string
	for _, page := range []string{"/a", "/b", "/c", "/d"} {
		links = append(links, fetchPaths(page+"/link%d", 10)...)
	}
	r.fetch(r.list(links...), "--no-save", "--merge-redirects").exits(0).saysNothing()
	run := r.fetch(r.list(append(links, fetchPaths("/login/link%d", 30)...)...), "--no-save", "--merge-redirects").exits(0).
		says("30 URLs are ok, but were redirected to one page")
	if strings.Count(run.stderr.String(), "are ok, but") != 1 {
		t.Errorf("it said: %s", &run.stderr)
	}
}

func TestExportDoesNotTakeOldDatesForLostURLs(t *testing.T) {
	t.Parallel()
	r := newFetchRig(t, site.Pages)
	r.fetch(fmt.Sprintf("url,day\n%s/a,1\n%[1]s/a,2\n", r.URL), "--state", "state", "--also", "day", "--no-save").exits(0)
	r.expectReport(r.export().exits(0).saysNothing().stdout.String(), "/a ok")
}
