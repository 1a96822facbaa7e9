package e2e

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"io"
	"net/http"
	"os"
	"slices"
	"strings"
	"sync"
	"testing"
)

func sitemapOf(root, entry string, urls ...string) string {
	text := `<?xml version="1.0"?><` + root + ">"
	for _, url := range urls {
		text += "<" + entry + "><loc>" + url + "</loc></" + entry + ">"
	}
	return text + "</" + root + ">"
}

func urlset(urls ...string) string  { return sitemapOf("urlset", "url", urls...) }
func indexOf(urls ...string) string { return sitemapOf("sitemapindex", "sitemap", urls...) }

func gzipOf(text string) string {
	var packed bytes.Buffer
	w, _ := gzip.NewWriterLevel(&packed, gzip.BestSpeed)
	_, _ = io.WriteString(w, text)
	_ = w.Close()
	return packed.String()
}

func serveFiles(files map[string]string) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		if text, found := files[r.URL.String()]; found {
			_, _ = io.WriteString(w, text)
		} else {
			http.NotFound(w, r)
		}
	}
}

func (r *hostsRig) discover(args ...string) *process {
	return urlsieve(r.t, r.dir, append([]string{"discover", "--proxy", r.URL, "--allow-private", "--host-rate", "0", "--retries", "0"}, args...)...)
}

func (p *process) lists(want ...string) *process {
	p.t.Helper()
	header, rest, _ := strings.Cut(p.stdout.String(), "\n")
	got := slices.Sorted(strings.SplitSeq(rest, "\n"))[1:]
	if slices.Sort(want); header != "url,date,title" || !slices.Equal(got, want) {
		p.t.Errorf("got %q under %q, want %q; it said: %s", got, header, want, &p.stderr)
	}
	return p
}

func TestDiscoverFollowsRobotsAndIndexesAndNothingElse(t *testing.T) {
	r := newHostsRig(t, serveFiles(map[string]string{
		"http://a.example.com/robots.txt":  "\ufeffSITEMAP : /index # all\rUser-agent: *\rDisallow: /private\rsitemap:http://cdn.example.com/list",
		"http://a.example.com/index":       indexOf("/index", "one.gz", "http://A.example.com:80/one.gz#x", "http://cdn.example.com/list"),
		"http://a.example.com/one.gz":      gzipOf("<urlset><url><loc>/1?a,b&amp;c</loc><lastmod>2026-01-02</lastmod></url><url><loc>http://a.example.com/2</loc></url></urlset>"),
		"http://cdn.example.com/list":      "http://a.example.com/2\r\n\r\nhttp://a.example.com/x,y",
		"http://b.example.com/sitemap.xml": "<?xml version='1.0' encoding='ISO-8859-1'?><urlset><url><loc>http://b.example.com/\xe9</loc></url></urlset>",
		"http://c.example.com/?feed=rss":   "<rss><channel><item><title>A, b</title><link>http://c.example.com/3</link></item></channel></rss>",
	}))
	writeFile(t, r.path("sites.txt"), "http://a.example.com\nhttp://b.example.com/\nhttp://a.example.com/\n")
	writeFile(t, r.path("saved.xml"), urlset("http://d.example.com/4"))
	if err := os.Mkdir(r.path("temp"), 0o777); err != nil {
		t.Fatal(err)
	}
	r.discover("sites.txt", "http://c.example.com/?feed=rss", "saved.xml", "--temp-dir", "temp", "--stats", "stats").exits(0).saysNothing().lists(
		`"http://a.example.com/1?a,b&c",2026-01-02,`, "http://a.example.com/2,,", `"http://a.example.com/x,y",,`,
		"http://b.example.com/é,,", `http://c.example.com/3,,"A, b"`, "http://d.example.com/4,,")
	if asked := slices.DeleteFunc(r.takeAsked(), func(url string) bool { return strings.HasSuffix(url, "/robots.txt") }); len(asked) != 5 {
		t.Errorf("asked for %q", asked)
	}
	if left, _ := os.ReadDir(r.path("temp")); len(left) > 0 || !strings.Contains(readFile(t, r.path("stats")), `"sources":5,"failed_sources":0`) {
		t.Errorf("it left %v, and its stats are %s", left, readFile(t, r.path("stats")))
	}
}

