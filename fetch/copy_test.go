package fetch

import (
	"errors"
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// runJob downloads one job.
func (tr *trial) runJob(t *testing.T, job Job) Result {
	t.Helper()
	pool := tr.start(t.Context(), t)
	if err := errors.Join(pool.Add(job), pool.Wait()); err != nil || len(tr.order) != 1 {
		t.Fatalf("%v, with results %v", err, tr.order)
	}
	return tr.order[0]
}

func TestCopyIsFetchedOnlyIfChanged(t *testing.T) {
	const etag, modified = "W/\"caf\xe9\"-gzip", "Sunday, 06-Nov-94 08:49:37 GMT"
	var page, home string
	var honoured bool
	var asked []string
	simulate(t, func(w http.ResponseWriter, r *http.Request) {
		validators := r.Header.Get("If-None-Match") + r.Header.Get("If-Modified-Since")
		asked = append(asked, r.URL.Path+validators)
		switch {
		case r.URL.Path == "/":
			redirectTo(w, home)
		case honoured && validators != "":
			w.WriteHeader(http.StatusNotModified)
		default:
			w.Header()["Etag"], w.Header()["Last-Modified"] = []string{etag}, []string{modified}
			w.Header().Set("Content-Disposition", `attachment; filename="../a b.txt"`)
			fmt.Fprint(w, page)
		}
	}, func(t *testing.T, w *web) {
		w.Dir = t.TempDir()
		var last Result
		step := func(wantAsked string, status int, change Change) {
			t.Helper()
			asked = nil
			last = w.runJob(t, Job{URL: "http://a.test/", Copy: last.Copy()})
			if strings.Join(asked, " ") != wantAsked || last.Status != status || last.Change != change || w.saved(t, last) != page ||
				last.ETag != etag || last.LastModified != modified || last.Filename != "a b.txt" || last.Redirects != 1 ||
				!strings.HasPrefix(last.ContentType, "text/plain") {
				t.Fatalf("asked %q, and got %+v", asked, last)
			}
		}
		page, home, honoured = "one", "/a", true
		step("/ /a", 200, New)
		file := filepath.Join(w.Dir, last.Path)
		before, _ := os.Stat(file)
		step("/ /a"+etag+modified, 304, Same)
		home = "/b"
		step("/ /b", 200, Same)
		if after, _ := os.Stat(file); !os.SameFile(before, after) {
			t.Error("an equal body replaced the file")
		}
		os.Remove(file)
		step("/ /b", 200, Same)
		if err := os.Truncate(file, 1); err != nil {
			t.Fatal(err)
		}
		step("/ /b", 200, Same)
		if err := os.WriteFile(file, []byte("two"), 0o666); err != nil { // as a run does that is then killed
			t.Fatal(err)
		}
		step("/ /b", 200, Same)
		page, honoured = "two", false
		step("/ /b"+etag+modified, 200, Changed)
		expectFiles(t, w.Dir, last.Path)

		w.Dir, honoured = "", true
		if r := w.runJob(t, Job{URL: "http://a.test/", Copy: last.Copy()}); r.Status != 304 || r.SHA256 != last.SHA256 {
			t.Errorf("with nothing saved: %+v", r)
		}
	})
}

func TestWhichNotModifiedIsBelieved(t *testing.T) {
	const early, late = "Sun, 06 Nov 1994 08:49:37 GMT", "Sun, 06 Nov 1994 08:49:39 GMT"
	type headers = map[string]string
	english, german := http.Header{"Accept-Language": {"en"}}, http.Header{"Accept-Language": {"de"}}
	for name, c := range map[string]struct {
		page, notModified headers
		first, later      http.Header
		asked             string // the validators of the second run's requests, and then of the third's
	}{
		"another strong tag":  {page: headers{"Etag": `"a"`}, notModified: headers{"Etag": `"b"`}, asked: `"a"||"a"|`},
		"another weak tag":    {page: headers{"Etag": `W/"a"`}, notModified: headers{"Etag": `W/"b"`}, asked: `W/"a"|W/"b"`},
		"a weakened tag":      {page: headers{"Etag": `W/"a"`}, notModified: headers{"Etag": `"a"`}, asked: `W/"a"|W/"a"`},
		"Apache's tag":        {page: headers{"Etag": `"a-gzip"`}, notModified: headers{"Etag": `"a"`}, asked: `"a-gzip", "a"|"a-gzip", "a"`},
		"a first tag":         {page: headers{"Last-Modified": early}, notModified: headers{"Etag": `"a"`}, asked: early + `|"a"` + early},
		"a later date":        {page: headers{"Last-Modified": early}, notModified: headers{"Last-Modified": late}, asked: early + "|" + late},
		"an earlier date":     {page: headers{"Last-Modified": late}, notModified: headers{"Last-Modified": early}, asked: late + "||" + late + "|"},
		"a date that is Date": {page: headers{"Last-Modified": early, "Date": early}, asked: "|"},
		"that and a tag":      {page: headers{"Last-Modified": early, "Date": early, "Etag": `"a"`}, notModified: headers{"Last-Modified": early}, asked: `"a"|"a"`},
		"the same variant":    {page: headers{"Etag": `"a"`, "Vary": "*"}, first: english, later: english, asked: `"a"|"a"`},
		"another variant":     {page: headers{"Etag": `"a"`, "Vary": "accept-language"}, first: english, later: german, asked: `"a"||"a"`},
		"a header less":       {page: headers{"Etag": `"a"`, "Vary": "Accept-Language"}, first: english, asked: `"a"||"a"`},
		"no matter":           {page: headers{"Etag": `"a"`, "Vary": "Accept-Encoding, Accept"}, first: english, later: german, asked: `"a"|"a"`},
		"a part":              {page: headers{"Etag": `"a"`}, first: http.Header{"Range": {"bytes=0-1"}}, asked: `"a"||"a"`},
		"a part after all":    {page: headers{"Etag": `"a"`}, later: http.Header{"Range": {"bytes=0-1"}}, asked: `"a"||"a"`},
	} {
		var asked []string
		simulate(t, func(w http.ResponseWriter, r *http.Request) {
			validators, sent, status := r.Header.Get("If-None-Match")+r.Header.Get("If-Modified-Since"), c.page, http.StatusOK
			if asked = append(asked, validators); validators != "" {
				sent, status = c.notModified, http.StatusNotModified
			}
			conn, _, _ := w.(http.Hijacker).Hijack() // net/http would drop a 304's Last-Modified
			defer conn.Close()
			head := fmt.Sprintf("HTTP/1.1 %d -\r\nConnection: close\r\nContent-Length: 0\r\n", status)
			for name, value := range sent {
				head += name + ": " + value + "\r\n"
			}
			fmt.Fprint(conn, head+"\r\n")
		}, func(t *testing.T, w *web) {
			var last Result
			for _, w.Header = range []http.Header{c.first, c.later, c.later} {
				last = w.runJob(t, Job{URL: "http://a.test/", Copy: last.Copy()})
				expect(t, last, "ok settled")
			}
			if got := strings.Join(asked[1:], "|"); got != c.asked {
				t.Errorf("%s: asked %s, want %s", name, got, c.asked)
			}
		})
	}
}
