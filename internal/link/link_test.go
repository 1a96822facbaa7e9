package link_test

import (
	"math/rand/v2"
	"net/url"
	"testing"

	"github.com/urlsieve/urlsieve/internal/link"
)

func TestLinksResolveAsInABrowser(t *testing.T) {
	base, err := link.ParseBase(" HTTPS://example.com/a/x/../b/page?q=1#top")
	if err != nil {
		t.Fatal(err)
	}
	for link, want := range map[string]string{
		"":                       "",
		"next":                   "https://example.com/a/b/next",
		"/100%":                  "https://example.com/100%",
		"?p=/../2":               "https://example.com/a/b/page?p=/../2",
		"#end":                   "https://example.com/a/b/page?q=1#end",
		"../../../../up":         "https://example.com/up",
		"%2E%2e/.":               "https://example.com/a/",
		`\c\d`:                   "https://example.com/c/d",
		`/\example.org/e`:        "https://example.org/e",
		"https:same":             "https://example.com/a/b/same",
		"http://example.org/../": "http://example.org/../",
		"mailto:me@example.com":  "mailto:me@example.com",
		"example.org/f":          "https://example.com/a/b/example.org/f",
	} {
		if got := string(base.Append(nil, []byte(" "+link+" "))); got != want {
			t.Errorf("%q: got %q, want %q", link, got, want)
		}
	}
	for _, text := range []string{"", "example.com", "/a", "ftp://example.com/", "https://", "https://a b/"} {
		if _, err := link.ParseBase(text); err == nil {
			t.Errorf("%q is taken for a base", text)
		}
	}
}

func TestPlainLinksResolveAsInNetURL(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	for _, text := range []string{"https://example.com", "http://example.com:81/a/", "https://example.com/a/b?q"} {
		base, _ := link.ParseBase(text)
		theirs, _ := url.Parse(text)
		for range 500 {
			link := []string{"", "/"}[random.IntN(2)]
			for range random.IntN(5) {
				link += []string{"a/", "./", "../", "..b/"}[random.IntN(4)]
			}
			link += []string{"c", ".", "..", "c?d=../e", "c#f"}[random.IntN(5)]
			want, _ := theirs.Parse(link)
			if got := string(base.Append(nil, []byte(link))); got != want.String() {
				t.Fatalf("%q against %q: got %q, want %q", link, text, got, want)
			}
		}
	}
}
