// Fleet measures runs of fetch that share one Redis and one list, against a server that it starts on
// loopback and that answers after 50 ms.
//
//	go run ./internal/dev/bench/fleet BINARY
//
// It needs redis-server. Its last part waits for a killed run's lease to lapse, which takes 45 seconds.
package main

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"time"

	"github.com/urlsieve/urlsieve/internal/dev/bench/dataset"
	"github.com/urlsieve/urlsieve/internal/dev/redistest"
	"github.com/urlsieve/urlsieve/internal/dev/site"
)

const (
	urls, hosts = 10_000, 100
	delay       = 50 * time.Millisecond
)

type bench struct {
	binary, list, redis string
	web                 *site.Site
}

func main() {
	if err := run(os.Args[1:]); err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

func run(args []string) error {
	if len(args) != 1 {
		return errors.New("usage: fleet BINARY")
	}
	site.ClearProxies()
	dir, err := os.MkdirTemp("", "urlsieve-fleet-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	server, err := redistest.Launch(dir)
	if err != nil {
		return err
	}
	defer server.Kill()
	b := bench{binary: args[0], list: filepath.Join(dir, "urls.txt"), redis: server.URL()}
	if b.web, err = site.Start(func(http.ResponseWriter, *http.Request) { time.Sleep(delay) }); err != nil {
		return err
	}
	defer b.web.Close()
	err = dataset.WriteLines(b.list, urls, func(i int) string {
		return fmt.Sprintf("http://h%d.localhost:%d/%d", i/(urls/hosts), b.web.Port, i) // urlsieve resolves these itself
	})
	if err != nil {
		return err
	}

	fmt.Printf("%d URLs on %d hosts.\n\n| Runs | Requests | Rows of each | Time | Processor time of the runs |\n|---|---|---|---|---|\n", urls, hosts)
	one, errOne := b.fleet("one", 1, false)
	four, errFour := b.fleet("four", 4, false)
	_, errKilled := b.fleet("four-less-one-killed", 4, true)
	fmt.Printf("\nFour take %.2f of the time of one.\n", four.Seconds()/one.Seconds())
	return cmp.Or(errOne, errFour, errKilled)
}

// fleet checks that every URL has a row once the runs have ended.
func (b bench) fleet(name string, size int, killsOne bool) (time.Duration, error) {
	ctx, stop := context.WithCancel(context.Background())
	defer stop()
	before, began := len(b.web.Hits()), time.Now()
	runs, reports := make([]*exec.Cmd, size), make([]bytes.Buffer, size)
	for i := range runs {
		runs[i] = exec.CommandContext(ctx, b.binary, "fetch", b.list, "--redis", b.redis, "--redis-prefix", name,
			"--allow-private", "--ignore-robots", "--host-rate", "0", "--no-save", "-q")
		runs[i].Stdout, runs[i].Stderr = &reports[i], os.Stderr
		if err := runs[i].Start(); err != nil {
			return 0, err
		}
	}
	if killsOne {
		time.Sleep(urls * delay / 32 / 8) // half way
		_ = runs[0].Process.Kill()
	}
	done, shares := map[string]bool{}, make([]int, size)
	var busy time.Duration
	for i, run := range runs {
		if err := run.Wait(); err != nil && (i > 0 || !killsOne) {
			return 0, err
		}
		busy += run.ProcessState.UserTime() + run.ProcessState.SystemTime()
		for row := range bytes.Lines(reports[i].Bytes()) {
			if url, _, ok := bytes.Cut(row, []byte(",ok,")); ok {
				done[string(url)] = true
				shares[i]++
			}
		}
	}
	took := time.Since(began)
	fmt.Printf("| %s | %d | %v | %.1f s | %.1f s |\n", name, len(b.web.Hits())-before, shares, took.Seconds(), busy.Seconds())
	if len(done) != urls {
		return 0, fmt.Errorf("%s: only %d URLs were done", name, len(done))
	}
	return took, nil
}
