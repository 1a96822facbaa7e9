// Filter compares urlsieve with the tools that it replaces, in time, memory and repeats missed.
package main

import (
	"cmp"
	"flag"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"

	"github.com/urlsieve/urlsieve/internal/dev/bench/dataset"
	"github.com/urlsieve/urlsieve/internal/dev/bench/duckdb"
	"github.com/urlsieve/urlsieve/internal/dev/bench/measure"
)

const rounds = 9

// Stand-ins in the arguments of a contender. One that has no inputMark takes the input last.
const inputMark, outputMark = "{input}", "{output}"

type contender struct {
	label  string
	args   []string
	slow   bool // it runs once, into a file
	dedups bool
}

func contenders(binary string, shape dataset.Shape) []contender {
	ours := func(flags string) contender {
		return contender{label: strings.TrimSpace("urlsieve " + flags), args: append([]string{binary, "-q"}, strings.Fields(flags)...), dedups: true}
	}
	all := []contender{
		{label: "cut -d, -f2", args: []string{"cut", "-d,", "-f2"}},
		{label: "wc -l", args: []string{"wc", "-l"}},
		ours(""),
	}
	if shape.IsJSON() {
		return slices.Concat(all, []contender{ours("--threads 1")}, duckDB("read_ndjson('"+inputMark+"')"), polars())
	}
	return slices.Concat(all, []contender{
		ours("--capacity 1M"),
		ours("--threads 1"),
		ours("--capacity 1M --threads 1"),
		{label: "urlsieve normalize", args: []string{binary, "normalize", "-q"}},
		{"mawk -F, '!seen[$2]++'", []string{"mawk", "-F,", "!seen[$2]++"}, true, true},
		{"sort -t, -k2,2 -u", []string{"sort", "-t,", "-k2,2", "-u"}, true, true},
		{"mlr --csv head -n 1 -g url", []string{"mlr", "--csv", "head", "-n", "1", "-g", "url"}, true, true},
		{"plain 1000000", []string{filepath.Join(measure.Dir(), "plain"), "1000000"}, true, true},
	}, duckDB("read_csv('"+inputMark+"', all_varchar = true)"))
}

// duckDB, like polars, returns no contender if it is not installed.
func duckDB(table string) []contender {
	db, err := duckdb.Find()
	if err != nil {
		log.Print(err)
		return nil
	}
	query := "COPY (SELECT DISTINCT ON (url) * FROM " + table + ") TO '" + outputMark + "' (USE_TMP_FILE false)"
	return []contender{{"DuckDB: SELECT DISTINCT ON (url) *", db.Args(query), true, true}}
}

func polars() []contender {
	python := cmp.Or(os.Getenv("URLSIEVE_TEST_PYTHON"), "python3")
	if exec.Command(python, "-c", "import polars").Run() != nil {
		log.Printf("leaving out Polars, which %s lacks: name another Python in URLSIEVE_TEST_PYTHON", python)
		return nil
	}
	script := "import polars; polars.scan_ndjson('" + inputMark + "').unique('url').sink_ndjson('" + outputMark + "')"
	return []contender{{"Polars: unique('url')", []string{python, "-c", script}, true, true}}
}

func (c contender) on(input, output string) []string {
	if !strings.Contains(c.args[len(c.args)-1], inputMark) {
		return append(slices.Clone(c.args), input)
	}
	args := slices.Clone(c.args)
	args[len(args)-1] = strings.NewReplacer(inputMark, input, outputMark, output).Replace(args[len(args)-1])
	return args
}

func main() {
	log.SetFlags(0)
	share := flag.Float64("share", 1, "of the standard number of rows")
	if flag.Parse(); flag.NArg() == 0 {
		log.Fatal("usage: filter [-share 0.1] BINARY [SHAPE...]")
	}
	fmt.Println("| Shape | Command | Seconds | To cut | Peak MiB | Repeats missed |\n|---|---|--:|--:|--:|--:|")
	for _, shape := range []dataset.Shape{dataset.Narrow, dataset.Wide, dataset.JSON, dataset.Prose} {
		if flag.NArg() > 1 && !slices.Contains(flag.Args()[1:], string(shape)) {
			continue
		}
		present := slices.DeleteFunc(contenders(flag.Arg(0), shape), isMissing)
		if err := compare(present, shape, int(*share*float64(shape.Rows()))); err != nil {
			log.Fatal(err)
		}
	}
}

func isMissing(c contender) bool {
	_, err := exec.LookPath(c.args[0])
	if err != nil {
		log.Printf("leaving out %s, which is not installed", c.args[0])
	}
	return err != nil
}

// compare prints a row for each contender. The quick ones come first, and cut before them.
func compare(all []contender, shape dataset.Shape, rows int) error {
	input, err := dataset.File(measure.Dir(), shape, rows)
	if err != nil {
		return err
	}
	var quick []measure.Command
	for _, c := range all {
		if !c.slow {
			quick = append(quick, measure.Command{Args: c.on(input, "")})
		}
	}
	results, err := measure.Compare(rounds, quick...)
	if err != nil {
		return err
	}
	output := filepath.Join(measure.Dir(), "output"+filepath.Ext(input))
	defer os.Remove(output)
	for i, c := range all {
		missed := ""
		if c.dedups {
			command := measure.Command{Args: c.on(input, output)}
			if !strings.Contains(c.args[len(c.args)-1], outputMark) {
				command.Stdout = output
			}
			once, err := measure.Run(command)
			if err != nil {
				return err
			}
			if c.slow {
				results = append(results, once)
			}
			if missed, err = judge(c, input, output); err != nil {
				return err
			}
		}
		r := results[i]
		fmt.Printf("| %s | `%s` | %.2f | %.2f | %.0f | %s |\n", shape, c.label, r.Wall.Seconds(), r.Wall.Seconds()/results[0].Wall.Seconds(), r.PeakMiB, missed)
	}
	return nil
}

// judge holds urlsieve to exact rows in their order. A peer may sort its rows or quote them anew.
func judge(c contender, input, output string) (string, error) {
	if !c.slow {
		missed, err := dataset.Missed(input, output)
		return fmt.Sprint(missed), err
	}
	missed, sound, err := dataset.MissedInAnyOrder(input, output)
	if !sound {
		return "breaks rows", err
	}
	return fmt.Sprint(missed), err
}
