package e2e

import (
	"encoding/json"
	"encoding/pem"
	"fmt"
	"io"
	"log"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/urlsieve/urlsieve/internal/dev/site"
)

func TestFetchAsksOnceForEachURLAsWritten(t *testing.T) {
	t.Parallel()
	r := newFetchRig(t, site.Pages)
	writeFile(t, r.path("in.csv"), strings.ReplaceAll(`id,url,title
1,SITE/a?z=1&utm_source=x&b=2,"One, two"
2,SITE/a?b=2&z=1#top,repeat
3, SITE/x/../%7ea%2fb ,spelled oddly
4,SITE/~a%2Fb,repeat
5,SITE/é x,escaped
6,SITE/~a/b,another
`, "SITE", r.URL))
	p := urlsieve(t, r.dir, "fetch", "in.csv", "--allow-private", "--host-rate", "0", "--stats", "stats.json").exits(0)
	asked := map[string]string{"1": "/a?z=1&utm_source=x&b=2", "3": "/x/../%7ea%2fb", "5": "/%C3%A9%20x", "6": "/~a/b"}
	r.expectRequests("/robots.txt", asked["1"], asked["3"], asked["5"], asked["6"])
	rows, size := r.rows(p.stdout.String()), 0
	r.expectSaved(rows)
	for _, row := range rows {
		want := string(site.Page(asked[row["id"]]))
		if size += len(want); readFile(t, r.path("downloads/"+row["fetch_path"])) != want || row["fetch_status"] != "200" {
			t.Errorf("wrong body or status for %v", row)
		}
	}
	stats := readFile(t, r.path("stats.json"))
	if !strings.HasPrefix(stats, `{"rows":6,"unique":4,"duplicates":2,`) ||
		!strings.Contains(stats, fmt.Sprintf(`"ok":4,"failed":0,"blocked":0,"bytes":%d,`, size)) {
		t.Errorf("stats: %s", stats)
	}
	if p.stderr.String() != "" || len(rows) != 4 {
		t.Errorf("%d rows, and on standard error: %s", len(rows), &p.stderr)
	}
}

// A request can reach the log late but never early, so counting from the start needs no tolerance.
func TestFetchKeepsItsRatesByTheServersLog(t *testing.T) {
	t.Parallel()
	for flag, host := range map[string]func(i int) int{
		"--host-rate": func(int) int { return 0 },
		"--rate":      func(i int) int { return i },
	} {
		r := newFetchRig(t, site.Pages)
		var list string
		for i := range 12 {
			list += fmt.Sprintf("http://h%d.localhost:%d/moved/%d\n", host(i), r.Port, i)
		}
		start := time.Now()
		r.fetch(list, flag, "50", "--no-save").exits(0)
		hits := r.Hits()
		for i, hit := range hits {
			if after := hit.Time.Sub(start); after < time.Duration(i)*20*time.Millisecond || len(hits) != 24 {
				t.Fatalf("%s 50: request %d of %d came after %s", flag, i, len(hits), after)
			}
		}
	}
}

func TestFetchKeepsToItsWorkers(t *testing.T) {
	t.Parallel()
	for _, flags := range [][]string{{"--host-workers", "3"}, {"--host-workers", "9", "--workers", "3"}} {
		release := make(chan struct{})
		r := newFetchRig(t, holdPages(release))
		p := r.fetch(r.list(fetchPaths("/held%d", 30)...), flags...).start()
		eventually(t, "three requests", func() bool { return len(r.Hits()) >= 3 })
		close(release)
		if p.exits(0); r.PeakConns() != 3 {
			t.Errorf("%v: %d connections", flags, r.PeakConns())
		}
	}
}

func TestFetchCountsFailuresByKind(t *testing.T) {
	t.Parallel()
	r := newFetchRig(t, site.Pages)
	list := r.list("/a", "/status/404", "/status/410", "/bytes/101", "/private/a", "/moved/private/b", "/moved/moved/c") + "N/A\n"
	p := r.fetch(list, "--ignore-robots=false", "--max-size", "100", "--max-redirects", "1", "--progress", "always").exits(3)
	r.expectSaved(r.expectReport(p.stdout.String(), "/a ok", "/status/404 failed http", "/status/410 failed http",
		"/bytes/101 failed too-large", "/private/a blocked robots", "/moved/private/b blocked robots",
		"/moved/moved/c failed redirects", "N/A invalid scheme"))
	p.says("2 URLs failed (http)", "2 URLs blocked (robots)", "1 URL failed (too-large)", "hint: raise --max-size",
		"--max-redirects", "--ignore-robots", "1 ok (34B), 4 failed, 2 blocked")
}

