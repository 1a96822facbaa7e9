package fetch

import (
	"fmt"
	"math/rand/v2"
	"net/http"
	"regexp"
	"strings"
	"testing"
	"time"
)

func TestRobotsRules(t *testing.T) {
	const all = "User-agent: *\n"
	for _, c := range []struct{ name, text, allowed, disallowed string }{
		{"empty rule", all + "Disallow:", "/ /a", ""},
		{"prefix", all + "Disallow: /shop", "/ /Shop /a/shop", "/shop /shopping /shop/a?b"},
		{"only the root", all + "Disallow: /\nAllow: /$", "/ /robots.txt", "/a /?a"},
		{"longest wins", all + "Allow: /a\nDisallow: /a/b\nAllow: /a/b/c", "/a /a/b/c", "/a/b"},
		{"allow wins a tie", all + "Disallow: /a\nAllow: /a\nDisallow: /a", "/a", ""},
		{"wildcards", all + "Disallow: /*.gif$\nDisallow: /*?sid=", "/a.gif?x /a?id=1", "/a.gif /a.gif.gif /a?sid=1"},
		{"literal marks", all + "Disallow: /a%2Ab\nDisallow: /c$d", "/axb /c", "/a*b /c$d /c%24d"},
		{"escapes", all + "Disallow: /%7Ea\nDisallow: /é\nDisallow: /x%2fy", "/x/y", "/~a /%7ea /%c3%a9 /x%2Fy"},
		{"dot segments", all + "Disallow: /b", "/b/../a", "/a/../b /a/%2e%2e/b /./b"},
		{"own group replaces star", all + "Disallow: /a\nuser-agent: URLSieve/9\ndisallow: /b", "/a", "/b"},
		{"empty own group", all + "Disallow: /\nUser-agent: urlsieve", "/a", ""},
		{"other agents", "User-agent: urlsieve-news\nUser-agent: url\nDisallow: /", "/a", ""},
		{"groups merge", "User-agent: urlsieve\nUser-agent: x\nDisallow: /a\nUser-agent: y\nDisallow: /b\nUser-agent: urlsieve\nDisallow: /c", "/b", "/a /c"},
		{"rule before any group", "Disallow: /a\n" + all + "Disallow: /b", "/a", "/b"},
		{"other records", "User-agent: urlsieve\nSitemap: /s\nUser-agent: x\n<b>\xff\nDisallow: /a", "", "/a"},
		{"mark, CR, comments", "\ufeffUser-agent : * # all\r\tDisallow :\t/a # why\r#Disallow: /b", "/b", "/a"},
	} {
		rules := parseRobots([]byte(c.text), "urlsieve/1.0")
		for want, uris := range map[bool]string{true: c.allowed, false: c.disallowed} {
			for uri := range strings.FieldsSeq(uris) {
				if rules.allows(uri) != want {
					t.Errorf("%s: allows(%q) is %v", c.name, uri, !want)
				}
			}
		}
	}
}

func TestMatchesAgreesWithRegexp(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	draw := func(alphabet string) string {
		s := make([]byte, random.IntN(7))
		for i := range s {
			s[i] = alphabet[random.IntN(len(alphabet))]
		}
		return string(s)
	}
	for range 5000 {
		pattern, path := draw("ab*")+[]string{"", "$"}[random.IntN(2)], draw("ab")
		if want := regexp.MustCompile("^" + strings.ReplaceAll(pattern, "*", ".*")).MatchString(path); matches(pattern, path) != want {
			t.Fatalf("matches(%q, %q) is %v", pattern, path, !want)
		}
	}
}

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
			fmt.Fprint(w, strings.Repeat("\n", maxRobotsSize-len(before)), before, after)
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
		"500":            {status(500), 3, "blocked robots"},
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
				w.expectAll(t, c.want)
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

func TestRobotsCacheIsBoundedInBytes(t *testing.T) {
	o := newOrigins(limits{robotsMemory: 250, tableSize: 50})
	for _, origin := range append(numbered("o%d", 10), "o9") {
		o.setRobots(origin, knownRobots{rules: robotsRules{patterns: strings.Repeat("x", 100)}})
	}
	if o.robotsSize != 200 || o.robots.Len() != 2 || !o.robots.Has("o9") {
		t.Errorf("%d bytes in %d entries", o.robotsSize, o.robots.Len())
	}
}
