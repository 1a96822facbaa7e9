package e2e

import (
	"net/http"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/urlsieve/urlsieve/internal/dev/python"
)

func parquetSample(t *testing.T, name string) string {
	return readFile(t, filepath.Join(root, "testdata", "parquet", name+".parquet"))
}

func TestFetchReportsParquetRows(t *testing.T) {
	rig := newFetchRig(t, func(http.ResponseWriter, *http.Request) {})
	input := parquetSample(t, "paths")
	expect := func(report string, starts ...string) {
		t.Helper()
		for _, start := range starts {
			if !strings.Contains("\n"+report, "\n"+start) {
				t.Errorf("no line begins with %s in\n%s", start, report)
			}
		}
	}
	expect(rig.fetch(input, "--base", rig.URL, "--all-rows", "--state", "state").exits(0).stdout.String(),
		"url,input_fetch_status,sizes,fetch_outcome,fetch_status,", `/a,404,"[1,2]",ok,200,`, "/b,301,[],ok,200,", "/a#top,200,,duplicate,")
	rig.expectRequests("/a", "/b")

	const typed = `{"url":"/a","input_fetch_status":404,"sizes":[1,2],"fetch_outcome":"ok","fetch_status":200,`
	rig.fetch(input, "--base", rig.URL, "-o", "report.jsonl").exits(0)
	expect(readFile(t, rig.path("report.jsonl")), typed)
	expect(rig.fetch(input, "--base", rig.URL, "--report", "jsonl").exits(0).stdout.String(), typed)
	expect(urlsieve(t, rig.dir, "state", "export", "state", "-", "--base", rig.URL, "--report", "jsonl").reading(input).exits(0).stdout.String(), typed)
}

func TestParquetSaysWhatMemoryWouldDo(t *testing.T) {
	dir, input := t.TempDir(), parquetSample(t, "links")
	refusal := urlsieve(t, dir, "--memory", "33MiB", "-o", "out.parquet").reading(input).exits(2).says("--memory is too small", "for the pages")
	enough := regexp.MustCompile(`at least (\d+MiB)`).FindStringSubmatch(refusal.stderr.String())
	if enough == nil {
		t.Fatalf("no size in %s", &refusal.stderr)
	}
	urlsieve(t, dir, "--memory", enough[1], "-o", "out.parquet").reading(input).exits(0)
}

func TestDamagedParquetGivesTheRowsBeforeIt(t *testing.T) {
	dir := t.TempDir()
	urlsieve(t, dir, "-o", "plain.parquet").reading(parquetSample(t, "encodings")).exits(0)
	// The copy has checksums, and no compression.
	writeFile(t, filepath.Join(dir, "bad.parquet"), strings.Replace(readFile(t, filepath.Join(dir, "plain.parquet")), "kind 1", "kind 7", 1))
	p := urlsieve(t, dir, "normalize", "plain.parquet", "bad.parquet").exits(1).says(`bad.parquet:1: column "kind": damaged Parquet`, "checksum")
	if lines := strings.Count(p.stdout.String(), "\n"); lines != 301 {
		t.Errorf("%d lines came out, want the header and 300 rows", lines)
	}

	urlsieve(t, dir, "bad.parquet", "--state", "state", "-o", "out.parquet").exits(1).says("bad.parquet:1")
	if got := urlsieve(t, dir, "plain.parquet", "--state", "state", "--emit", "url").exits(0).stdout.String(); strings.Count(got, "\n") != 300 {
		t.Error("a run that failed remembered its URLs")
	}
}

func TestAGuessedParquetColumnIsCheckedToTheEnd(t *testing.T) {
	dir, input := t.TempDir(), parquetSample(t, "alternative")
	for _, flags := range [][]string{{"--emit", "url"}, {"-o", "out.parquet"}, {"--exact", "--capacity", "10"}} {
		urlsieve(t, dir, flags...).reading(input).exits(0).says(`stdin:1102: rows were dropped as repeats though they differ in column "host"`, "--column host")
	}
	if quiet := urlsieve(t, dir, "--column", "host").reading(input).exits(0); quiet.stderr.String() != "" || strings.Count(quiet.stdout.String(), "\n") != 4001 {
		t.Errorf("the cure lost rows, or drew %q", &quiet.stderr)
	}
}

func TestPeersReadParquetTreesAndUnions(t *testing.T) {
	t.Parallel()
	python.With(t, "pyarrow", "pandas", "duckdb")(filepath.Join(root, "testdata", "parquet", "trees.py"), binary, t.TempDir())
}
