package main

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"os"
	"path/filepath"

	"github.com/urlsieve/urlsieve/internal/dev/bench/dataset"
	"github.com/urlsieve/urlsieve/internal/dev/bench/measure"
	"github.com/urlsieve/urlsieve/internal/format/parquet"
)

const fewFiles, manyFiles, smallRows = 3000, 30_000, 100

func (b bench) smallFiles() error {
	fmt.Printf("\n| Files of %d rows, with 64 descriptors | urlsieve, seconds | Peak MiB | `cp -r` and a sync | Ratio of times | To %d files |\n|---|--:|--:|--:|--:|--:|\n", smallRows, fewFiles)
	var few measure.Result
	for _, c := range []struct {
		files  int
		ending string
		write  func(int, string) error
	}{{fewFiles, "csv", writeTable}, {manyFiles, "csv", writeTable}, {fewFiles, asParquet, writeParquet}} {
		input, err := folder(c.files, c.ending, c.write)
		if err != nil {
			return err
		}
		output := filepath.Join(b.scratch, "small") + "/"
		limited := func(script string) measure.Command {
			return fresh(output, "sh", "-c", "ulimit -n 64 && "+script, b.binary, input, output)
		}
		results, err := measure.Compare(rounds, limited(`cp -r "$1" "$2" && sync -f "$2"`), limited(`exec "$0" -q "$1" -o "$2"`))
		if err != nil {
			return err
		}
		if written, _ := filepath.Glob(filepath.Join(output, "*", "*."+c.ending)); len(written) != c.files {
			return fmt.Errorf("%d files of %d were written", len(written), c.files)
		}
		theirs, ours := results[0], results[1]
		if c.files == fewFiles {
			few = ours
		}
		fmt.Printf("| %d .%s | %.2f | %.0f | %.2f | %.1f | %.1f |\n", c.files, c.ending, ours.Wall.Seconds(), ours.PeakMiB,
			theirs.Wall.Seconds(), ours.Wall.Seconds()/theirs.Wall.Seconds(), ours.Wall.Seconds()/few.Wall.Seconds())
	}
	return nil
}

func writeTable(number int, path string) error {
	return os.WriteFile(path, dataset.AppendShard(nil, dataset.Narrow, number, smallRows), 0o666)
}

func writeParquet(number int, path string) error {
	records, err := csv.NewReader(bytes.NewReader(dataset.AppendShard(nil, dataset.Narrow, number, smallRows))).ReadAll()
	if err != nil {
		return err
	}
	var file bytes.Buffer
	writer := parquet.NewCellWriter(&file, records[0], nil)
	for _, record := range records[1:] {
		var cells [][]byte
		for _, cell := range record {
			cells = append(cells, []byte(cell))
		}
		if err := writer.Add(cells); err != nil {
			return err
		}
	}
	if err := writer.Finish(); err != nil {
		return err
	}
	return os.WriteFile(path, file.Bytes(), 0o666)
}
