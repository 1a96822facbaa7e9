// Sites measures what the settings for keys cost a run: a large file of --sites, and the rule site-ids.
package main

import (
	"errors"
	"fmt"
	"log"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/urlsieve/urlsieve/internal/dev/bench/dataset"
	"github.com/urlsieve/urlsieve/internal/dev/bench/measure"
)

const sites, rounds = 100_000, 15

func main() {
	log.SetFlags(0)
	if len(os.Args) != 2 {
		log.Fatal("usage: sites BINARY")
	}
	scratch := filepath.Join(measure.Dir(), "sites-scratch")
	if err := errors.Join(os.MkdirAll(scratch, 0o777), run(os.Args[1], scratch), os.RemoveAll(scratch)); err != nil {
		log.Fatal(err)
	}
}

func run(binary, scratch string) error {
	input, err := dataset.File(measure.Dir(), dataset.Narrow, dataset.Rows)
	if err != nil {
		return err
	}
	urlsieve := func(args ...string) measure.Command {
		return measure.Command{Args: append([]string{binary, "-q"}, args...)}
	}
	list := urlsieve("--max-per", "host=1", "--limit", fmt.Sprint(sites), "--emit", "host", input)
	list.Stdout = filepath.Join(scratch, "hosts.txt")
	if _, err := measure.Run(list); err != nil {
		return err
	}
	text, err := os.ReadFile(list.Stdout)
	if err != nil {
		return err
	}
	hosts := strings.Fields(string(text))
	absent, present, one := filepath.Join(scratch, "absent.toml"), filepath.Join(scratch, "present.toml"), filepath.Join(scratch, "one.txt")
	write := func(path, params string) error {
		return dataset.WriteLines(path, len(hosts), func(i int) string { return fmt.Sprintf("[%q]\ndrop-param = [%s]", hosts[i], params) })
	}
	if err := errors.Join(write(absent, `"ref", "from"`), write(present, `"ref", "sort"`), os.WriteFile(one, []byte("https://example.com/\n"), 0o666)); err != nil {
		return err
	}
	results, err := measure.Compare(rounds,
		urlsieve(input), urlsieve("--sites", absent, one), urlsieve("--sites", absent, input), urlsieve("--sites", present, input),
		urlsieve("--normalize", "loose", "--disable", "site-ids", input), urlsieve("--normalize", "loose", input))
	if err != nil {
		return err
	}
	plain, load := results[0], results[1].Wall
	row := func(label string, r measure.Result, less time.Duration, base measure.Result) {
		fmt.Printf("| %s | %.2f | %.2f | %.0f |\n", label, (r.Wall - less).Seconds(), (r.Wall-less).Seconds()/base.Wall.Seconds(), r.PeakMiB)
	}
	fmt.Print("| 10M rows | Seconds | To the run without | Peak MiB |\n|---|--:|--:|--:|\n")
	row("a plain run", plain, 0, plain)
	row("loading 100,000 of its hosts as `--sites`", results[1], 0, plain)
	row("with parameters that no row has; less the loading", results[2], load, plain)
	row("with one of the eight that the rows have; less the loading", results[3], load, plain)
	row("`loose` without `site-ids`", results[4], 0, results[4])
	row("`loose`", results[5], 0, results[4])
	return nil
}