func TestFetchRefusesLoopbackByDefault(t *testing.T) {
	t.Parallel()
	r := newFetchRig(t, site.Pages)
	p := urlsieve(t, r.dir, "fetch").reading(r.list("/a")).exits(0)
	r.expectReport(p.stdout.String(), "/a blocked private")
	if p.says("--allow-private"); r.PeakConns() != 0 {
		t.Error("it connected")
	}
}

func TestFetchAnswersRepeatsFromTheFirstDownload(t *testing.T) {
	t.Parallel()
	release := make(chan struct{})
	r := newFetchRig(t, holdPages(release))
	p := r.fetch("", "--all-rows")
	input := openInput(t, p)
	fmt.Fprint(input, r.list("/held", "/held#waits", "/status/404"))
	eventually(t, "the 404", func() bool { return strings.Contains(p.stdout.String(), "failed") })
	close(release)
	fmt.Fprint(input, r.list("/status/404#later"))
	input.Close()
	rows := r.expectReport(p.exits(3).stdout.String(), "/held ok", "/held#waits duplicate", "/status/404 failed http", "/status/404#later duplicate http")
	r.expectRequests("/held", "/status/404")
	r.expectSaved(rows)
	for _, row := range rows {
		if strings.Contains(row["url"], "/held") && (row["fetch_size"] != "32" || row["fetch_path"] == "") {
			t.Errorf("got %v", row)
		}
	}
}

func TestFetchReportsJSONLines(t *testing.T) {
	t.Parallel()
	r := newFetchRig(t, site.Pages)
	p := r.fetch(`{"n":[1],"url":"`+r.URL+`/moved/a"}`+"\n", "--no-save").exits(0)
	var row struct {
		N        []int
		Status   int     `json:"fetch_status"`
		FinalURL string  `json:"fetch_final_url"`
		Path     *string `json:"fetch_path"`
	}
	if err := json.Unmarshal([]byte(p.stdout.String()), &row); err != nil || len(row.N) != 1 || row.Status != 200 || row.FinalURL != r.URL+"/a" || row.Path != nil {
		t.Errorf("%v: %s", err, &p.stdout)
	}
	if made, _ := os.ReadDir(r.dir); len(made) > 0 {
		t.Errorf("--no-save made %v", made)
	}
}

func TestFetchSendsHeadersToTheListedOriginOnly(t *testing.T) {
	t.Parallel()
	echo := func(w http.ResponseWriter, r *http.Request) {
		if to := r.URL.Query().Get("to"); to != "" {
			http.Redirect(w, r, to, http.StatusFound)
			return
		}
		fmt.Fprint(w, r.Header["X-Key"], r.Header["X-Empty"] != nil, r.Header["Accept"], " ", r.UserAgent())
	}
	r, other := newFetchRig(t, echo), newFetchRig(t, echo)
	writeFile(t, r.path("headers"), "x-key: 2\r\n\r\nX-Empty;\r\n")
	p := r.fetch(r.list("/", "/?to="+other.URL), "-H", "X-Key: 1, one", "-H", "@headers", "-H", "accept:", "--user-agent", "bot/1").exits(0)
	want := map[string]string{r.URL + "/": "[1, one 2] true [] bot/1", other.URL + "/": "[] false [*/*] bot/1"}
	for _, row := range r.expectReport(p.stdout.String(), "/ ok", "/?to="+other.URL+" ok") {
		if got := readFile(t, r.path("downloads/"+row["fetch_path"])); got != want[row["fetch_final_url"]] {
			t.Errorf("%s got %s", row["fetch_final_url"], got)
		}
	}
}

