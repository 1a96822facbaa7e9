package pipeline

import (
	"regexp"
	"testing"
)

func TestAPatternMayHoldWhatKeysEscape(t *testing.T) {
	const key = "https://xn--bcher-kva.example/caf%C3%A9%2Fa%20b+c?q=d+e%7Cf"
	for pattern, want := range map[string]bool{
		"café": true, "caf%C3%A9": true, "(?i)CAFÉ": true, "caf[èé]": true, `^https://bücher\.`: true, "xn--": true,
		`a b\+c`: true, "q=d e": true, `e\|f$`: true,
		"cafè": false, "café/": false, "b c": false, "caf.%2F": false, "^x|caf.%2F": false,
	} {
		if got := matchesAny([]*regexp.Regexp{regexp.MustCompile(pattern)}, []byte(key), new([]byte)); got != want {
			t.Errorf("%s: got %v", pattern, got)
		}
	}
}
