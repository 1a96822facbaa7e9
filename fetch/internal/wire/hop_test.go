package wire

import (
	"fmt"
	"net/http"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/urlsieve/urlsieve/fetch/internal/target"
	"github.com/urlsieve/urlsieve/fetch/internal/task"
	"github.com/urlsieve/urlsieve/internal/dev/site"
)

func TestHopKeepsWhatWasSent(t *testing.T) {
	const head = "HTTP/1.1 200OK\nx-(odd): 1\r\nContent-Encoding: br\r\nTransfer-Encoding: chunked\r\n\r\n"
	s, err := site.Start(func(w http.ResponseWriter, _ *http.Request) {
		conn, _, _ := w.(http.Hijacker).Hijack()
		fmt.Fprint(conn, "HTTP/1.1 100 Continue\r\n\r\n", head, "3\r\nraw\r\n0\r\n\r\n")
		conn.Close()
	})
	if err != nil {
		t.Fatal(err)
	}
	defer s.Close()
	client := NewClient(Config{
		Header: http.Header{"X-Key": {"sesame"}}, AllowPrivate: true, Network: SystemNetwork(), HostWorkers: 1, DNSAnswers: 1,
	})
	defer client.Close()
	job := new(task.Task)
	job.Page.At, _ = target.Parse(strings.Replace(s.URL, "//", "//me:sesame@", 1) + "/a?b")
	call, failed := client.Connect(t.Context(), job)
	if failed != nil {
		t.Fatal(failed)
	}
	defer call.Close()
	hop, failed := call.Send(Ask{})
	if failed != nil {
		t.Fatal(failed)
	}
	var raw strings.Builder
	hop.Tee(&raw)
	hop.Drain(3, time.Minute)
	request := "GET /a?b HTTP/1.1\r\nHost: " + hop.URL.Authority() + "\r\nAccept: */*\r\nAccept-Encoding: gzip\r\nAuthorization: ***\r\nX-Key: ***\r\n\r\n"
	if string(hop.RequestHead()) != request || string(hop.ResponseHead()) != head || raw.String() != "raw" || !hop.Ended() || hop.RemoteIP.String() != "127.0.0.1" {
		t.Errorf("got %q, %q and %q from %v", hop.RequestHead(), hop.ResponseHead(), &raw, hop.RemoteIP)
	}
}

func TestFilenameIn(t *testing.T) {
	for disposition, want := range map[string]string{
		`inline`:                                             "",
		`attachment; filename="a;\"b\".txt"`:                 `a;"b".txt`,
		`attachment; filename=Zoë's report.pdf`:              "Zoë's report.pdf",
		`filename=a.txt`:                                     "a.txt",
		`attachment; filename="C:\dir\a.txt"`:                "a.txt",
		`attachment; filename="../.."`:                       "",
		"attachment; filename=\"caf\xe9\"":                   "café",
		`attachment; filename*=iso-8859-1''caf%E9`:           "café",
		`attachment; filename=a; filename*=UTF-8''%E2%82%AC`: "€",
	} {
		if got := filenameIn(disposition); got != want {
			t.Errorf("%s: got %q, want %q", disposition, got, want)
		}
	}
}

func TestCookiePinsNoQuery(t *testing.T) {
	var before, after runtime.MemStats
	chains := make([]task.Chain, 50)
	runtime.GC()
	runtime.ReadMemStats(&before)
	for i := range chains {
		chains[i].At, _ = target.Parse("http://me@a.test/a/?" + strings.Repeat("x", 200<<10))
		keepCookies(&chains[i], http.Header{"Set-Cookie": {"a=b"}})
		chains[i].At, _ = chains[i].At.Follow("/b")
	}
	runtime.GC()
	runtime.ReadMemStats(&after)
	if held := int64(after.HeapAlloc) - int64(before.HeapAlloc); held > 2<<20 || len(cookiesFor(&chains[0], nil)) > 0 {
		t.Errorf("%d chains hold %d bytes", len(chains), held)
	}
}
