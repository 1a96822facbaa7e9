// Discover measures the reading of a site of 1,000 sitemaps and 5 million pages, which it serves itself.
package main

import (
	"bufio"
	"encoding/json"
	"fmt"
	"log"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strconv"

	"github.com/urlsieve/urlsieve/internal/dev/bench/measure"
)

const (
	sitemaps, pagesEach = 1000, 5000
	repeatsEach         = 50 // of the sitemap before
	memoryMiB           = 128
)

func main() {
	log.SetFlags(0)
	if len(os.Args) != 2 {
		log.Fatal("usage: discover BINARY")
	}
	if err := run(os.Args[1]); err != nil {
		log.Fatal(err)
	}
}

func run(binary string) error {
	if err := os.MkdirAll(measure.Dir(), 0o777); err != nil {
		return err
	}
	server := httptest.NewServer(site())
	defer server.Close()
	statsPath := filepath.Join(measure.Dir(), "discover.json")
	defer os.Remove(statsPath)
	r, err := measure.Run(measure.Command{Args: []string{
		binary, "discover", server.URL, "--allow-private", "--proxy", "", "--host-rate", "0",
		"--memory", fmt.Sprint(memoryMiB, "MiB"), "--temp-dir", measure.Dir(), "--stats", statsPath,
	}})
	if err != nil {
		return err
	}
	var stats struct{ Unique, Duplicates, Sources int }
	text, err := os.ReadFile(statsPath)
	if err != nil || json.Unmarshal(text, &stats) != nil {
		return fmt.Errorf("cannot read the stats %q: %w", text, err)
	}
	fmt.Printf("| Sources | Pages | Repeats | Seconds | Processor | Peak memory |\n|--:|--:|--:|--:|--:|--:|\n| %d | %d | %d | %.1f | %.1f s | %.0f MiB |\n",
		stats.Sources, stats.Unique, stats.Duplicates, r.Wall.Seconds(), r.Processor.Seconds(), r.PeakMiB)
	if stats.Unique != sitemaps*pagesEach || r.PeakMiB > memoryMiB {
		return fmt.Errorf("want %d pages within %d MiB", sitemaps*pagesEach, memoryMiB)
	}
	return nil
}

func site() http.Handler {
	mux := http.NewServeMux()
	mux.HandleFunc("/robots.txt", func(w http.ResponseWriter, r *http.Request) {
		fmt.Fprintf(w, "Sitemap: http://%s/index.xml\n", r.Host)
	})
	mux.HandleFunc("/index.xml", func(w http.ResponseWriter, r *http.Request) {
		fmt.Fprintln(w, "<sitemapindex>")
		for i := range sitemaps {
			fmt.Fprintf(w, "<sitemap><loc>http://%s/sitemap/%d</loc></sitemap>\n", r.Host, i)
		}
		fmt.Fprintln(w, "</sitemapindex>")
	})
	mux.HandleFunc("/sitemap/{number}", func(w http.ResponseWriter, r *http.Request) {
		number, _ := strconv.Atoi(r.PathValue("number"))
		out := bufio.NewWriterSize(w, 64<<10)
		defer out.Flush()
		fmt.Fprintln(out, `<?xml version="1.0" encoding="UTF-8"?><urlset xmlns="http://www.sitemaps.org/schemas/sitemap/0.9">`)
		for page := max(number*pagesEach-repeatsEach, 0); page < (number+1)*pagesEach; page++ {
			fmt.Fprintf(out, "<url><loc>https://example.com/articles/a-page-with-a-title-%d.html</loc><lastmod>2026-01-05</lastmod></url>\n", page)
		}
		fmt.Fprintln(out, "</urlset>")
	})
	return mux
}