func TestSourceThatFailsStopsNoOther(t *testing.T) {
	const site = "http://a.example.com/"
	files := map[string]string{
		site + "robots.txt": "User-agent: *\nDisallow: /private\nSitemap: /index\nSitemap: /deep1",
		site + "index":      indexOf("page", "cut", "empty", "gone", "private", "bomb", "mixed", "good"),
		site + "page":       `<!doctype html><a href="http://a.example.com/no">Sorry</a>`,
		site + "cut":        strings.TrimSuffix(urlset(site+"1"), "</urlset>"),
		site + "empty":      "",
		site + "bomb":       gzipOf(site+"2\n") + strings.Repeat(gzipOf(strings.Repeat(strings.Repeat(" ", 1023)+"\n", 1<<10)), 65),
		site + "mixed":      site + "3\nSorry\n" + site + "4\n",
		site + "good":       urlset(site+"5", "mailto:a@example.com"),
		site + "last":       urlset(site + "6"),
		site + "deep5":      indexOf("last", "deep6"),
		site + "deep6":      indexOf("beyond"),
	}
	for depth := 1; depth < 5; depth++ {
		files[fmt.Sprint(site, "deep", depth)] = indexOf(fmt.Sprint("deep", depth+1))
	}
	r := newHostsRig(t, serveFiles(files))
	r.discover(site, "http://none.example.com").exits(3).lists(fetchPaths(site+"%d,,", 7)[1:]...).says(
		"/page: it is not a sitemap", "/cut: the XML is cut off", "/empty: it is empty", "/gone: http: 404", "/private: robots:",
		"/bomb: it is larger than 64 MiB", `/mixed: the line "Sorry"`, "/good: left out", "/deep6: it is an index below 5",
		"none.example.com/sitemap.xml: http: 404", "names no sitemap")
}

func TestDiscoverKeepsSecretsFromOtherOrigins(t *testing.T) {
	var secrets sync.Map
	serve := serveFiles(map[string]string{
		"http://a.example.com/index": indexOf("http://a.example.com/own", "http://b.example.com/other"),
		"http://a.example.com/own":   urlset(), "http://b.example.com/other": urlset(),
	})
	r := newHostsRig(t, func(w http.ResponseWriter, r *http.Request) {
		_, password, _ := r.BasicAuth()
		secrets.Store(r.URL.String(), r.Header.Get("X-Key")+password)
		serve(w, r)
	})
	r.discover("-H", "X-Key: key", "http://me:word@a.example.com/index").exits(0).lists()
	secrets.Range(func(url, secret any) bool {
		if isOwn := strings.Contains(url.(string), "//a."); isOwn && secret != "keyword" || !isOwn && secret != "" {
			t.Errorf("%s was sent %q", url, secret)
		}
		return true
	})
}

func TestFetchTakesAURLInPlaceOfAFile(t *testing.T) {
	r, urls := newHostsRig(t, echoURL), []string{"http://a.example.com/x,y.json?q=*", "http://a.example.com/a;b", "http://a.example.com/listed"}
	writeFile(t, r.path("list"), urls[2])
	r.fetch("", "--proxy", r.URL, urls[0], "list", urls[1], urls[0]).exits(0).saysNothing()
	r.expectAsked(urls)
}

func TestFetchSaysThatDiscoverFollowsAnIndex(t *testing.T) {
	r := newHostsRig(t, echoURL)
	r.fetch(indexOf("http://a.example.com/1.xml"), "--proxy", r.URL).exits(0).says("is a sitemap index", "urlsieve discover")
	r.fetch(urlset("http://a.example.com/1"), "--proxy", r.URL).exits(0).saysNothing()
}

func TestDiscoverRefusesAFolderBeforeAnyRequest(t *testing.T) {
	r := newHostsRig(t, echoURL)
	r.discover("http://a.example.com", "-o", "pages/").exits(2).says("writes one file")
	r.expectAsked()
}
