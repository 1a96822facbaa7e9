package store

import (
	"archive/tar"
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
