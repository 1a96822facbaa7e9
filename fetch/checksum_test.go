package fetch

import (
	"crypto/md5"
	"crypto/sha1"
	"crypto/sha256"
	"errors"
	"fmt"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/urlsieve/urlsieve/fetch/internal/resume"
)

func TestOnlyABodyWithItsChecksumIsSaved(t *testing.T) {
	for _, page := range []string{"a page", noise(resume.MinSize + 1)} {
		s := serve(t, func(w http.ResponseWriter, r *http.Request) {
			w.Header().Set("Etag", `"1"`)
			http.ServeContent(w, r, "", time.Time{}, strings.NewReader(page))
		})
		body := []byte(page)
		for _, checksum := range []string{
			fmt.Sprintf("%x", md5.Sum(body)), fmt.Sprintf(" %X", sha1.Sum(body)), fmt.Sprintf("%x", sha256.Sum256(body)),
		} {
			wrong := strings.Repeat("0", len(strings.TrimSpace(checksum)))
			for _, layout := range []Layout{ByHash, WARC, Tar} {
				tr := loopbackTrial(t)
				if tr.Layout = layout; layout == Tar {
					tr.Dir = ""
				}
				for _, bad := range []string{wrong, wrong[2:], "n/a"} {
					expect(t, tr.runJob(t, Job{URL: s.URL, Checksum: bad}), "failed checksum")
				}
				if tr.Dir != "" {
					expectFiles(t, tr.Dir)
				}
				first := tr.runJob(t, Job{URL: s.URL, Checksum: checksum})
				expect(t, first, "ok settled")
				if r := tr.runJob(t, Job{URL: s.URL, Checksum: checksum, Copy: first.Copy()}); r.Status != http.StatusNotModified {
					t.Errorf("a copy that was verified gave %+v", r)
				}
				expect(t, tr.runJob(t, Job{URL: s.URL, Checksum: wrong, Copy: first.Copy()}), "failed checksum")
			}
		}
	}
}

func TestMergedJobsKeepTheirOwnChecksums(t *testing.T) {
	simulate(t, func(w http.ResponseWriter, r *http.Request) {
		if r.URL.Path != "/page" {
			redirectTo(w, "/page")
		}
	}, func(t *testing.T, w *web) {
		w.MergeRedirects = true
		pool := w.start(t.Context(), t)
		right, wrong := fmt.Sprintf("%x", md5.Sum(nil)), strings.Repeat("0", 32)
		checksums := []string{wrong, "", right, wrong, right}
		var err error
		for i, checksum := range checksums {
			err = errors.Join(err, pool.Add(Job{URL: fmt.Sprint("http://a.test/", i), Checksum: checksum}))
		}
		if err := errors.Join(err, pool.Wait()); err != nil {
			t.Fatal(err)
		}
		for i, checksum := range checksums {
			expect(t, w.results[fmt.Sprint("http://a.test/", i)], map[bool]string{true: "failed checksum", false: "ok settled"}[checksum == wrong])
		}
	})
}
