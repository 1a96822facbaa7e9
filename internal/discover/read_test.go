package discover

import (
	"errors"
	"os"
	"path/filepath"
	"testing"

	"github.com/urlsieve/urlsieve/fetch"
)

func TestSiteWithTooManySitemapsFailsOnce(t *testing.T) {
	var failures []Failure
	f := New(Config{Failed: func(failure Failure) { failures = append(failures, failure) }})
	f.Fetch.Dir = t.TempDir()
	if err := f.agenda.open(f.Fetch.Dir); err != nil {
		t.Fatal(err)
	}
	defer f.close()
	read := func(site, url string) {
		index := "<sitemapindex><sitemap><loc>1</loc></sitemap><sitemap><loc>1</loc></sitemap><sitemap><loc>2</loc></sitemap></sitemapindex>"
		if err := os.WriteFile(filepath.Join(f.Fetch.Dir, "body"), []byte(index), 0o666); err != nil {
			t.Fatal(err)
		}
		(&reading{Finder: f, lead: lead{site: site, key: url, url: url}, result: &fetch.Result{FinalURL: url, Path: "body"}}).run()
	}
	f.agenda.setSitemaps("large", MaxSitemaps-3)
	for _, folder := range []string{"a", "b", "c"} {
		read("large", "https://example.com/"+folder+"/")
	}
	read("small", "https://example.org/")
	if len(failures) != 1 || failures[0].Source != "https://example.com/b/" || !errors.Is(failures[0].Err, errTooMany) {
		t.Errorf("the failures are %+v", failures)
	}
	if got := f.agenda.waiting.Len(); got != 3+2 {
		t.Errorf("%d sitemaps wait, want 3 of the large site and 2 of the small", got)
	}
}
