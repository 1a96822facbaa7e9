package e2e

import (
	"crypto/sha256"
	"encoding/csv"
	"fmt"
	"io/fs"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/urlsieve/urlsieve/internal/dev/site"
)

// A fetchRig is a site and a folder for runs of fetch against it.
type fetchRig struct {
	*site.Site
	t       *testing.T
	dir     string
	checked int // hits that expectRequests has seen
}

func newFetchRig(t *testing.T, handler http.HandlerFunc) *fetchRig {
	t.Helper()
	s, err := site.Start(handler)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(s.Close)
	return &fetchRig{Site: s, t: t, dir: t.TempDir()}
}

// fetch prepares a run with no waits, no retries and no robots.txt, unless flags say otherwise.
func (r *fetchRig) fetch(input string, flags ...string) *process {
	args := []string{"fetch", "--allow-private", "--ignore-robots", "--host-rate", "0", "--retries", "0"}
	return urlsieve(r.t, r.dir, append(args, flags...)...).reading(input)
}

// list returns the site's URL for each path, one a line.
func (r *fetchRig) list(paths ...string) string {
	return r.URL + strings.Join(paths, "\n"+r.URL) + "\n"
}

func (r *fetchRig) path(name string) string { return filepath.Join(r.dir, name) }

func fetchPaths(format string, n int) []string {
	paths := make([]string, n)
	for i := range paths {
		paths[i] = fmt.Sprintf(format, i)
	}
	return paths
}

// expectRequests checks the site's log since the last check, in any order.
func (r *fetchRig) expectRequests(want ...string) {
	r.t.Helper()
	var got []string
	for _, hit := range r.Hits()[r.checked:] {
		got = append(got, hit.URI)
	}
	r.checked += len(got)
	if slices.Sort(got); !slices.Equal(got, slices.Sorted(slices.Values(want))) {
		r.t.Errorf("the site was asked for %q, want %q", got, want)
	}
}

// A fetchRow is a row of a report, by column.
type fetchRow map[string]string

// rows parses a CSV report, strictly.
func (r *fetchRig) rows(report string) []fetchRow {
	r.t.Helper()
	table, err := csv.NewReader(strings.NewReader(report)).ReadAll()
	if err != nil || !strings.HasSuffix(report, "\n") {
		r.t.Fatalf("the report is not whole rows: %v\n%s", err, report)
	}
	var rows []fetchRow
	for _, cells := range table[1:] {
		row := fetchRow{}
		for i, name := range table[0] {
			row[name] = cells[i]
		}
		rows = append(rows, row)
	}
	return rows
}

// expectReport checks a report, in any order, against lines such as "/a ok" and "/b failed http".
func (r *fetchRig) expectReport(report string, want ...string) []fetchRow {
	r.t.Helper()
	rows := r.rows(report)
	var got []string
	for _, row := range rows {
		kind, _, _ := strings.Cut(row["fetch_error"], ":")
		got = append(got, strings.TrimSpace(strings.TrimPrefix(row["url"], r.URL)+" "+row["fetch_outcome"]+" "+kind))
	}
	if slices.Sort(got); !slices.Equal(got, slices.Sorted(slices.Values(want))) {
		r.t.Errorf("the report says %q, want %q\n%s", got, want, report)
	}
	return rows
}

// expectSaved checks that downloads/ holds the bodies that rows describe, and no other file.
func (r *fetchRig) expectSaved(rows []fetchRow) {
	r.t.Helper()
	want := map[string]string{}
	for _, row := range rows {
		if row["fetch_path"] != "" {
			want[row["fetch_path"]] = row["fetch_size"] + " " + row["fetch_sha256"]
		}
	}
	folder := os.DirFS(r.path("downloads"))
	err := fs.WalkDir(folder, ".", func(path string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		body, err := fs.ReadFile(folder, path)
		if got := fmt.Sprintf("%d %x", len(body), sha256.Sum256(body)); got != want[path] {
			r.t.Errorf("%s is %q, and by the report %q", path, got, want[path])
		}
		delete(want, path)
		return err
	})
	if err != nil || len(want) > 0 {
		r.t.Errorf("missing files %v; error %v", want, err)
	}
}

// holdPages serves half of each page under /held, and the rest once release is closed.
func holdPages(release <-chan struct{}) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		if !strings.HasPrefix(r.URL.Path, "/held") {
			site.Pages(w, r)
			return
		}
		fmt.Fprint(w, "first half, ")
		w.(http.Flusher).Flush()
		select {
		case <-release:
			fmt.Fprint(w, "second half of ", r.URL.Path)
		case <-r.Context().Done():
		}
	}
}
