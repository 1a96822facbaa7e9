// Versus sets a binary beside an older one, on the work whose speed matters most, and checks that both
// write the same bytes. It needs zstd.
package main

import (
	"flag"
	"fmt"
	"hash/crc32"
	"log"
	"os"
	"os/exec"
	"slices"

	"github.com/urlsieve/urlsieve/internal/dev/bench/dataset"
	"github.com/urlsieve/urlsieve/internal/dev/bench/measure"
)

func must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}

func main() {
	log.SetFlags(0)
	rounds := flag.Int("rounds", 7, "runs of each binary on each input")
	share := flag.Float64("share", 1, "of the standard number of rows")
	if flag.Parse(); flag.NArg() != 2 {
		log.Fatal("usage: versus [-rounds 7] [-share 0.1] OLDER NEWER")
	}
	file := func(shape dataset.Shape) string {
		return must(dataset.File(measure.Dir(), shape, int(*share*float64(shape.Rows()))))
	}
	fmt.Println("| Work | Older, seconds | Processor | Newer, seconds | Processor | Time ratio | Processor ratio |\n|---|--:|--:|--:|--:|--:|--:|")
	for _, work := range []struct {
		name string
		args []string
	}{
		{"prose", []string{file(dataset.Prose)}},
		{"prose as .zst", []string{packed(file(dataset.Prose))}},
		{"json", []string{file(dataset.JSON)}},
		{"narrow", []string{file(dataset.Narrow)}},
		{"narrow, `--max-per host=10`", []string{"--max-per", "host=10", file(dataset.Narrow)}},
	} {
		older := measure.Command{Args: slices.Concat([]string{flag.Arg(0), "-q"}, work.args)}
		newer := measure.Command{Args: slices.Concat([]string{flag.Arg(1), "-q"}, work.args)}
		if must(checksum(older)) != must(checksum(newer)) {
			log.Fatalf("%s: the outputs differ", work.name)
		}
		results := must(measure.Compare(*rounds, older, newer))
		was, is := results[0], results[1]
		fmt.Printf("| %s | %.2f | %.2f | %.2f | %.2f | %.2f | %.2f |\n", work.name,
			was.Wall.Seconds(), was.Processor.Seconds(), is.Wall.Seconds(), is.Processor.Seconds(),
			is.Wall.Seconds()/was.Wall.Seconds(), is.Processor.Seconds()/was.Processor.Seconds())
	}
}

// packed returns the path of a copy that zstd has packed, and makes it unless an earlier run did.
func packed(path string) string {
	if _, err := os.Stat(path + ".zst"); err != nil {
		must(measure.Run(measure.Command{Args: []string{"zstd", "-q", "-T0", path}}))
	}
	return path + ".zst"
}

// checksum runs a command once, which also brings its input into the page cache.
func checksum(c measure.Command) (uint32, error) {
	sum := crc32.NewIEEE()
	cmd := exec.Command(c.Args[0], c.Args[1:]...)
	cmd.Stdout, cmd.Stderr = sum, os.Stderr
	err := cmd.Run()
	return sum.Sum32(), err
}
