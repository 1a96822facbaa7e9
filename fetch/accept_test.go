package fetch

import (
	"cmp"
	"errors"
	"fmt"
	"net/http"
	"strconv"
	"strings"
	"testing"
)

func TestHeadChecksLinksWithoutBodies(t *testing.T) {
	var asked []string
	simulate(t, func(w http.ResponseWriter, r *http.Request) {
		asked = append(asked, r.Method+r.URL.Path)
		isHEAD := r.Method == http.MethodHead
		switch status, _ := strconv.Atoi(r.URL.Path[1:]); {
		case r.URL.Path == "/gone", isHEAD && status != 0:
			w.WriteHeader(cmp.Or(status, http.StatusNotFound))
		case isHEAD && r.URL.Path == "/hangs-up":
			panic(http.ErrAbortHandler)
		case isHEAD && r.URL.Path == "/misleads":
			redirectTo(w, "/gone")
		default:
			w.Header().Set("Content-Length", fmt.Sprint(int64(2<<30)))
			for err := error(nil); err == nil && !isHEAD; {
				_, err = w.Write(make([]byte, 4<<10))
			}
		}
	}, func(t *testing.T, w *web) {
		w.Head, w.Retries = true, 0
		for path, want := range map[string]string{
			"/sound": "HEAD/sound", "/405": "HEAD/405 GET/405", "/404": "HEAD/404 GET/404", "/500": "HEAD/500 GET/500",
			"/hangs-up": "HEAD/hangs-up GET/hangs-up", "/misleads": "HEAD/misleads HEAD/gone GET/misleads",
		} {
			asked = nil
			pool := w.start(t.Context(), t)
			err := errors.Join(pool.Add(Job{URL: "http://a.test" + path}), pool.Wait())
			_, received := pool.Progress()
			if r := w.order[0]; err != nil || r.Outcome != OK || r.Size != 2<<30 || received > 0 || strings.Join(asked, " ") != want {
				t.Errorf("%s: asked %v, read %d bytes, got %+v, %v", path, asked, received, r, err)
			}
		}
		expect(t, w.run(t, "http://a.test/gone"), "failed http settled")
		w.run(t, "mailto:a@example.com", "tel:+1-555-0100")
		w.expectAll(t, "invalid scheme")
		expect(t, w.run(t, "ftp://example.com/"), "failed scheme settled")
	})
}

func TestAcceptGoesByTheTypeOrElseTheFirstBytes(t *testing.T) {
	const png, html = "\x89PNG\r\n\x1a\n", "<!DOCTYPE html><svg>"
	for _, c := range []struct {
		contentType, body string
		wanted            bool
	}{
		{"Image/JPEG; a=b", png, true},
		{"image/jpeg", html, false},
		{"application/pdf", "", true},
		{"text/html", png, false},
		{"", png + noise(5000), true},
		{"", html, false},
		{"", "", false},
		{"application/octet-stream", "%PDF-1.7", true},
		{"binary/octet-stream", "\x00\x00\x00\x1cftypavif", true},
		{"application/octet-stream", `<?xml version="1.0"?><svg>`, true},
		{"application/octet-stream", "PK\x03\x04", false},
	} {
		simulate(t, func(w http.ResponseWriter, _ *http.Request) {
			w.Header()["Content-Type"] = []string{c.contentType}
			fmt.Fprint(w, c.body)
		}, func(t *testing.T, w *web) {
			w.Accept = []string{"image/*", "application/PDF"}
			for _, w.Dir = range []string{t.TempDir(), ""} {
				w.Head = w.Dir == ""
				r := w.run(t, "http://a.test/a.jpg")
				want := map[bool]string{true: "ok settled", false: "failed type settled"}[c.wanted || w.Head && c.contentType == "image/jpeg"]
				if expect(t, r, want); c.wanted && !w.Head && w.saved(t, r) != c.body || !c.wanted && r.Path != "" {
					t.Errorf("%+v: got %+v", c, r)
				}
			}
		})
	}
	for text, valid := range map[string]bool{"*/*": true, "image/svg+xml": true, "jpg": false, "*/png": false, "image/p*": false, "a/b;q=1": false} {
		if err := CheckMediaRange(text); (err == nil) != valid {
			t.Errorf("%s: %v", text, err)
		}
	}
}

func TestRobotsTags(t *testing.T) {
	for lines, want := range map[string]string{
		"noarchive, NoAI":                   "noai",
		"none":                              "noindex",
		"noimageindex, noaix":               "",
		"otherbot: noarchive, noai":         "",
		"otherbot: noai|noindex":            "noindex",
		"otherbot: noai, URLSieve: noindex": "noindex",
		"max-snippet: 20, noai":             "noai",
		"max-image-preview: none":           "",
		"unavailable_after: Wed, 03 Dec 2025 13:09:53 GMT, noai": "noai",
	} {
		if got := findRobotsTag(strings.Split(lines, "|"), []string{"noai", "noindex"}, "urlsieve/1.0"); got != want {
			t.Errorf("%s: got %q, want %q", lines, got, want)
		}
	}
	tr := loopbackTrial(t)
	tr.RobotsTags = []string{"noai"}
	expect(t, tr.run(t, serve(t, func(w http.ResponseWriter, _ *http.Request) { w.Header().Set("X-Robots-Tag", "noai") }).URL), "blocked robots")
	expectFiles(t, tr.Dir)
}
