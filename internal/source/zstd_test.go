package source_test

import (
	"bytes"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/urlsieve/urlsieve/internal/source"
)

func TestAnAbandonedArchiveLeavesNothingRunning(t *testing.T) {
	const files = 10
	text, path := manyURLs(100_000), filepath.Join(t.TempDir(), "urls.zst")
	if err := os.WriteFile(path, zstded(text, 1<<20), 0o600); err != nil {
		t.Fatal(err)
	}
	before := runtime.NumGoroutine()
	list := must(source.NewList(slices.Repeat([]string{path}, files), nil, source.Config{}))
	for range files - 1 {
		must(list.Next())
		list.Abandon()
	}
	if _, got, err := contents(list); err != nil || got != text {
		t.Errorf("the last file gave %d bytes of %d, %v", len(got), len(text), err)
	}
	for deadline := time.Now().Add(10 * time.Second); runtime.NumGoroutine() > before; time.Sleep(time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("%d goroutines are left, after %d", runtime.NumGoroutine(), before)
		}
	}
}

func TestAZipGoesOnAfterAnArchiveInItIsRefused(t *testing.T) {
	text := manyURLs(100_000)
	packed := zipped(t, deflated, "a.zst", string(zstded("%PDF-1.7\n"+text, 1<<20)), "b.zst", string(zstded(text, 1<<20)))
	list := must(source.NewList([]string{"-"}, bytes.NewReader(packed), source.Config{}))
	defer list.Close()
	if _, err := list.Next(); err == nil || !strings.Contains(err.Error(), "a.zst") {
		t.Fatalf("the first member gave %v", err)
	}
	if got, err := io.ReadAll(must(list.Next())); err != nil || string(got) != text {
		t.Errorf("the second gave %d bytes of %d, %v", len(got), len(text), err)
	}
}
