// Command redis makes a table in docs/reference/benchmarks.md: urlsieve --redis beside redis-benchmark and the
// local ways to run, on a server that it starts itself.
//
//	go run ./internal/dev/bench/redis [-urls N] [-rounds N] [BINARY]
package main

import (
	"bytes"
	"cmp"
	"context"
	"flag"
	"fmt"
	"log"
	"net"
	"os"
	"path/filepath"
	"strconv"

	"github.com/urlsieve/urlsieve/internal/dev/bench/dataset"
	"github.com/urlsieve/urlsieve/internal/dev/bench/measure"
	"github.com/urlsieve/urlsieve/internal/dev/redistest"
)

func main() {
	log.SetFlags(0)
	urls := flag.Int("urls", 1_000_000, "distinct URLs in the input")
	rounds := flag.Int("rounds", 5, "runs of each command")
	flag.Parse()
	if err := run(cmp.Or(flag.Arg(0), filepath.Join("build", "urlsieve")), *urls, *rounds); err != nil {
		log.Fatal(err)
	}
}

func run(binary string, urls, rounds int) error {
	dir, err := os.MkdirTemp("", "redis")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	input := filepath.Join(dir, "urls.txt")
	article := func(i int) string {
		return fmt.Sprintf("https://www.site-%d.example/articles/2024/story-%d.html", i%200_000, i)
	}
	if err := dataset.WriteLines(input, urls, article); err != nil {
		return err
	}
	server, err := redistest.Launch(dir)
	if err != nil {
		return err
	}
	defer server.Kill()

	rows := plan(binary, input, urls, dir, server)
	var commands []measure.Command
	for _, r := range rows {
		commands = append(commands, r.Command)
	}
	results, err := measure.Compare(rounds, commands...)
	if err != nil {
		return err
	}

	fmt.Printf("%d distinct URLs, medians of %d runs\n\n", urls, rounds)
	fmt.Println("| Run | URLs a second | Of the first row | Peak MiB | Bytes for each URL |\n|---|--:|--:|--:|--:|")
	for i, r := range rows {
		size := ""
		if r.stored != nil {
			total, err := r.stored(r.Command)
			if err != nil {
				return err
			}
			size = fmt.Sprintf("%.0f %s", total/float64(urls), r.place)
		}
		if r.Stdout != "" {
			if err := checkLines(r.Stdout, r.passes); err != nil {
				return fmt.Errorf("%s: %w", r.name, err)
			}
		}
		seconds := results[i].Wall.Seconds()
		fmt.Printf("| %s | %.2fM | %.2f | %.0f | %s |\n", r.name, float64(urls)/seconds/1e6, results[0].Wall.Seconds()/seconds, results[i].PeakMiB, size)
	}
	return nil
}

// A row is one line of the table.
type row struct {
	name string
	measure.Command
	passes int // lines that Stdout must have

	stored func(measure.Command) (float64, error) // the bytes that the command keeps in place
	place  string
}

func plan(binary, input string, urls int, dir string, server *redistest.Server) []row {
	state, count := filepath.Join(dir, "state"), strconv.Itoa(urls)
	sieve := func(output string, before func() error, flags ...string) measure.Command {
		args := append([]string{binary, input, "--capacity", count}, flags...)
		return measure.Command{Args: args, Stdout: filepath.Join(dir, output), Before: before}
	}
	empty := func() error { return server.Client.FlushAll(context.Background()).Err() }
	host, port, _ := net.SplitHostPort(server.Addr)
	set := func(flags ...string) measure.Command {
		args := []string{"redis-benchmark", "-h", host, "-p", port, "-q", "-t", "set", "-P", "256", "-n", count}
		return measure.Command{Args: append(args, flags...), Before: empty}
	}

	inRedis := func(c measure.Command) (float64, error) {
		_, runErr := measure.Run(c)
		full, fullErr := usedMemory(server)
		emptyErr := empty()
		bare, err := usedMemory(server)
		return full - bare, cmp.Or(runErr, fullErr, emptyErr, err)
	}
	inMemory := func(c measure.Command) (float64, error) {
		full, fullErr := measure.Run(c)
		bare, err := measure.Run(sieve("bare", nil, "--capacity", "1"))
		return (full.PeakMiB - bare.PeakMiB) * (1 << 20), cmp.Or(fullErr, err)
	}
	onDisk := func(measure.Command) (float64, error) { return folderSize(state) }

	share := sieve("", nil, "--shard", "1/8")
	share.Stdout = ""
	exact := sieve("exact", func() error { return os.RemoveAll(state) }, "--exact", "--state", state, "--capacity", strconv.Itoa(urls/10+1))
	return []row{
		{name: "`redis-benchmark -t set -P 256`, which sets one key", Command: set()},
		{name: "the same with `-r 1000000000`, which sets new keys", Command: set("-r", "1000000000")},
		{"`--redis`, all new", sieve("new", empty, "--redis", server.URL()), urls, inRedis, "in Redis"},
		{name: "`--redis`, all seen by an earlier run", Command: sieve("seen", nil, "--redis", server.URL())},
		{"`--redis --ttl 7d`, all new", sieve("ttl", empty, "--redis", server.URL(), "--ttl", "7d"), urls, inRedis, "in Redis"},
		{"a local run", sieve("local", nil), urls, inMemory, "in memory"},
		{name: "`--shard 1/8`, counting all the rows it reads", Command: share},
		{"`--exact --state`, with room in memory for a tenth", exact, urls, onDisk, "on disk"},
	}
}

func folderSize(dir string) (size float64, err error) {
	entries, err := os.ReadDir(dir)
	for _, entry := range entries {
		info, err := entry.Info()
		if err != nil {
			return 0, err
		}
		size += float64(info.Size())
	}
	return size, err
}

func checkLines(path string, want int) error {
	text, err := os.ReadFile(path)
	if got := bytes.Count(text, []byte("\n")); err == nil && got != want {
		return fmt.Errorf("%d URLs got through, not %d", got, want)
	}
	return err
}

func usedMemory(server *redistest.Server) (float64, error) {
	info := server.Client.InfoMap(context.Background(), "memory")
	if err := info.Err(); err != nil {
		return 0, err
	}
	return strconv.ParseFloat(info.Item("Memory", "used_memory"), 64)
}