func TestFetchChecksCertificates(t *testing.T) {
	t.Parallel()
	server := httptest.NewUnstartedServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Content-Type", r.Proto)
	}))
	server.EnableHTTP2, server.Config.ErrorLog = true, log.New(io.Discard, "", 0)
	server.StartTLS()
	defer server.Close()
	r := &fetchRig{Site: &site.Site{URL: server.URL}, t: t, dir: t.TempDir()}
	writeFile(t, r.path("ca.pem"), string(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: server.Certificate().Raw})))

	p := r.fetch(r.list("/")).exits(3)
	r.expectReport(p.stdout.String(), "/ failed tls")
	p.says("--cacert")
	for _, flag := range []string{"--cacert=ca.pem", "--insecure"} {
		if report := r.fetch(r.list("/"), flag).exits(0).stdout.String(); !strings.Contains(report, ",HTTP/2.0,") {
			t.Errorf("%s: %s", flag, report)
		}
	}
}

func TestFetchChoosesItsProxy(t *testing.T) {
	t.Parallel()
	r := newFetchRig(t, site.Pages)
	proxy := newFetchRig(t, func(w http.ResponseWriter, r *http.Request) {
		if r.Header.Get("Proxy-Authorization") != "Basic dTpw" {
			w.WriteHeader(http.StatusProxyAuthRequired)
		}
	})
	address, url := strings.Replace(proxy.URL, "//", "//u:p@", 1), fmt.Sprintf("http://site.localhost:%d/a", r.Port)
	for _, c := range []struct {
		env, flags []string
		proxied    bool
	}{
		{nil, []string{"--proxy", address}, true},
		{nil, []string{"--proxy", strings.TrimPrefix(address, "http://")}, true},
		{[]string{"http_proxy=" + address}, nil, true},
		{[]string{"ALL_PROXY=" + address}, nil, true},
		{[]string{"https_proxy=" + address}, nil, false},
		{[]string{"http_proxy=" + address, "no_proxy=site.localhost"}, nil, false},
		{[]string{"http_proxy=" + address}, []string{"--proxy", ""}, false},
	} {
		p := r.fetch(url+"\n", c.flags...)
		p.Env = slices.Concat(os.Environ(), c.env)
		if p.exits(0); c.proxied {
			proxy.expectRequests(url)
		} else {
			r.expectRequests("/a")
		}
	}
}

func TestFetchThroughSOCKS(t *testing.T) {
	t.Parallel()
	r := newFetchRig(t, site.Pages)
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer listener.Close()
	p := r.fetch(r.list("/a"), "--proxy", "socks5://"+listener.Addr().String()).start()
	conn, err := listener.Accept()
	if err != nil {
		t.Fatal(err)
	}
	defer conn.Close()
	for _, step := range []struct{ want, reply string }{ // RFC 1928
		{"\x05\x01\x00", "\x05\x00"},
		{"\x05\x01\x00\x01\x7f\x00\x00\x01" + string([]byte{byte(r.Port >> 8), byte(r.Port)}), "\x05\x00\x00\x01\x00\x00\x00\x00\x00\x00"},
		{"GET /a HTTP/1.1\r\n", "HTTP/1.1 204 No Content\r\n\r\n"},
	} {
		got := make([]byte, len(step.want))
		if _, err := io.ReadFull(conn, got); string(got) != step.want {
			t.Fatalf("got %q (%v), want %q", got, err, step.want)
		}
		fmt.Fprint(conn, step.reply)
	}
	r.expectReport(p.exits(0).stdout.String(), "/a ok")
	r.expectRequests()
}

func TestFetchNamesFilesSafely(t *testing.T) {
	t.Parallel()
	r := newFetchRig(t, site.Pages)
	list := r.list("/"+strings.Repeat("n", 300), "/"+strings.Repeat("é", 300), "/a/..", "/..%2F..%2Fout", `/%2e%2e%5Cout`, "/%00.", "/-rf")
	rows := r.rows(r.fetch(list, "--layout", "host").exits(0).stdout.String())
	r.expectSaved(rows)
	safe := regexp.MustCompile(`^127\.0\.0\.1/[\pL_]{1,80}-[0-9a-f]{32}\.html$`)
	for _, row := range rows {
		if !safe.MatchString(row["fetch_path"]) || len(rows) != 7 {
			t.Errorf("one of %d is saved as %q", len(rows), row["fetch_path"])
		}
	}
}
