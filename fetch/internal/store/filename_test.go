package store

import (
	"strings"
	"testing"

	"github.com/urlsieve/urlsieve/fetch/internal/target"
)

func TestBodyPath(t *testing.T) {
	const hash = "ab000000000000000000000000000000"
	for _, c := range []struct {
		layout                 Layout
		url, contentType, want string
	}{
		{ByHash, "http://example.com/a.php", "Text/HTML; charset=utf-8", "ab/#.html"},
		{ByHash, "http://example.com/a.Parquet?b.c", "application/octet-stream", "ab/#.parquet"},
		{ByHash, "http://example.com/a", "text/plain", "ab/#.txt"},
		{ByHash, "http://example.com/a.b%2F..", "image/../../x", "ab/#.bin"},
		{ByHost, "http://example.com:81/a/café 1.jpeg", "image/jpeg", "example.com/café_1-#.jpg"},
		{ByHost, "http://example.com/a/", "text/html", "example.com/index-#.html"},
		{ByHost, "http://[::1]/..%2F..%2Fx", "", "__1/______x-#.bin"},
		{ByHost, "http://con.example/-rf", "", "_con.example/_rf-#.bin"},
	} {
		at, _ := target.Parse(c.url)
		if got := BodyPath(c.layout, Page{Key: [16]byte{0xab}, URL: at, ContentType: c.contentType}, nil); got != strings.Replace(c.want, "#", hash, 1) {
			t.Errorf("%s: got %s, want %s", c.url, got, c.want)
		}
	}
}
