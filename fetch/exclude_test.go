package fetch

import (
	"net/http"
	"testing"
)

func TestRedirectReachesNoExcludedHost(t *testing.T) {
	simulate(t, func(w http.ResponseWriter, r *http.Request) {
		if to := r.URL.Query().Get("to"); to != "" {
			redirectTo(w, to)
		} else if r.Host == "moved.test" && r.URL.Path == "/robots.txt" {
			redirectTo(w, "//no.test/robots.txt")
		}
	}, func(t *testing.T, w *web) {
		w.IgnoreRobots, w.Excludes = false, func(host string) bool { return host == "no.test" }
		r := w.run(t, "http://a.test/?to=//b.test/?to=//NO.test:81/x", "http://moved.test/")
		if expect(t, r, "blocked excluded"); r.FinalURL != "http://no.test:81/x" || len(w.times("no.test")) > 0 {
			t.Errorf("got %+v, and the requests %v", r, w.log)
		}
		expect(t, w.results["http://moved.test/"], "ok settled")
	})
}
