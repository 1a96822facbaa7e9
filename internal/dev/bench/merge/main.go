// Merge measures --merge-redirects against a server that it starts on loopback.
//
//	go run ./internal/dev/bench/merge BINARY [requests] [memory]
//
// With no part named, it runs both. It needs Linux and GNU time.
package main

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/urlsieve/urlsieve/internal/dev/bench/dataset"
	"github.com/urlsieve/urlsieve/internal/dev/bench/measure"
	"github.com/urlsieve/urlsieve/internal/dev/site"
)

// A bench is a link shortener and the site that it leads to. Both are names under .localhost, which
// urlsieve resolves to loopback itself.
type bench struct {
	binary, dir  string
	port         int
	pageRequests atomic.Int64
}

func main() {
	if err := run(os.Args[1:]); err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

func run(args []string) (err error) {
	if len(args) == 0 {
		return errors.New("usage: merge BINARY [requests] [memory]")
	}
	site.ClearProxies()
	b := &bench{binary: args[0], dir: filepath.Join(measure.Dir(), fmt.Sprint("merge-", os.Getpid()))}
	if err := os.MkdirAll(b.dir, 0o777); err != nil {
		return err
	}
	defer os.RemoveAll(b.dir)
	server := httptest.NewServer(b)
	defer server.Close()
	b.port = server.Listener.Addr().(*net.TCPAddr).Port
	if len(args) == 1 || slices.Contains(args, "requests") {
		err = b.requests()
	}
	if err == nil && (len(args) == 1 || slices.Contains(args, "memory")) {
		err = b.memory()
	}
	return err
}

func (b *bench) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	if link, page, isLink := strings.Cut(r.URL.Path[1:], "-to-"); isLink {
		w.Header().Set("Location", fmt.Sprintf("http://news.localhost:%d/%s?utm_source=%s", b.port, page, link))
		w.WriteHeader(http.StatusMovedPermanently)
		return
	}
	b.pageRequests.Add(1)
	_, _ = w.Write(site.Page(r.URL.Path))
}

// fetch downloads links that lead to each of the pages once, and to a few of them very often.
func (b *bench) fetch(links, pages int, flags ...string) (measure.Result, error) {
	random, list := rand.New(rand.NewPCG(2, 6)), filepath.Join(b.dir, "links.txt")
	err := dataset.WriteLines(list, links, func(i int) string {
		page := int(float64(pages) * random.Float64() * random.Float64())
		if every := links / pages; i%every == 0 && i/every < pages {
			page = i / every
		}
		return fmt.Sprintf("http://short.localhost:%d/%d-to-%d", b.port, i, page)
	})
	if err != nil {
		return measure.Result{}, err
	}
	b.pageRequests.Store(0)
	command := []string{b.binary, "fetch", list, "--allow-private", "--ignore-robots", "--host-rate", "0", "--host-workers", "16", "--temp-dir", b.dir}
	return measure.Run(measure.Command{Args: append(command, flags...)})
}

func (b *bench) requests() error {
	const links, pages = 20_000, 3_000
	fmt.Printf("%d links to %d pages.\n\n| Flags | Requests for pages | Files | Time |\n|---|---|---|---|\n", links, pages)
	for i, flags := range [][]string{{}, {"--merge-redirects"}, {"--merge-redirects", "--state", filepath.Join(b.dir, "state")}} {
		out := filepath.Join(b.dir, fmt.Sprint("downloads-", i))
		r, err := b.fetch(links, pages, append(flags, "-O", out)...)
		if err != nil {
			return err
		}
		files, _ := filepath.Glob(filepath.Join(out, "??", "*")) // the pattern is sound
		fmt.Printf("| %s | %d | %d | %.1f s |\n", strings.Join(flags[:min(len(flags), 2)], " "), b.pageRequests.Load(), len(files), r.Wall.Seconds())
		if len(flags) > 0 && (b.pageRequests.Load() != pages || len(files) != pages) {
			return errors.New("the pages were not downloaded once each")
		}
	}
	fmt.Println()
	return nil
}

// memory keeps the seen set tiny, so that the peak is all the downloader's.
func (b *bench) memory() error {
	fmt.Print("Peak memory beside the seen set.\n\n| Links | Pages | Requests for pages | Peak memory | Time |\n|---|---|---|---|---|\n")
	for _, links := range []int{100_000, 1_000_000} {
		pages := links * 3 / 20
		r, err := b.fetch(links, pages, "--merge-redirects", "--no-save", "--capacity", "1000")
		if err != nil {
			return err
		}
		fmt.Printf("| %d | %d | %d | %.0f MiB | %.1f s |\n", links, pages, b.pageRequests.Load(), r.PeakMiB, r.Wall.Seconds())
	}
	return nil
}
