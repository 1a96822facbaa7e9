package normalize

import (
	"unicode"
	"unicode/utf8"
)

// Trim returns value without the white space at its ends, which is the key at level [None].
// No-break spaces, zero-width spaces and byte-order marks count as white space.
func Trim(value []byte) []byte {
	for len(value) > 0 && !isVisibleASCII(value[0]) {
		r, size := utf8.DecodeRune(value)
		if !isBlank(r) {
			break
		}
		value = value[size:]
	}
	for len(value) > 0 && !isVisibleASCII(value[len(value)-1]) {
		r, size := utf8.DecodeLastRune(value)
		if !isBlank(r) {
			break
		}
		value = value[:len(value)-size]
	}
	return value
}

// isBlank leaves out the zero-width joiners, which are part of the spelling in several scripts.
func isBlank(r rune) bool {
	return unicode.IsSpace(r) || r == '\u200b' || r == '\u2060' || r == '\ufeff'
}

// trimControls is Trim that also drops control characters, as a browser does.
func trimControls(value []byte) []byte {
	for {
		switch value = Trim(value); {
		case len(value) == 0:
			return value
		case value[0] < ' ':
			value = value[1:]
		case value[len(value)-1] < ' ':
			value = value[:len(value)-1]
		default:
			return value
		}
	}
}

func isVisibleASCII(c byte) bool { return c-'!' <= '~'-'!' }
func isDigit(c byte) bool        { return c-'0' <= 9 }
func isLetter(c byte) bool       { return c|0x20-'a' <= 'z'-'a' }
func isSlash(c byte) bool        { return c == '/' || c == '\\' }

func lower(c byte) byte {
	if c-'A' <= 'Z'-'A' {
		return c | 0x20
	}
	return c
}

// hexValue returns the value of a hexadecimal digit, or 16 for any other byte.
func hexValue(c byte) byte {
	switch {
	case isDigit(c):
		return c - '0'
	case c|0x20-'a' < 6:
		return c | 0x20 - 'a' + 10
	}
	return 16
}

func allDigits(s []byte) bool {
	for _, c := range s {
		if !isDigit(c) {
			return false
		}
	}
	return true
}

// equalFold reports whether s is word, which is in lower case, in any ASCII case.
func equalFold(s []byte, word string) bool {
	return len(s) == len(word) && hasPrefixFold(s, word)
}

func hasPrefixFold(s []byte, word string) bool {
	if len(s) < len(word) {
		return false
	}
	for i := range len(word) {
		if lower(s[i]) != word[i] {
			return false
		}
	}
	return true
}

func hasPrefix(s []byte, prefix string) bool {
	return len(s) >= len(prefix) && string(s[:len(prefix)]) == prefix
}

func hasSuffix(s []byte, suffix string) bool {
	return len(s) >= len(suffix) && string(s[len(s)-len(suffix):]) == suffix
}

func trimSlashes(s []byte) []byte {
	for len(s) > 0 && isSlash(s[0]) {
		s = s[1:]
	}
	return s
}
