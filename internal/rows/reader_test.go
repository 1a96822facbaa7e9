package rows_test

import (
	"strings"
	"testing"

	"github.com/urlsieve/urlsieve/internal/dev/rowstest"
	"github.com/urlsieve/urlsieve/internal/guess"
	"github.com/urlsieve/urlsieve/internal/rows"
)

func TestSmallChunksOfShortRowsNeedNoLongBuffer(t *testing.T) {
	const count = 20_000
	list := strings.NewReader(strings.Repeat("https://example.com/a\n", count))
	reader, err := guess.NewReader([]string{"-"}, list, rows.Options{ChunkSize: rows.SmallChunkSize})
	if err != nil {
		t.Fatal(err)
	}
	defer reader.Close()
	all, err := rowstest.ReadAll(reader)
	if err != nil || len(all) != count {
		t.Fatalf("read %d rows, want %d: %v", len(all), count, err)
	}
	if reader.HasLongBuffer() {
		t.Error("the reader made its buffer for long rows")
	}
}
