package main

import (
	"fmt"
	"os"
	"path/filepath"

	"github.com/klauspost/compress/zstd"

	"github.com/urlsieve/urlsieve/internal/dev/bench/dataset"
	"github.com/urlsieve/urlsieve/internal/dev/bench/duckdb"
	"github.com/urlsieve/urlsieve/internal/dev/bench/measure"
)

const (
	shards, shardRows = 16, 20_000
	asText, asParquet = "jsonl.zst", "parquet"
)

func (b bench) shards() error {
	db, err := duckdb.Find()
	if err != nil {
		return err
	}
	text, err := folder(shards, asText, writeShard)
	if err != nil {
		return err
	}
	// DuckDB makes one page of a row group's column, so the groups are as small as those of published corpora.
	columns, err := folder(shards, asParquet, func(number int, path string) error {
		_, err := db.Query(fmt.Sprintf("COPY (FROM %s) TO %s (ROW_GROUP_SIZE 2048)", duckdb.Quote(filepath.Join(text, fileName(number, asText))), duckdb.Quote(path)))
		return err
	})
	if err != nil {
		return err
	}
	fmt.Printf("| %d shards of %d documents | urlsieve, seconds | Peak MiB | DuckDB, seconds | Peak MiB | Ratio of times |\n|---|--:|--:|--:|--:|--:|\n", shards, shardRows)
	if err := b.besideDuckDB(db, text, asText); err != nil {
		return err
	}
	return b.besideDuckDB(db, columns, asParquet)
}

func writeShard(number int, path string) error {
	encoder, err := zstd.NewWriter(nil, zstd.WithWindowSize(2<<20)) // as the program zstd has it
	if err != nil {
		return err
	}
	return os.WriteFile(path, encoder.EncodeAll(dataset.AppendShard(nil, dataset.Prose, number, shardRows), nil), 0o666)
}

func (b bench) besideDuckDB(db duckdb.DB, input, ending string) error {
	tree, single := filepath.Join(b.scratch, ending)+"/", filepath.Join(b.scratch, "duck."+ending)
	filesOf := func(dir string) string { return duckdb.Quote(filepath.Join(dir, "*", "*."+ending)) }
	results, err := measure.Compare(rounds,
		fresh(tree, b.binary, "-q", input, "--memory", "128MiB", "-o", tree),
		fresh(single, db.Args(fmt.Sprintf("COPY (SELECT DISTINCT ON (url) * FROM %s) TO %s", filesOf(input), duckdb.Quote(single)))...))
	if err != nil {
		return err
	}
	const digest = "SELECT count(*), bit_xor(hash(url)) FROM "
	if digests, err := db.Query(digest + filesOf(tree) + " UNION " + digest + duckdb.Quote(single)); err != nil {
		return err
	} else if len(digests) != 1 {
		return fmt.Errorf("urlsieve and DuckDB keep other URLs of the .%s shards: %v", ending, digests)
	}
	ours, theirs := results[0], results[1]
	fmt.Printf("| .%s | %.2f | %.0f | %.2f | %.0f | %.2f |\n", ending, ours.Wall.Seconds(), ours.PeakMiB,
		theirs.Wall.Seconds(), theirs.PeakMiB, ours.Wall.Seconds()/theirs.Wall.Seconds())
	return nil
}
