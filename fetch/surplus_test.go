package fetch

import (
	"bufio"
	"crypto/sha256"
	"crypto/tls"
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
)

func paddedPage(path string, size int) string { return path + strings.Repeat(".", size-len(path)) }

// answerAll takes over a connection. It sends what answer returns for each request, and for the one before it.
func answerAll(size int, answer func(path, reply, earlier string) string) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		conn, _, _ := w.(http.Hijacker).Hijack()
		defer conn.Close()
		var err error
		for in, earlier := bufio.NewReader(conn), ""; err == nil; r, err = http.ReadRequest(in) {
			reply := fmt.Sprintf("HTTP/1.1 200 OK\r\nContent-Length: %d\r\n\r\n%s", size, paddedPage(r.URL.Path, size))
			fmt.Fprint(conn, answer(r.URL.Path, reply, earlier))
			earlier = reply
		}
	}
}

func TestAnAnswerTooManyShiftsNoPage(t *testing.T) {
	doubled := func(path, reply, _ string) string { return strings.Repeat(reply, 1+strings.Count(path, "5")) }
	// The second copy is so late that the next request is under way.
	late := func(path, reply, earlier string) string {
		return strings.Repeat(earlier, strings.Count(path, "5")) + reply
	}
	for _, c := range []struct {
		name   string
		size   int
		isTLS  bool
		layout Layout
		answer func(path, reply, earlier string) string
	}{
		{"in the socket", 24_000, false, ByHash, doubled},
		{"in TLS", 7900, true, ByHash, doubled},
		{"late", 100, false, Tar, late},
		{"late", 100, false, WARC, late},
	} {
		tr, home := loopbackTrial(t), ""
		if handler := answerAll(c.size, c.answer); c.isTLS {
			tr, home = serveTLSWith(t, handler, func(s *httptest.Server) { s.TLS = &tls.Config{DynamicRecordSizingDisabled: true} })
		} else {
			home = serve(t, handler).URL
		}
		tr.HostWorkers, tr.Layout = 1, c.layout
		tr.run(t, numbered(home+"/%d", 20)...)
		for _, r := range tr.order {
			if r.SHA256 != sha256.Sum256([]byte(paddedPage(strings.TrimPrefix(r.URL, home), c.size))) {
				t.Errorf("%s: %s holds another page (%v)", c.name, r.URL, r.Err)
			}
		}
		if n := strings.Count(archived(t, tr.Dir), "WARC-Type: response"); c.layout == WARC && n != 20 {
			t.Errorf("the WARC has %d responses", n)
		}
	}
}
