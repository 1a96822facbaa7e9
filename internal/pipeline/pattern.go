package pipeline

import (
	"bytes"
	"encoding/hex"
	"regexp"
	"strings"
	"unicode/utf8"

	"golang.org/x/net/idna"

	"github.com/urlsieve/urlsieve/normalize"
)

// alwaysEscaped are the characters of ASCII that a key does not hold as they are.
const alwaysEscaped = " \"<>`|{}^"

// matchesAny also tries a pattern on the key as a person would write it, if no key could have one of the
// pattern's characters.
func matchesAny(patterns []*regexp.Regexp, key []byte, scratch *[]byte) bool {
	for _, pattern := range patterns {
		if pattern.Match(key) {
			return true
		}
		if text := pattern.String(); hasEscapes(key) && asksForEscaped(text) {
			if *scratch = appendReadable((*scratch)[:0], key, strings.Contains(text, " ")); pattern.Match(*scratch) {
				return true
			}
		}
	}
	return false
}

func hasEscapes(key []byte) bool {
	return bytes.IndexByte(key, '%') >= 0 || bytes.IndexByte(key, '+') >= 0 || bytes.Contains(key, []byte("xn--"))
}

func asksForEscaped(pattern string) bool {
	for i := range len(pattern) {
		switch c := pattern[i]; c {
		case ' ', '"':
			return true
		case '|', '{', '}', '^':
			if i > 0 && pattern[i-1] == '\\' {
				return true
			}
		default:
			if c >= utf8.RuneSelf {
				return true
			}
		}
	}
	return false
}

// appendReadable leaves the escapes that mean something, such as that of a slash.
func appendReadable(dst, key []byte, plusIsSpace bool) []byte {
	if host := normalize.Host(key); bytes.Contains(host, []byte("xn--")) {
		if name, err := idna.Punycode.ToUnicode(string(host)); err == nil {
			before, after, _ := bytes.Cut(key, host)
			dst, key = append(append(dst, before...), name...), after
		}
	}
	for inQuery := false; len(key) > 0; key = key[1:] {
		c := key[0]
		switch {
		case c == '?':
			inQuery = true
		case c == '+' && inQuery && plusIsSpace:
			c = ' '
		case c == '%' && len(key) >= len("%20"):
			var b [1]byte
			if _, err := hex.Decode(b[:], key[1:3]); err == nil && (b[0] >= utf8.RuneSelf || strings.IndexByte(alwaysEscaped, b[0]) >= 0) {
				c, key = b[0], key[2:]
			}
		}
		dst = append(dst, c)
	}
	return dst
}
