package facet

import "bytes"

// leastHex is the length from which hexadecimal digits are an id, and no word such as "decade".
const leastHex = 16

func appendShape(dst, key []byte) []byte {
	rest, query, fragment := cutQuery(key)
	start := PathStart(rest)
	dst = append(dst, rest[:start]...)
	if start < len(rest) {
		for segment := range bytes.SplitSeq(rest[start+1:], []byte("/")) {
			dst = append(dst, '/')
			if mark := markOf(segment); mark != "" {
				dst = append(dst, mark...)
			} else {
				dst = append(dst, segment...)
			}
		}
	}
	return append(appendNames(dst, query), fragment...)
}

// appendNames appends a query less its values. A name that repeats at once is one list: ?id=1&id=2.
func appendNames(dst, query []byte) []byte {
	if len(query) == 0 {
		return dst
	}
	sign, last := byte('?'), []byte(nil)
	for piece := range bytes.SplitSeq(query[1:], []byte("&")) {
		name, _, _ := bytes.Cut(piece, []byte("="))
		if sign == '?' || !bytes.Equal(name, last) {
			dst = append(append(dst, sign), name...)
		}
		sign, last = '&', name
	}
	return dst
}

// markOf returns what stands for a path segment in a shape, or "" if it stands for itself. No
// segment of a parsed key can be taken for a mark, since braces are escaped there.
func markOf(segment []byte) string {
	switch {
	case len(segment) == 0 || !isHex(segment[0]):
		return ""
	case isNumber(segment):
		return "{number}"
	case isDate(segment):
		return "{date}"
	case fits(segment, "xxxxxxxx-xxxx-xxxx-xxxx-xxxxxxxxxxxx"):
		return "{uuid}"
	case len(segment) >= leastHex && all(segment, isHex):
		return "{hex}"
	}
	return ""
}

func isDigit(c byte) bool { return '0' <= c && c <= '9' }

func isHex(c byte) bool { return isDigit(c) || 'a' <= c|0x20 && c|0x20 <= 'f' }

func isNumber(text []byte) bool { return len(text) > 0 && all(text, isDigit) }

func all(text []byte, is func(byte) bool) bool {
	for _, c := range text {
		if !is(c) {
			return false
		}
	}
	return true
}

// fits reports whether text has the form of pattern, in which 9 is a digit, x a hexadecimal one, and
// ~ a sign between the parts of a date.
func fits(text []byte, pattern string) bool {
	if len(text) != len(pattern) {
		return false
	}
	for i, c := range text {
		switch want := pattern[i]; {
		case want == '9' && isDigit(c), want == 'x' && isHex(c), want == '-' && c == '-':
		case want == '~' && (c == '-' || c == '_' || c == '.'):
		default:
			return false
		}
	}
	return true
}

// isDate knows a day with its year first or last, and a month with its year first.
func isDate(text []byte) bool {
	upTo := func(most string, at int) bool {
		return "01" <= string(text[at:at+2]) && string(text[at:at+2]) <= most
	}
	isYear := func(at int) bool { return string(text[at:at+2]) == "19" || string(text[at:at+2]) == "20" }
	switch {
	case fits(text, "9999~99~99"):
		return isYear(0) && upTo("12", 5) && upTo("31", 8)
	case fits(text, "99~99~9999"):
		return isYear(6) && upTo("31", 0) && upTo("31", 3) && (upTo("12", 0) || upTo("12", 3))
	case fits(text, "9999-99"):
		return isYear(0) && upTo("12", 5)
	}
	return false
}
