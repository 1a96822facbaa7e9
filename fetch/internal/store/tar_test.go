package store

import (
	"archive/tar"
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"path"
	"path/filepath"
	"strings"
	"testing"

	"github.com/urlsieve/urlsieve/fetch/internal/target"
)

func TestEndingsGoByTheBytes(t *testing.T) {
	const jpeg = "\xff\xd8\xff\xe0"
	for _, c := range []struct{ label, body, file, member string }{
		{"", "\x80\x04N.", "pkl", "bin"},
		{"application/octet-stream", jpeg, "jpg", "jpg"},
		{"application/octet-stream", jpeg + string(noise(0, maxInMemory)), "jpg", "jpg"},
		{"application/json", `{"a":"é"}`, "json", "body.json"},
		{"application/json", `call({})`, "json", "txt"},
		{"text/plain", strings.Repeat("€", blockSize), "pkl", "txt"},
		{"text/plain", strings.Repeat("a", blockSize) + "caf\xe9", "pkl", "bin"},
	} {
		page := Page{ContentType: c.label}
		page.URL, _ = target.Parse("https://example.com/a.pkl")
		dir := t.TempDir()
		loose, packed := mustOpen(t, Config{Dir: dir}), mustOpen(t, Config{Dir: dir, Layout: Tar})
		file, at := save(t, loose, page, []byte(c.body)), save(t, packed, page, []byte(c.body))
		check(t, loose.Close())
		check(t, packed.Close())
		pack := must(os.Open(filepath.Join(dir, at.Path)))
		_, member, _ := strings.Cut(must(tar.NewReader(io.NewSectionReader(pack, at.Offset, 1<<30)).Next()).Name, ".")
		if pack.Close(); path.Ext(file.Path) != "."+c.file || member != c.member {
			t.Errorf("%q, %.20q: saved as %s and %s", c.label, c.body, file.Path, member)
		}
	}
}

// The sample was left by a run that was killed after the caption of its second download.
func TestPackWithCaptionsIsCutBackToAWholeSample(t *testing.T) {
	dir := t.TempDir()
	check(t, os.CopyFS(dir, os.DirFS("testdata/v2")))
	check(t, mustOpen(t, Config{Dir: dir, Layout: Tar}).Close())
	members := tar.NewReader(bytes.NewReader(must(os.ReadFile(filepath.Join(dir, "00000.tar")))))
	var got string
	for header, err := members.Next(); !errors.Is(err, io.EOF); header, err = members.Next() {
		check(t, err)
		got += fmt.Sprintf("%s %.8s|", path.Ext(header.Name), must(io.ReadAll(members)))
	}
	if got != `.html <p>a cat|.txt a cat|.json {"fetch_|` {
		t.Errorf("got %s", got)
	}
}
