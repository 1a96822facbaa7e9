package redact

import "testing"

func TestURL(t *testing.T) {
	for written, want := range map[string]string{
		"https://me:sesame@example.com/a?b":            "https://example.com/a?b",
		"http://me@example.org:sesame@example.com/a":   "http://example.com/a",
		"https://sesame@example.com/":                  "https://example.com/",
		"https://me:open sesame@example.com/@a":        "https://example.com/@a",
		`HTTPS:\\me:sesame@example.com\a`:              "https://example.com/a",
		"https:me:sesame@example.com/a":                "https://example.com/a",
		"ftp://me:sesame@example.com/a":                "ftp://example.com/a",
		"https://me:open/sesame@example.com/a":         "***@example.com/a",
		"me:sesame@example.com/a":                      "***@example.com/a",
		"https://EXAMPLE.com/@me?mail=me@example.org#": "https://EXAMPLE.com/@me?mail=me@example.org#",
		"example.com/@me":                              "example.com/@me",
		"mailto:me@example.com":                        "mailto:me@example.com",
	} {
		if got := URL(written); got != want {
			t.Errorf("%s: got %s, want %s", written, got, want)
		}
	}
}

func TestText(t *testing.T) {
	for message, want := range map[string]string{
		`the Location "http://me:a/b@[" is not a URL`: `the Location "http://***@[" is not a URL`,
		"ask me@example.com about https://a":          "ask me@example.com about https://a",
	} {
		if got := Text(message); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestParams(t *testing.T) {
	for message, want := range map[string]string{
		"> GET https://example.com/?page=2&api_key=abc&keyword=x (to a)": "> GET https://example.com/?page=2&api_key=***&keyword=x (to a)",
		"* https://example.com/a?X-Amz-Signature=abc: ok":                "* https://example.com/a?X-Amz-Signature=***: ok",
		"Location: /in?next=%2Fa%3Ftoken%3Dabc&b=1#access_token=abc":     "Location: /in?next=%2Fa%3Ftoken%3D***&b=1#access_token=***",
		"Content-Type: text/html;charset=utf-8":                          "Content-Type: text/html;charset=utf-8",
	} {
		if got := Params(message); got != want {
			t.Errorf("Params(%q) = %q, want %q", message, got, want)
		}
	}
}
