package target

import "testing"

func TestParseTarget(t *testing.T) {
	for written, want := range map[string]string{
		" HTTP://Example.COM:80 ":                   "http://example.com/",
		"example.com:8443?b=2&a=1&utm_id=3#x":       "https://example.com:8443/?b=2&a=1&utm_id=3",
		"//example.com//a/./b/../%7e%2f?":           "https://example.com//a/./b/../%7e%2f?",
		"https://bücher.example/é a%2Fb?é a":        "https://xn--bcher-kva.example/%C3%A9%20a%2Fb?%C3%A9%20a",
		"http://example.com/100%/[a]|?q={a|b}%'":    "http://example.com/100%/[a]%7C?q={a|b}%'",
		`http:\\example.com\a\b?c\d`:                `http://example.com/a/b?c\d`,
		"http://u:p@0x7f.1/a\r\nHost: x":            "http://127.0.0.1/aHost:%20x",
		"http://[::1]:8080/@a":                      "http://[::1]:8080/@a",
		"\x01\u00a0https://example.com/a\u200b\x00": "https://example.com/a",
		"ftp://example.com/a":                       "scheme: ftp is not http or https",
		"N/A":                                       "scheme: not a URL",
	} {
		got, err := Parse(written)
		if err != nil && err.Error() != want || err == nil && got.String() != want {
			t.Errorf("%q: got %v, %v; want %s", written, got, err, want)
		}
	}
}

func TestFollow(t *testing.T) {
	base := Target{Origin: "https://example.com", URI: "/a%2Fb/c?q"}
	for location, want := range map[string]string{
		"d e":                            "https://example.com/a%2Fb/d%20e",
		"/é/x%2Fy/50% off?a b":           "https://example.com/%C3%A9/x%2Fy/50%%20off?a%20b",
		"../../d":                        "https://example.com/d",
		"%2e%2E/x/%2e":                   "https://example.com/x/",
		"?r":                             "https://example.com/a%2Fb/c?r",
		"https:/x":                       "https://example.com/x",
		"HTTPS:x?%u4e2d":                 "https://example.com/a%2Fb/x?%u4e2d",
		"http:/example.org/x":            "http://example.org/x",
		"/a//b/./../.?/../":              "https://example.com/a//?/../",
		"#top":                           "https://example.com/a%2Fb/c?q",
		"example.org/d":                  "https://example.com/a%2Fb/example.org/d",
		"/go/http://example.org/":        "https://example.com/go/http://example.org/",
		"//Example.org":                  "https://example.org/",
		"HTTP://example.org:80/a/../b c": "http://example.org/b%20c",
		"file:///notes.txt":              "scheme: file is not http or https",
		"http://":                        `redirects: the Location "http://" is not a URL`,
	} {
		got, err := base.Follow(location)
		if err != nil && err.Error() != want || err == nil && got.String() != want {
			t.Errorf("%q: got %v, %v; want %s", location, got, err, want)
		}
	}
}
