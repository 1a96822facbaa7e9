package fetch

import (
	"compress/gzip"
	"fmt"
	"net/http"
	"strings"
	"testing"
)

func pointingPages(w http.ResponseWriter, r *http.Request) {
	const stub = `<html><meta http-equiv=refresh content="0; url=page">`
	w.Header().Set("Content-Type", "text/html")
	switch r.URL.Path {
	case "/header":
		w.Header().Set("Refresh", "5;url=/page")
	case "/unlabelled":
		w.Header()["Content-Type"] = nil
		fmt.Fprint(w, stub)
	case "/packed":
		w.Header().Set("Content-Encoding", "gzip")
		packed := gzip.NewWriter(w)
		fmt.Fprint(packed, stub)
		packed.Close()
	case "/deep/based":
		fmt.Fprint(w, `<base href="/">`, stub)
	case "/gate":
		if len(r.Cookies()) > 0 {
			redirectTo(w, "/page")
			return
		}
		fallthrough
	case "/ticker":
		w.Header().Set("Set-Cookie", "a=1")
		w.Header().Set("Refresh", "1;url="+r.URL.Path+"#top")
	case "/text":
		w.Header().Set("Content-Type", "text/plain")
		fmt.Fprint(w, stub)
	case "/late":
		fmt.Fprint(w, strings.Repeat(" ", 64<<10), stub)
	case "/app":
		w.Header().Set("Refresh", "0;url=app://open")
	case "/loop", "/pool":
		w.Header().Set("Refresh", "0;url="+map[string]string{"/loop": "pool", "/pool": "loop"}[r.URL.Path])
	case "/link":
		w.Header().Set("Link", "<//user:secret@example.com/a>; rel=canonical")
		fallthrough
	default:
		fmt.Fprint(w, `<link rel=canonical href="?a=1&amp;b=é">`)
	}
}

func TestFollowRefresh(t *testing.T) {
	s := serve(t, pointingPages)
	for _, layout := range []Layout{ByHash, WARC} {
		for _, head := range []bool{false, true} {
			tr := loopbackTrial(t)
			if tr.FollowRefresh, tr.Layout, tr.Head = true, layout, head; head {
				tr.Dir = ""
			}
			for from, to := range map[string]string{
				"/header": "/page", "/unlabelled": "/page", "/packed": "/page", "/deep/based": "/page", "/gate": "/page",
				"/ticker": "/ticker", "/text": "/text", "/late": "/late", "/app": "/app",
			} {
				if r := tr.run(t, s.URL+from); r.Outcome != OK || r.FinalURL != s.URL+to || r.Canonical != "" {
					t.Errorf("%s, head %v: got %+v", from, head, r)
				}
			}
			expect(t, tr.run(t, s.URL+"/loop"), "failed redirects")
		}
	}
}

func TestFindCanonical(t *testing.T) {
	s, tr := serve(t, pointingPages), loopbackTrial(t)
	tr.FindCanonical = true
	for page, want := range map[string]string{"/link": "http://example.com/a", "/page": s.URL + "/page?a=1&b=%C3%A9", "/header": ""} {
		if r := tr.run(t, s.URL+page); r.Canonical != want || r.Redirects != 0 {
			t.Errorf("%s: got %+v", page, r)
		}
	}
	late := `<html><meta http-equiv=refresh content="0; url=page">`
	expectBody(t, tr.run(t, s.URL+"/late"), strings.Repeat(" ", 64<<10)+late)
}
