// Package warcpeers holds the WARC files of a real crawl to readers that were written elsewhere. It
// is a module of its own, so that urlsieve does not depend on them.
package warcpeers

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"io"
	"maps"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/nlnwa/gowarc/v3"
)

const page = "<p>A page</p>"

// brotliPage holds page in one uncompressed meta-block.
const brotliPage = "\x0b\x06\x80" + page + "\x03"

func gzipPage() string {
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	_, _ = io.WriteString(w, page)
	w.Close()
	return packed.String()
}

// payloads are what a WARC must hold for each path.
var payloads = map[string]string{
	"/robots.txt": "User-agent: *\nAllow: /\n", "/gzip": gzipPage(), "/brotli": brotliPage, "/chunks": page + page,
	"/moved": "Moved", "/missing": "Missing", "/long-error": strings.Repeat("x", 1<<20), "/empty": "",
	"/etag": page, "/Landing": page, "/odd/./100%25/../a'b": page,
}

func serve(w http.ResponseWriter, r *http.Request) {
	path := r.URL.EscapedPath()
	w.Header().Set("Content-Type", "text/html; charset=utf-8")
	switch path {
	case "/gzip":
		w.Header().Set("Content-Encoding", "gzip")
	case "/brotli":
		w.Header().Set("Content-Encoding", "br")
	case "/chunks":
		w.(http.Flusher).Flush()
	case "/moved":
		w.Header().Set("Location", "/Landing?b=1&a='2'")
		w.WriteHeader(http.StatusFound)
	case "/missing":
		w.WriteHeader(http.StatusNotFound)
	case "/long-error":
		w.WriteHeader(http.StatusForbidden)
		fmt.Fprint(w, "xxx")
	case "/empty":
		w.WriteHeader(http.StatusNoContent)
	case "/etag":
		w.Header().Set("Etag", `"1"`)
		http.ServeContent(w, r, "", time.Time{}, strings.NewReader(page))
		return
	}
	fmt.Fprint(w, payloads[path])
}

// crawl fetches every path twice, over HTTP/1.1 and over HTTP/2, and returns the WARC files.
func crawl(t *testing.T) []string {
	dir := t.TempDir()
	binary := filepath.Join(dir, "urlsieve.exe")
	if out, err := exec.Command("go", "build", "-C", "../../..", "-pgo=off", "-ldflags=-s -w", "-o", binary, ".").CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	plain, secure := httptest.NewServer(http.HandlerFunc(serve)), httptest.NewUnstartedServer(http.HandlerFunc(serve))
	secure.EnableHTTP2 = true
	secure.StartTLS()
	defer plain.Close()
	defer secure.Close()
	var list strings.Builder
	for path := range payloads {
		if path != "/robots.txt" && path != "/Landing" {
			list.WriteString(plain.URL + path + "\n" + secure.URL + path + "\n")
		}
	}
	for range 2 {
		fetch := exec.Command(binary, "fetch", "--allow-private", "--insecure", "--host-rate", "0", "--retries", "0",
			"--layout", "warc", "--pack-size", "15KB", "--state", "state", "--if-changed", "--always", ".")
		fetch.Dir, fetch.Stdin, fetch.Env = dir, strings.NewReader(list.String()), append(os.Environ(), "no_proxy=*")
		if out, _ := fetch.CombinedOutput(); fetch.ProcessState.ExitCode() != 3 || bytes.Count(out, []byte(",ok,")) != 14 {
			t.Fatalf("%s", out)
		}
	}
	files, _ := filepath.Glob(filepath.Join(dir, "downloads", "*.warc.gz"))
	return files
}

func TestPeers(t *testing.T) {
	files := crawl(t)
	t.Run("gowarc", func(t *testing.T) { checkWithGowarc(t, files) })
	t.Run("warcio", func(t *testing.T) { checkWithWarcio(t, files) })
	t.Run("wabac", func(t *testing.T) { checkWithWabac(t, files) })
}

