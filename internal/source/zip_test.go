package source_test

import (
	"archive/zip"
	"bytes"
	"hash/crc32"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/urlsieve/urlsieve/internal/dev/rowstest"
	"github.com/urlsieve/urlsieve/internal/hint"
	"github.com/urlsieve/urlsieve/internal/source"
)

// A zipWriter adds a member in one of the ways that tools do.
type zipWriter func(w *zip.Writer, name, text string)

func streamed(method uint16) zipWriter {
	return func(w *zip.Writer, name, text string) {
		_, _ = io.WriteString(must(w.CreateHeader(&zip.FileHeader{Name: name, Method: method})), text)
	}
}

// raw writes sizes in the header, unless the flags ask for a descriptor.
func raw(method, flags uint16, pack func(string) []byte) zipWriter {
	return func(w *zip.Writer, name, text string) {
		packed := pack(text)
		_, _ = must(w.CreateRaw(&zip.FileHeader{
			Name: name, Method: method, Flags: flags, CRC32: crc32.ChecksumIEEE([]byte(text)),
			CompressedSize64: uint64(len(packed)), UncompressedSize64: uint64(len(text)),
		})).Write(packed)
	}
}

func asIs(text string) []byte { return []byte(text) }

var (
	deflated   = streamed(zip.Deflate)
	zipWriters = map[string]zipWriter{"deflated": deflated, "stored": raw(zip.Store, 0, asIs), "stored and streamed": streamed(zip.Store)}
)

// zipped takes names and texts in turn.
func zipped(t testing.TB, write zipWriter, files ...string) []byte {
	var packed bytes.Buffer
	w := zip.NewWriter(&packed)
	for file := range slices.Chunk(files, 2) {
		write(w, file[0], file[1])
	}
	if err := w.Close(); err != nil {
		t.Fatal(err)
	}
	return packed.Bytes()
}

func TestMembersOfAZipAreFiles(t *testing.T) {
	large := manyURLs(5000)
	for how, write := range zipWriters {
		inner := string(zipped(t, write, "inner.txt", archivedText))
		packed := zipped(t, write, "d/", "", "d/a.txt", large, "__MACOSX/d/._a.txt", inner, "empty", "", "d/.DS_Store", "\x00",
			"./b\x1b.gz", string(archives()["gzip"]), "w\\\x81.txt", archivedText)
		if how == "deflated" {
			packed = slices.Concat([]byte("PK00"), bytes.ReplaceAll(packed, []byte("PK\x07\x08"), nil), make([]byte, 100))
		}
		for _, size := range []int{7, 1 << 20} {
			names, text, err := piped(rowstest.Trickle{Reader: bytes.NewReader(packed), Size: size}, source.Config{})
			want := []string{"stdin:d/a.txt", "stdin:empty", "stdin:./b?.gz", "stdin:w/ü.txt"}
			if err != nil || !slices.Equal(names, want) || text != large+archivedText+archivedText {
				t.Errorf("%s: got %q, %d bytes, %v", how, names, len(text), err)
			}
		}
	}
}

func TestTheSecondByteOfACharacterIsNoBackslash(t *testing.T) {
	const table = "\x95\\" // in Shift-JIS
	packed := zipped(t, deflated, table+".csv", "1", "d\\"+table, "2", table+"\\.hidden", "3")
	if text, err := unpack(packed); err != nil || text != "12" {
		t.Errorf("got %q, %v", text, err)
	}
}

func TestOtherMethodsOfAZip(t *testing.T) {
	for method, name := range map[uint16]string{12: "bzip2", 93: "zstd", 95: "xz"} {
		for _, flags := range []uint16{0, 8} {
			one := zipped(t, raw(method, flags, func(string) []byte { return archives()[name] }), "a", archivedText, "b", archivedText)
			if text, err := unpack(slices.Concat(one, one)); err != nil || text != strings.Repeat(archivedText, 4) {
				t.Errorf("%s, flags %d: got %q, %v", name, flags, text, err)
			}
		}
	}
}

