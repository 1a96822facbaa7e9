package crawl

import (
	"crypto/sha256"
	"fmt"
	"strings"
	"testing"

	"github.com/urlsieve/urlsieve/fetch"
)

func TestManyURLsWithOnePageAreNamed(t *testing.T) {
	var l likeness
	const urls = 50_000
	for i := range urls {
		url := fmt.Sprint("http://a.test/item?id=", i)
		r := fetch.Result{URL: url, FinalURL: url, Size: 1, SHA256: sha256.Sum256([]byte(url))}
		switch {
		case i%10 == 0:
			r.Redirects, r.FinalURL, r.SHA256 = 1, fmt.Sprint("http://a.test/login?next=", i), [32]byte{1}
		case i%50 == 1:
			r.SHA256 = [32]byte{2}
		case i%500 == 2:
			r.SHA256 = [32]byte{3}
		case i%10 == 3:
			r.Size, r.SHA256 = 0, sha256.Sum256(nil)
		default:
			r.Redirects, r.FinalURL = 1, strings.Replace(url, "http", "https", 1)
		}
		l.add(&r)
	}
	got := l.groups(urls)
	if len(got) != 2 || got[0] != (Alike{Count: urls / 10, URL: "http://a.test/login"}) || len(l.byBody) > maxCounted ||
		!strings.HasPrefix(got[1].SHA256, "0200") || got[1].Count > urls/50 || got[1].Count < urls/50-urls/maxCounted {
		t.Errorf("got %+v", got)
	}
}
