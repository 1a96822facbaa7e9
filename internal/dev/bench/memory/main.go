// Memory checks that --memory holds with each compression in and out, and fails if it does not. It
// needs gzip, zstd, bzip2 and xz.
package main

import (
	"fmt"
	"log"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/urlsieve/urlsieve/internal/dev/bench/dataset"
	"github.com/urlsieve/urlsieve/internal/dev/bench/measure"
)

const packedURLs = 400_000 // 21 MB, which fills every window

// packers make the inputs by their ending. zstd and xz get the largest window that every bound allows.
var packers = [][]string{{"", "cat"}, {".gz", "gzip -c"}, {".zst", "zstd -qc --long=23"}, {".bz2", "bzip2 -c"}, {".xz", "xz -c --lzma2=preset=0,dict=8MiB"}}

func main() {
	log.SetFlags(0)
	if len(os.Args) < 2 {
		log.Fatal("usage: memory BINARY [MIB...]")
	}
	bounds := os.Args[2:]
	if len(bounds) == 0 {
		bounds = []string{"36", "48", "64", "256"}
	}
	dir := filepath.Join(measure.Dir(), "memory")
	if err := os.MkdirAll(dir, 0o777); err != nil {
		log.Fatal(err)
	}
	fmt.Println("| `--memory` | Output | plain in | .gz in | .zst in | .bz2 in | .xz in |\n|--:|---|--:|--:|--:|--:|--:|")
	held := true
	for _, bound := range bounds {
		mebibytes, err := strconv.Atoi(bound)
		if err != nil {
			log.Fatal(err)
		}
		for _, out := range []string{".txt", ".gz", ".zst"} {
			fmt.Printf("| %d MiB | %s |", mebibytes, out)
			for _, packer := range packers {
				peak, err := peakOf(os.Args[1], dir, packer, out, mebibytes)
				if err != nil {
					log.Fatal(err)
				}
				fmt.Printf(" %.0f |", peak)
				held = held && peak <= float64(mebibytes)
			}
			fmt.Println()
		}
	}
	if !held {
		log.Fatal("a run took more than its --memory")
	}
}

// peakOf fills the seen set from a plain file of as many URLs as it can hold, and then reads the
// packed file twice.
func peakOf(binary, dir string, packer []string, out string, mebibytes int) (float64, error) {
	filling, err := list(dir, mebibytes<<20/40, "http://a.test/")
	if err != nil {
		return 0, err
	}
	input, err := list(dir, packedURLs, "https://example.com/some/longer/path/of/a/page/")
	if err != nil {
		return 0, err
	}
	packed := input + ".in" + packer[0]
	if _, err := os.Stat(packed); err != nil {
		if _, err := measure.Run(measure.Command{Args: append(strings.Fields(packer[1]), input), Stdout: packed}); err != nil {
			return 0, err
		}
	}
	out = filepath.Join(dir, "out"+out)
	defer os.Remove(out)
	result, err := measure.Run(measure.Command{Args: []string{binary, "-q", fmt.Sprintf("--memory=%dMiB", mebibytes), filling, packed, packed, "-o", out}})
	return result.PeakMiB, err
}

func list(dir string, count int, prefix string) (string, error) {
	path := filepath.Join(dir, fmt.Sprintf("%d.txt", count))
	if _, err := os.Stat(path); err == nil {
		return path, nil
	}
	return path, dataset.WriteLines(path, count, func(i int) string { return prefix + strconv.Itoa(i) })
}