func TestMembersAreChosenByPattern(t *testing.T) {
	packed := zipped(t, deflated, "Pages.csv", "1", "d/e/Pages.csv", "2", "a[1].txt", "3", "__MACOSX/._Pages.csv", "4", ".links", "5")
	for patterns, want := range map[string]string{"*.csv": "12", "P*": "12", "d/*": "2", "a[1].txt d/e/Pages.csv": "23", ".links": "5", "*": "123"} {
		if _, text, err := piped(bytes.NewReader(packed), source.Config{Members: strings.Fields(patterns)}); err != nil || text != want {
			t.Errorf("%s: got %q, %v", patterns, text, err)
		}
	}
	_, _, err := piped(bytes.NewReader(packed), source.Config{Members: []string{"P*", "*.tsv"}})
	if !hint.IsUsage(err) || !strings.Contains(err.Error(), `"*.tsv" matches no`) || !strings.Contains(hint.Of(err), ", a[1].txt") {
		t.Errorf("a pattern that matches nothing: got %v", err)
	}
	if _, err := source.NewList(nil, nil, source.Config{Members: []string{"["}}); !hint.IsUsage(err) {
		t.Errorf("a bad pattern: got %v", err)
	}
}

func TestACutOrDamagedZipIsAnError(t *testing.T) {
	for how, write := range zipWriters {
		packed := zipped(t, write, "a", archivedText, "b", archivedText)
		for at := len("PK.."); at < len(packed); at += 2 {
			text, err := unpack(packed[:at])
			if err == nil || !strings.Contains(err.Error(), "the zip archive is cut off") || at > len(packed)/2 && !strings.HasPrefix(text, archivedText) {
				t.Errorf("%s, cut to %d bytes: got %q, %v", how, at, text, err)
			}
			damaged := slices.Clone(packed)
			damaged[at] ^= 'a' ^ '.' // which also hides the first member
			if text, err := unpack(damaged); err == nil && text != archivedText+archivedText {
				t.Errorf("%s, byte %d damaged: got %q", how, at, text)
			}
		}
	}
}

func TestZipsThatAreRefused(t *testing.T) {
	stored := zipWriters["stored"]
	for _, c := range []struct {
		packed        []byte
		message, cure string
	}{
		{zipped(t, deflated, "[Content_Types].xml", "<a/>"), "is a workbook", "CSV"},
		{zipped(t, deflated, "xl/drawings/drawing1.xml", "<a/>"), "is a workbook", "CSV"},
		{zipped(t, stored, "mimetype", "application/vnd.oasis.opendocument.spreadsheet"), "is a workbook", "CSV"},
		{zipped(t, raw(zip.Store, 1, asIs), "a", "x"), "stdin:a: is encrypted", "7z"},
		{zipped(t, raw(9, 0, asIs), "a", "x"), "Deflate64", "unzip -p"},
		{zipped(t, stored, "a.pdf", "%PDF-1.4"), "stdin:a.pdf: is a PDF", "--member"},
		{zipped(t, stored, "a.zip", string(zipped(t, stored, "a", "x"))), "inside an archive", "--member"},
		{append(zipped(t, stored, "a", "x"), archivedText...), "followed by other data", "unzip -p"},
	} {
		if _, err := unpack(c.packed); err == nil || !strings.Contains(err.Error(), c.message) || !strings.Contains(hint.Of(err), c.cure) {
			t.Errorf("want %q: got %v (%s)", c.message, err, hint.Of(err))
		}
	}
}

func TestTooManyMembersAreRefused(t *testing.T) {
	packed := zipped(t, zipWriters["stored"], append([]string{"a", archivedText}, slices.Repeat([]string{"d/", ""}, 100_000)...)...)
	path := filepath.Join(t.TempDir(), "many.zip")
	if err := os.WriteFile(path, packed, 0o600); err != nil {
		t.Fatal(err)
	}
	for path, want := range map[string]string{"-": archivedText, path: ""} { // a file at once
		_, text, err := contents(must(source.NewList([]string{path}, bytes.NewReader(packed), source.Config{})))
		if text != want || err == nil || !strings.Contains(err.Error(), "more than 100000 members") {
			t.Errorf("%s: got %q, %v", path, text, err)
		}
	}
}
