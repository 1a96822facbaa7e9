package facet

import (
	"bytes"
	"strings"
	"testing"
)

func expect(t *testing.T, f Facet, cases map[string]string) {
	t.Helper()
	for key, want := range cases {
		for range 2 { // the second answer may come from a cache
			if got := string(f.Append([]byte("x"), []byte(key))); got != "x"+want {
				t.Errorf("the %v of %s is %q, want %q", f, key, got[1:], want)
			}
		}
	}
}

func TestHost(t *testing.T) {
	expect(t, Host, map[string]string{
		"https://a.example.com/b":             "a.example.com",
		"http://ann:x@example.com:8080/a@b":   "example.com",
		"https://example.com.:8/":             "example.com",
		"https://example.com@example.org/":    "example.org",
		"ftp://example.com/a":                 "example.com",
		"https://[2001:db8::1]:8443/":         "[2001:db8::1]",
		"https://192.0.2.1/":                  "192.0.2.1",
		"mailto:ann@example.com":              "",
		"HTTP://Bücher.Example./?a=b.example": "xn--bcher-kva.example", // the rest are keys of the level none
		"example.com":                         "example.com",
		"https://0xc0.0.2.0xa/":               "192.0.2.10",
	})
}

func TestDomain(t *testing.T) {
	expect(t, Domain, map[string]string{
		"https://a.b.example.com/":     "example.com",
		"https://www.example.co.uk/":   "example.co.uk",
		"https://a.example.github.io/": "example.github.io",
		"https://a.b.example.ck/":      "b.example.ck",
		"https://a.example.internal/":  "example.internal",
		"https://co.uk/":               "co.uk",
		"http://localhost:8080/":       "localhost",
		"https://192.0.2.1/":           "192.0.2.1",
		"https://[2001:db8::1]/":       "[2001:db8::1]",
		"mailto:ann@example.com":       "",
	})
}

func TestPath(t *testing.T) {
	expect(t, Path, map[string]string{
		"https://example.com/a?b=1":       "https://example.com/a",
		"https://example.com/?b=1#/inbox": "https://example.com/#/inbox",
		"https://example.com/#/a?b=1":     "https://example.com/#/a?b=1",
	})
}

func TestShape(t *testing.T) {
	cases := map[string]string{"https://192.0.2.1:80/7": "https://192.0.2.1:80/{number}", "http://17/": "http://17/", "tel:123": "tel:123"}
	for path, want := range map[string]string{
		"/item/17?id=1":                         "/item/{number}?id",
		"/2026/01/05/launch/":                   "/{number}/{number}/{number}/launch/",
		"/2026-01-05/31.12.1999/2026-01/a":      "/{date}/{date}/{date}/a",
		"/123E4567-e89b-12d3-a456-426614174000": "/{uuid}",
		"/0123456789abcdef/0123456789abcde":     "/{hex}/0123456789abcde",
		"/?a=1&a=2&b&c=/17":                     "/?a&b&c",
		"//7//":                                 "//{number}//",
		"/v2/3.11/17.html/decade/1234-56-78":    "",
		"/#/item/17":                            "",
	} {
		if want == "" {
			want = path
		}
		cases["https://example.com"+path] = "https://example.com" + want
	}
	expect(t, Shape, cases)
}

func TestParseHost(t *testing.T) {
	for text, want := range map[string]string{
		"example.com": "example.com", "EXAMPLE.com.": "example.com", "com": "com", "_dmarc.example.com": "_dmarc.example.com",
		"Bücher.example": "xn--bcher-kva.example", "XN--BCHER-KVA.example": "xn--bcher-kva.example", "例え。テスト": "xn--r8jz45g.xn--zckzah",
		"host1": "host1", "192.0.2.1": "192.0.2.1", "2001:DB8:0::1": "[2001:db8::1]", "[::1]": "[::1]",
	} {
		if got := ParseHost([]byte(text)); string(got) != want {
			t.Errorf("%q gave %q, want %q", text, got, want)
		}
	}
	for _, text := range []string{
		"", ".", "a..example", "17", "1.5", "example.5", "1,example.com", "example.com:80", "example.com/a", "https://example.com",
		"ann@example.com", "||example.com^", "a*.example.com", "<html>", "\xff.example", strings.Repeat("a.", 127) + "com",
	} {
		if got := ParseHost([]byte(text)); got != nil {
			t.Errorf("%q gave %q", text, got)
		}
	}
}

// FuzzFacets holds that any bytes have facets, and that a listed name matches its own URL.
func FuzzFacets(f *testing.F) {
	for _, seed := range []string{"https://a.example.com:8/17/2026-01-05?a=1#/b", "Bücher.example.", "::1", "0x7f.0.0.1"} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, text []byte) {
		if host := Host.Append(nil, text); !bytes.HasSuffix(host, Domain.Append(nil, text)) {
			t.Errorf("the domain is no end of %q", host)
		}
		if path := Path.Append(nil, text); !bytes.Equal(Path.Append(nil, Shape.Append(nil, text)), Shape.Append(nil, path)) {
			t.Errorf("the path of the shape is not the shape of %q", path)
		}
		if name := ParseHost(text); name != nil && !bytes.Equal(HostOf([]byte("https://"+string(name)+"/")), name) {
			t.Errorf("%q is not the host of its own URL", name)
		}
	})
}

func TestTheQuickCheckOfANameMissesNoByte(t *testing.T) {
	for size := 8; size <= 32; size++ {
		for at := range size {
			for c := range 256 {
				name := bytes.Repeat([]byte("m"), size)
				if name[at] = byte(c); c != '/' && c != '_' && isUsualName(name) != IsPlain(name) {
					t.Fatalf("%q: got %v", name, isUsualName(name))
				}
			}
		}
	}
}
