// Generate writes a benchmark file to standard output.
package main

import (
	"flag"
	"log"
	"os"

	"github.com/urlsieve/urlsieve/internal/dev/bench/dataset"
)

func main() {
	shape := flag.String("shape", string(dataset.Narrow), "narrow, wide, json or prose")
	rows := flag.Int("rows", dataset.Rows, "number of rows")
	flag.Parse()
	if err := dataset.Write(os.Stdout, dataset.Shape(*shape), *rows); err != nil {
		log.Fatal(err)
	}
}
