package warcpeers

import (
	"bytes"
	_ "embed"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

//go:embed testdata/replay.mjs
var replayScript string

// checkWithWabac replays each revisit, once from the records alone and once by the index. It needs
// $URLSIEVE_TEST_WABAC, a folder in which npm has installed @webrecorder/wabac and fake-indexeddb.
func checkWithWabac(t *testing.T, files []string) {
	modules := os.Getenv("URLSIEVE_TEST_WABAC")
	if modules == "" {
		t.Skip("URLSIEVE_TEST_WABAC is not set")
	}
	dir := filepath.Dir(files[0])
	join := func(ending string) (all []byte) {
		for _, file := range files {
			content, err := os.ReadFile(strings.TrimSuffix(file, ".warc.gz") + ending)
			if err != nil {
				t.Fatal(err)
			}
			all = append(all, content...)
		}
		if err := os.WriteFile(filepath.Join(dir, "all"+ending), all, 0o666); err != nil {
			t.Fatal(err)
		}
		return all
	}
	join(".warc.gz")
	var urls []string
	for _, match := range regexp.MustCompile(`"url":"([^"]*/(?:etag|Landing[^"]*))","mime":"warc/revisit"`).FindAllSubmatch(join(".cdxj"), -1) {
		urls = append(urls, strings.ReplaceAll(string(match[1]), "'", "%27"))
	}
	server := httptest.NewServer(http.FileServer(http.Dir(dir)))
	defer server.Close()
	for _, source := range []string{"/all.warc.gz", "/all.cdxj"} {
		var log bytes.Buffer
		node := exec.Command("node", append([]string{"--input-type=module", "-e", replayScript, server.URL + source}, urls...)...)
		node.Dir, node.Stderr = modules, &log
		out, err := node.Output()
		if err != nil || string(out) != strings.Repeat("200 text/html; charset=utf-8 "+page+"\n", 4) {
			t.Errorf("%s: %v, and %q replay as\n%s\n%.2000s", source, err, urls, out, &log)
		}
	}
}
