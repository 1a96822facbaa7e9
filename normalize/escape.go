package normalize

// A class says how a byte is treated in the parts of a URL.
type class uint8

const (
	unreserved      class = 1 << iota // its escape is decoded
	mark                              // its escape is decoded by the rule marks
	mustEscape                        // it may not stand raw
	escapeInUser                      // nor may this one, in userinfo
	endsAuthority                     // it ends the host and port
	forbiddenInHost                   // a "forbidden domain code point" of the URL Standard
)

var classOf = func() (table [256]class) {
	add := func(c class, members string) {
		for _, member := range []byte(members) {
			table[member] |= c
		}
	}
	for i := range table {
		switch c := byte(i); {
		case isLetter(c) || isDigit(c):
			table[c] = unreserved
		case !isVisibleASCII(c):
			table[c] = mustEscape | forbiddenInHost
		}
	}
	add(unreserved, "-._~")
	add(mark, "!*'()")
	add(mustEscape, "\"<>[\\]^`{|}%")
	add(escapeInUser, ":;=@")
	add(endsAuthority, `/\?#`)
	add(forbiddenInHost, `#%/:<>?@[\]^|`)
	return table
}()

// A part is a stretch of a URL with its own way of escaping.
type part uint8

const (
	inUserinfo part = iota
	inPath
	inQuery
	inFragment
)

// signs are what appendPart came across that calls for a second look.
type signs uint8

const (
	signDot   signs = 1 << iota // there may be a dot segment
	signColon                   // there may be another URL
)

// appendPart appends the part that begins at value[i], with its escapes in their one form, and
// returns where it ended.
func (n *Normalizer) appendPart(dst, value []byte, i int, in part) (_ []byte, end int, met signs) {
	for i < len(value) {
		if value[i] != '%' && value[i] < 0x80 {
			run := plainEnd(value, i)
			dst = append(dst, value[i:run]...)
			if i = run; i == len(value) {
				break
			}
		}
		switch c := value[i]; {
		case c == '#' && in != inFragment && isCharacterReference(value, i):
			dst = append(dst, "%23"...)
			i++
		case c == '?' && in == inPath, c == '#' && in != inFragment:
			return dst, i, met
		case c == '\\' && in == inPath:
			dst, met = append(dst, '/'), met|signDot
			i++
		case c == ':':
			dst, met = append(dst, ':'), met|signColon
			i++
		default:
			if dst, i = n.appendUnit(dst, value, i, in); dst[len(dst)-1] == '.' {
				met |= signDot
			}
		}
	}
	return dst, i, met
}

// isCharacterReference reports whether the # at value[i] is that of HTML's &#038; or &#x27;, perhaps
// escaped once more. Its writer meant no fragment, and what follows may name the page.
func isCharacterReference(value []byte, i int) bool {
	if i == 0 || value[i-1] != '&' && value[i-1] != ';' {
		return false
	}
	digits, base := value[i+1:], byte(10)
	if len(digits) > 0 && lower(digits[0]) == 'x' {
		digits, base = digits[1:], 16
	}
	size := 0
	for size < len(digits) && hexValue(digits[size]) < base {
		size++
	}
	return size > 0 && hasPrefix(digits[size:], ";")
}

func (n *Normalizer) appendCredential(dst, text []byte) []byte {
	for i := 0; i < len(text); {
		dst, i = n.appendUnit(dst, text, i, inUserinfo)
	}
	return dst
}

// appendUnit appends the byte or the escape at s[i], and returns the index after it.
func (n *Normalizer) appendUnit(dst, s []byte, i int, in part) (_ []byte, next int) {
	if !n.rules.has(ruleEscapes) {
		return append(dst, s[i]), i + 1
	}
	c, next := decodeAt(s, i)
	class := classOf[c]
	var raw bool
	switch {
	case class&unreserved != 0, class&mark != 0 && n.rules.has(ruleMarks):
		raw = true
	case c == ' ' && in == inQuery && n.rules.has(rulePlus):
		c, raw = '+', true
	case next == i+1:
		raw = class&mustEscape == 0 && (c != '\'' || in != inQuery) && (class&escapeInUser == 0 || in != inUserinfo)
	}
	if raw {
		return append(dst, c), next
	}
	const digits = "0123456789ABCDEF"
	return append(dst, '%', digits[c>>4], digits[c&15]), next
}

// decodeAt returns the byte that s[i], or the escape that begins there, stands for.
func decodeAt(s []byte, i int) (c byte, next int) {
	if s[i] == '%' && i+2 < len(s) {
		if high, low := hexValue(s[i+1]), hexValue(s[i+2]); high|low < 16 {
			return high<<4 | low, i + 3
		}
	}
	return s[i], i + 1
}

// decodeFormAt is decodeAt for a query, where a plus sign is a space.
func decodeFormAt(s []byte, i int) (c byte, next int) {
	if s[i] == '+' {
		return ' ', i + 1
	}
	return decodeAt(s, i)
}
