package pipeline_test

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/urlsieve/urlsieve/dedup"
	"github.com/urlsieve/urlsieve/internal/choose/caps"
	"github.com/urlsieve/urlsieve/internal/guess"
	"github.com/urlsieve/urlsieve/internal/pipeline"
	"github.com/urlsieve/urlsieve/internal/rows"
	"github.com/urlsieve/urlsieve/internal/seen"
)

// A pausedSet does something between the two readings.
type pausedSet struct {
	seen.Set
	between func()
}

func (s pausedSet) ResolveThrough(ctx context.Context, gate dedup.Gate) (func([]dedup.Verdict) error, error) {
	s.between()
	return s.Set.ResolveThrough(ctx, gate)
}

func numbered(from, to int) string {
	var text strings.Builder
	for i := from; i < to; i++ {
		fmt.Fprintf(&text, "https://example.com/%d\n", i)
	}
	return text.String()
}

// exactRun returns the new rows of the files under an exact set that has room for ten.
func exactRun(t *testing.T, paths []string, config pipeline.Config, between func()) (string, error) {
	config.TempDir = t.TempDir()
	set := must(seen.Open(t.Context(), seen.Config{Capacity: 10, Exact: true, TempDir: config.TempDir}))
	defer set.Close()
	var out strings.Builder
	config.Reader, config.Keys, config.Seen = must(guess.NewReader(paths, nil, rows.Options{ChunkSize: 256})), keys, pausedSet{set, between}
	config.Sinks = []pipeline.Sink{sinkFunc(func(b *pipeline.Batch) error {
		for i, status := range b.Status {
			if status.IsNew() {
				out.Write(b.Raw(i))
			}
		}
		return nil
	})}
	err := pipeline.New(config).Run(t.Context())
	return out.String(), err
}

func TestAFileThatChangesBetweenTheReadings(t *testing.T) {
	first, second := strings.TrimSuffix(numbered(0, 200), "\n"), numbered(100, 300)
	for _, c := range []struct {
		name, first, second string
		rows                int
		failure             string
	}{
		{"at rest", first, second, 300, ""},
		{"both grew, one in its last line", first + "9\n" + numbered(400, 500), second + numbered(500, 600), 300, ""},
		{"one letter", strings.Replace(first, "com/150", "org/150", 1), second, 150, "a.txt:151: another row"},
		{"only a repeat", first, strings.Replace(second, "com/150", "org/150", 1), 200, "b.txt:51: another row"},
		{"a row taken out", numbered(0, 50) + numbered(51, 200), second, 50, "a.txt:51: another row"},
		{"cut short", first, numbered(100, 250), 250, "b.txt now ends sooner"},
		{"removed", first, "", 200, "b.txt"},
	} {
		t.Run(c.name, func(t *testing.T) {
			dir := t.TempDir()
			paths := []string{filepath.Join(dir, "a.txt"), filepath.Join(dir, "b.txt")}
			write := func(texts ...string) {
				for i, text := range texts {
					if check(t, os.WriteFile(paths[i], []byte(text), 0o666)); text == "" {
						check(t, os.Remove(paths[i]))
					}
				}
			}
			write(first, second)
			got, err := exactRun(t, paths, pipeline.Config{}, func() { write(c.first, c.second) })
			if got != numbered(0, c.rows) {
				t.Errorf("got %d rows, want the first %d", strings.Count(got, "\n"), c.rows)
			}
			if message := fmt.Sprint(err); (err == nil) != (c.failure == "") || err != nil && (!strings.Contains(message, c.failure) || !strings.Contains(message, "changed")) {
				t.Errorf("got %v", err)
			}
		})
	}
}

func TestBadInputCountsOnlyBeforeTheLimit(t *testing.T) {
	path := filepath.Join(t.TempDir(), "in.txt")
	check(t, os.WriteFile(path, []byte(numbered(0, 100)+"n/a\n"+numbered(100, 200)), 0o666))
	for _, limit := range []int{5, 100, 101} {
		config := pipeline.Config{FailOnInvalid: true, Caps: caps.New(caps.Options{Limit: int64(limit)})}
		got, err := exactRun(t, []string{path}, config, func() {})
		if got != numbered(0, min(limit, 100)) || (err != nil) != (limit > 100) || err != nil && !strings.Contains(err.Error(), "in.txt:101: no usable URL") {
			t.Errorf("limit %d: got %d rows, %v", limit, strings.Count(got, "\n"), err)
		}
	}
}
