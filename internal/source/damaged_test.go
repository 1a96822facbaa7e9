package source_test

import (
	"bytes"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/urlsieve/urlsieve/internal/format"
	"github.com/urlsieve/urlsieve/internal/hint"
	"github.com/urlsieve/urlsieve/internal/source"
)

func unpackFile(t *testing.T, name string, content []byte) (string, error) {
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, content, 0o600); err != nil {
		t.Fatal(err)
	}
	_, text, err := contents(must(source.NewList([]string{path}, nil, source.Config{IsBinary: format.IsBinary})))
	return text, err
}

func TestAFileWithADamagedStartIsNoText(t *testing.T) {
	packed, oneZip := archives(), zipped(t, zipWriters["stored"], "a", manyURLs(500))
	parquet := []byte("PAR1\x15\x04" + archivedText + "\x10\x00\x00\x00PAR1")
	for name, content := range map[string][]byte{
		"a.zip": oneZip, "zip": oneZip, "cut.zip": oneZip[:200], "a.parquet": parquet, "parquet": parquet,
		"a.gz": packed["gzip"], "a.XZ": packed["xz"], "a.zst": packed["zstd"], "a.bz2": packed["bzip2"],
	} {
		for _, damage := range []string{"Q", "\x00\x00\x00\x00\x00\x00\x00\x00"} {
			if text, err := unpackFile(t, name, append([]byte(damage), content[len(damage):]...)); text != "" || hint.Of(err) == "" {
				t.Errorf("%s, %q: got %.20q, %v", name, damage, text, err)
			}
		}
	}
}

func TestASelfExtractingZipIsNoText(t *testing.T) {
	for _, stub := range []string{"MZ\x90\x00\x03" + strings.Repeat("x", 9000), "\x7fELF", "#!/bin/sh\nunzip $0; exit\n"} {
		_, err := unpack(slices.Concat([]byte(stub), zipped(t, deflated, "a", archivedText)))
		if !strings.Contains(hint.Of(err), "unzip -p") {
			t.Errorf("%.9q: got %v", stub, err)
		}
	}
}

func TestTextMayHaveTheNameOfAnArchive(t *testing.T) {
	for content, want := range map[string]string{"MZ,\x1b[0m\r\n": "MZ,\x1b[0m\r\n", "\xff\xfea\x00b\x00c\x00": "abc", "M\x00Z\x00": "MZ"} {
		if text, err := unpackFile(t, "sitemap.xml.gz", []byte(content)); err != nil || text != want {
			t.Errorf("%q: got %q, %v", content, text, err)
		}
	}
}

func TestParquetWithEncryptedColumnsIsNoText(t *testing.T) {
	list := must(source.NewList([]string{"-"}, bytes.NewReader([]byte("PAR1\x2e\x00\x00\x00secret")), source.Config{IsBinary: format.IsBinary}))
	defer list.Close()
	if input, err := list.Next(); err != nil || input.BinaryStart == nil {
		t.Errorf("got %v", err)
	}
}

// withOldCopy returns a zip whose first member is not in its directory.
func withOldCopy(t *testing.T, write zipWriter) []byte {
	packed := zipped(t, write, "a", "old", "b", "1", "a", "2")
	const entrySize = 46 + len("a")
	first := bytes.Index(packed, []byte("PK\x01\x02"))
	packed = slices.Delete(packed, first, first+entrySize)
	end := packed[len(packed)-22:]
	end[8], end[10], end[12] = 2, 2, end[12]-byte(entrySize)
	return packed
}

func TestAMemberThatTheDirectoryOmitsIsNotTaken(t *testing.T) {
	for how, write := range zipWriters {
		packed := withOldCopy(t, write)
		if _, _, err := piped(bytes.NewBuffer(packed), source.Config{}); err == nil || !strings.Contains(err.Error(), "leaves out a member") {
			t.Errorf("%s, from a pipe: got %v", how, err)
		}
		if text, err := unpackFile(t, "a.zip", slices.Concat(zipped(t, write, "first", "0"), packed)); err != nil || text != "012" {
			t.Errorf("%s, from a file: got %q, %v", how, text, err)
		}
	}
}