func checkWithGowarc(t *testing.T, files []string) {
	headers, kinds := map[string]*gowarc.WarcFields{}, map[string]int{}
	for _, file := range files {
		reader, err := gowarc.NewWarcFileReader(file, 0, gowarc.WithStrictValidation(), gowarc.WithBlockErrorPolicy(gowarc.ErrFail))
		if err != nil {
			t.Fatal(err)
		}
		for found, err := range reader.Records() {
			if err != nil || len(found.Validation) > 0 {
				t.Fatalf("%s at %d: %v %v", file, found.Offset, err, found.Validation)
			}
			record, header := found.WarcRecord, found.WarcRecord.WarcHeader()
			if flaws, err := record.ValidateDigest(); err != nil || len(flaws) > 0 || !header.Has(gowarc.WarcBlockDigest) {
				t.Errorf("%v %v in\n%s", err, flaws, header)
			}
			if record.Version() != gowarc.V1_1 || (found.Offset == 0) != (record.Type() == gowarc.Warcinfo) {
				t.Errorf("at %d is\n%s", found.Offset, header)
			}
			if record.Type() == gowarc.Response {
				checkPayload(t, record)
			}
			headers[header.Get(gowarc.WarcRecordID)] = header
			kinds[strings.TrimSpace(record.Type().String()+" "+header.Get(gowarc.WarcProfile)+" "+header.Get(gowarc.WarcTruncated))]++
			found.Close()
		}
		reader.Close()
	}
	want := map[string]int{
		"warcinfo": len(files), "request": 44, "response": 28, "response  length": 4,
		"revisit " + gowarc.ProfileServerNotModifiedV1_1: 2, "revisit " + gowarc.ProfileIdenticalPayloadDigestV1_1 + " length": 10,
	}
	if !maps.Equal(kinds, want) {
		t.Errorf("the records are %v, want %v", kinds, want)
	}
	for _, header := range headers {
		checkLinks(t, header, headers)
	}
}

// checkPayload reads a response as a client would, by its own headers.
func checkPayload(t *testing.T, record gowarc.WarcRecord) {
	uri := record.WarcHeader().Get(gowarc.WarcTargetURI)
	path, _, _ := strings.Cut("/"+strings.SplitN(uri, "/", 4)[3], "?")
	block := record.Block().(gowarc.HttpResponseBlock)
	reader, err := block.PayloadBytes()
	if err != nil {
		t.Fatal(err)
	}
	payload, err := io.ReadAll(reader)
	head := string(block.ProtocolHeaderBytes())
	length := block.HttpHeader().Get("Content-Length")
	if err != nil || string(payload) != payloads[path] || length != "" && length != fmt.Sprint(len(payload)) ||
		!strings.HasPrefix(head, "HTTP/1.1 ") || strings.Contains(head, "\nTransfer-Encoding") ||
		strings.Contains(head, "\nContent-Encoding") != (path == "/gzip" || path == "/brotli") {
		t.Errorf("%s has %d bytes (%v) under\n%s", uri, len(payload), err, head)
	}
}

// checkLinks follows a record to its partner, and a revisit to its original.
func checkLinks(t *testing.T, header *gowarc.WarcFields, byID map[string]*gowarc.WarcFields) {
	agrees := func(link string, fields map[string]string) {
		other := byID[header.Get(link)]
		for ours, theirs := range fields {
			if other == nil || header.Get(ours) == "" || header.Get(ours) != other.Get(theirs) {
				t.Errorf("by %s, %s does not agree in\n%s", link, ours, header)
			}
		}
	}
	switch header.Get(gowarc.WarcType) {
	case "warcinfo":
		return
	case "revisit":
		agrees(gowarc.WarcRefersTo, map[string]string{
			gowarc.WarcRefersToDate: gowarc.WarcDate, gowarc.WarcRefersToTargetURI: gowarc.WarcTargetURI,
			gowarc.WarcPayloadDigest: gowarc.WarcPayloadDigest,
		})
	}
	agrees(gowarc.WarcConcurrentTo, map[string]string{
		gowarc.WarcRecordID: gowarc.WarcConcurrentTo, gowarc.WarcDate: gowarc.WarcDate,
		gowarc.WarcTargetURI: gowarc.WarcTargetURI, gowarc.WarcIPAddress: gowarc.WarcIPAddress,
	})
}

// checkWithWarcio needs `npm install -g warcio`.
func checkWithWarcio(t *testing.T, files []string) {
	if _, err := exec.LookPath("warcio"); err != nil {
		t.Skip(err)
	}
	out, err := exec.Command("warcio", append([]string{"cdx-index"}, files...)...).Output()
	if err != nil {
		t.Fatal(err)
	}
	theirs := slices.Sorted(strings.Lines(string(out)))
	for _, file := range files {
		want := slices.DeleteFunc(slices.Clone(theirs), func(line string) bool { return !strings.Contains(line, filepath.Base(file)) })
		index, err := os.ReadFile(strings.TrimSuffix(file, ".warc.gz") + ".cdxj")
		if err != nil || len(want) == 0 || string(index) != strings.Join(want, "") {
			t.Errorf("%v: the index is\n%s\nand by warcio\n%s", err, index, strings.Join(want, ""))
		}
	}
}
