package e2e

import (
	"archive/zip"
	"bytes"
	"fmt"
	"io/fs"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/urlsieve/urlsieve/internal/sys/durable"
)

// treeContents maps the path of each file below dir to what it holds.
func treeContents(t *testing.T, dir string) map[string]string {
	t.Helper()
	contents := map[string]string{}
	err := fs.WalkDir(os.DirFS(dir), ".", func(path string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			contents[path] = readFile(t, filepath.Join(dir, path))
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	return contents
}

func TestAKilledTreeEndsAsAnUnbrokenOne(t *testing.T) {
	lines := drawURLs(7, 15_000, 30_000)
	variants := []string{"--state seen --checkpoint 1ms --exact --capacity 2000", "--state seen --duplicates repeats/", "--state seen --checkpoint 1ms --to jsonl", ""}
	forEachCrash(t, variants, func(t *testing.T, random *rand.Rand, flags []string) {
		in, whole, broken := t.TempDir(), t.TempDir(), t.TempDir()
		for i := 0; i < len(lines); i += 1000 {
			folder := filepath.Join(in, fmt.Sprint(i/7000))
			_ = os.Mkdir(folder, 0o777)
			writeFile(t, filepath.Join(folder, fmt.Sprintf("%05d.txt", i)), strings.Join(lines[i:min(i+1000, len(lines))], ""))
		}
		run := func(dir string) *process { return urlsieve(t, dir, append(flags, in, "-o", "out/")...) }
		started := time.Now()
		run(whole).exits(0)
		for span := time.Since(started); !run(broken).start().killWithin(span, random); span = span * 3 / 4 {
			broken = t.TempDir()
		}
		if p := run(broken).exits(0); p.stderr.String() != "" {
			t.Errorf("the rerun said: %s", &p.stderr)
		}
		for _, tree := range []string{"out", "repeats"} {
			if _, err := os.Stat(filepath.Join(whole, tree)); err == nil && !maps.Equal(treeContents(t, filepath.Join(whole, tree)), treeContents(t, filepath.Join(broken, tree))) {
				t.Errorf("%s is not that of an unbroken run", tree)
			}
		}
		if len(flags) > 0 && sieve(t, broken, lines, "--state", "seen") != "" {
			t.Error("the state lacks some URLs")
		}
	})
}

// The sample is what a run leaves when it is killed between placing a.txt and committing its state.
func TestAFileThatWasPlacedBeforeAKillIsReadAgain(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	if err := os.CopyFS(dir, os.DirFS(filepath.Join(root, "testdata", "tree1"))); err != nil {
		t.Fatal(err)
	}
	if err := os.Chtimes(filepath.Join(dir, "out", "a.txt"), time.Time{}, time.Now().Add(time.Second)); err != nil {
		t.Fatal(err)
	}
	urlsieve(t, dir, "in", "--state", "seen", "-o", "out/").exits(0)
	want := map[string]string{"a.txt": "https://example.com/a\n", "b.txt": "https://example.com/b\n"}
	if got := treeContents(t, filepath.Join(dir, "out")); !maps.Equal(got, want) {
		t.Errorf("got %q", got)
	}
}

func TestMembersOfAZipStayInTheirTree(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	var packed bytes.Buffer
	writer := zip.NewWriter(&packed)
	for i, name := range []string{"a/b.txt", "../../up.txt", "picture.png", "/top.txt"} {
		member, _ := writer.Create(name)
		if name == "picture.png" {
			_, _ = member.Write([]byte("\x89PNG\r\n\x1a\n"))
		}
		_, _ = fmt.Fprintf(member, "https://example.com/%d\n", i)
	}
	_ = writer.Close()
	writeFile(t, filepath.Join(dir, "in.zip"), packed.String())
	for range 2 {
		urlsieve(t, dir, "in.zip", "-o", "out/", "--state", "seen", "--bad-files", "skip").exits(0).says("in.zip:picture.png")
		got := treeContents(t, filepath.Join(dir, "out"))
		if !slices.Equal(slices.Sorted(maps.Keys(got)), []string{"in/_../_../up.txt", "in/a/b.txt", "in/top.txt"}) || got["in/top.txt"] != "https://example.com/3\n" {
			t.Errorf("got %q", got)
		}
	}
}

func TestAnInputOfAnotherFolderIsNotPassedOverInSilence(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	for _, day := range []string{"1", "2"} {
		_ = os.Mkdir(filepath.Join(dir, day), 0o777)
		writeFile(t, filepath.Join(dir, day, "part.txt"), "https://example.com/"+day+"\n")
	}
	urlsieve(t, dir, "1", "--state", "seen", "-o", "out/").exits(0)
	if durable.Label(filepath.Join(dir, "out", "part.txt")) == "" {
		t.Skip("no extended attributes here")
	}
	urlsieve(t, dir, "2", "--state", "seen", "-o", "out/").exits(0).says("comes from another file")
	if p := urlsieve(t, dir, "1", "--state", "seen", "-o", "out/").exits(0); p.stderr.String() != "" {
		t.Errorf("the first folder again: %s", &p.stderr)
	}
}

func TestAZipHasRoomForThePagesOfALaterMember(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	const columns = 32
	wide := "url" + strings.Repeat(",c", columns) + "\n"
	for i := range 10 {
		wide += fmt.Sprint("https://example.com/", i, strings.Repeat(fmt.Sprint(",", i, strings.Repeat("x", 90_000)), columns), "\n")
	}
	writeFile(t, filepath.Join(dir, "wide.csv"), wide)
	urlsieve(t, dir, "wide.csv", "--column", "url", "--max-row-size", "8MiB", "-o", "wide.parquet").exits(0)
	var packed bytes.Buffer
	writer := zip.NewWriter(&packed)
	for _, file := range [][2]string{{"a.csv", "url\nhttps://example.com/a\n"}, {"b.parquet", readFile(t, filepath.Join(dir, "wide.parquet"))}} {
		member, _ := writer.Create(file[0])
		_, _ = member.Write([]byte(file[1]))
	}
	_ = writer.Close()
	writeFile(t, filepath.Join(dir, "in.zip"), packed.String())
	urlsieve(t, dir, "in.zip", "--memory", "256MiB", "--to", "jsonl", "--exclude", "/[0-9]").exits(0)
}

func TestPartsHaveAboutTheirSize(t *testing.T) {
	t.Parallel()
	const size = 40_000
	lines := firstLines(drawURLs(8, 30_000, 60_000))
	for _, ending := range []string{".txt", ".txt.gz", ".txt.zst", ".parquet"} {
		dir := t.TempDir()
		sieve(t, dir, lines, "--part-size", fmt.Sprint(size), "-o", "parts/{}"+ending)
		parts := treeContents(t, filepath.Join(dir, "parts"))
		names := slices.Sorted(maps.Keys(parts))
		for _, name := range names[:len(names)-1] {
			if got := len(parts[name]); got < size*2/3 || got > size*4/3 {
				t.Errorf("%s has %d bytes", name, got)
			}
		}
		if len(names) < 2 || sieve(t, dir, nil, "parts", "--emit", "url") != strings.Join(lines, "") {
			t.Errorf("%s: the %d parts do not hold the rows", ending, len(names))
		}
	}
}
