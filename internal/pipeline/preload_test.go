package pipeline_test

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/urlsieve/urlsieve/internal/guess"
	"github.com/urlsieve/urlsieve/internal/rows"
	"github.com/urlsieve/urlsieve/internal/seen"
)

// writeParts writes a file for each part, and numbers the part's lines as that file's.
func writeParts(t *testing.T, parts ...trial) (paths []string) {
	for n, part := range parts {
		line := int64(2)
		for i := range part {
			part[i].line = line
			line += int64(strings.Count(part[i].raw, "\n"))
		}
		paths = append(paths, filepath.Join(t.TempDir(), fmt.Sprint(n, ".csv")))
		if err := os.WriteFile(paths[n], []byte(part.text()), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	return paths
}

// All workers read a regular file at once. A row that is longer than a chunk, and the end of a file,
// void what the others have read ahead.
func TestFilesThatAreReadInParallelKeepTheirRows(t *testing.T) {
	input := newTrial(21, 12_000, 3000)
	for i := 0; i < len(input); i += 97 {
		key := fmt.Sprint("https://example.com/long/", i)
		input[i] = outcome{raw: key + `,"` + strings.Repeat("some\nwords ", i%80) + "\"\n", key: key}
	}
	paths := writeParts(t, input[:5000], input[5000:5001], input[5001:])
	want := input.judged(700)
	for _, chunkSize := range []int{7, 61, 500, 4096, 0} {
		for _, threads := range []int{1, 2, 9} {
			config := newConfig(t, "", 0, seen.Config{Capacity: 700})
			reader, err := guess.NewReader(paths, nil, rows.Options{ChunkSize: chunkSize, MaxRow: 1000})
			if err != nil {
				t.Fatal(err)
			}
			config.Reader, config.Threads = reader, threads
			if got, _, err := collect(t, config); err != nil || !slices.Equal(got, want) {
				t.Fatalf("chunks of %d on %d threads: got %d rows of %d, %v", chunkSize, threads, len(got), len(want), err)
			}
			if done, total := reader.Progress(); done != total {
				t.Errorf("chunks of %d on %d threads: read %d bytes of %d", chunkSize, threads, done, total)
			}
		}
	}
}
