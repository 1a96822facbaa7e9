package parquet_test

import (
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"testing"

	"github.com/urlsieve/urlsieve/internal/dev/bench/duckdb"
	"github.com/urlsieve/urlsieve/internal/rows"
)

// TestDuckDBReadsCopies has DuckDB write a table with each codec, and compare a copy of some of its rows.
func TestDuckDBReadsCopies(t *testing.T) {
	db, err := duckdb.Find()
	if err != nil {
		t.Skip(err)
	}
	dir := t.TempDir()
	codecs := []string{"uncompressed", "snappy", "gzip", "zstd", "brotli", "lz4_raw"}
	statements := []string{fmt.Sprintf(`CREATE TABLE t AS SELECT i, 'https://example.com/' || i AS url, types.* EXCLUDE url,
		if(i %% 7 = 0, NULL, {tags: range(i %% 4), words: MAP {'k' || i %% 5: [i, NULL]}}) AS deep
		FROM range(2500) AS r(i), %s AS types ORDER BY i`, duckdb.Quote(sample("types")))}
	for i, codec := range codecs {
		statements = append(statements, fmt.Sprintf("COPY t TO %s (COMPRESSION %s, PARQUET_VERSION v%d, ROW_GROUP_SIZE 2048, FIELD_IDS 'auto', KV_METADATA {a: 'b'})",
			duckdb.Quote(filepath.Join(dir, codec+".parquet")), codec, 1+i%2))
	}
	must(db.Query(statements...))

	random := rand.New(rand.NewPCG(5, 6))
	checks := "SELECT '' WHERE false"
	for _, codec := range codecs {
		in := must(read(filepath.Join(dir, codec+".parquet"), rows.Options{})).pick(func() int { return random.IntN(2) })
		from, to := duckdb.Quote(in.path), duckdb.Quote(writeFile(t, filepath.Join(dir, codec+"-copy.parquet"), must(in.write())))
		numbers := "-1"
		for _, row := range in.rows {
			numbers += fmt.Sprint(",", row.Line-1)
		}
		differ := func(what, want, got string) {
			checks += fmt.Sprintf(" UNION ALL SELECT '%s in %s' WHERE (SELECT list(a)::TEXT FROM (%s) a) IS DISTINCT FROM (SELECT list(b)::TEXT FROM (%s) b)", what, codec, want, got)
		}
		differ("rows", "SELECT * EXCLUDE file_row_number FROM read_parquet("+from+", file_row_number = true) WHERE file_row_number IN (SELECT unnest(["+numbers+"])) ORDER BY file_row_number", "FROM "+to)
		for what, query := range map[string]string{
			"schema":   "SELECT * EXCLUDE file_name FROM parquet_schema(%s)",
			"metadata": "SELECT key, value FROM parquet_kv_metadata(%s)",
			"codec":    "SELECT DISTINCT compression FROM parquet_metadata(%s)",
		} {
			differ(what, fmt.Sprintf(query, from), fmt.Sprintf(query, to))
		}
		differ("statistics", "SELECT min(url) AS low, max(url) AS high FROM (SELECT url || '' AS url FROM "+to+")",
			"SELECT min(stats_min_value) AS low, max(stats_max_value) AS high FROM parquet_metadata("+to+") WHERE path_in_schema = 'url'")
	}
	if different := must(db.Query(checks)); len(different) > 0 {
		t.Errorf("these differ: %v", different)
	}
}
