// Package prose finds the http and https URLs in any text, and ends each where a reader would.
package prose

import (
	"bytes"
	"html"
	"iter"
	"strings"
	"unicode"
	"unicode/utf8"
)

// LookBehind is how many bytes before the colon of a URL the finder needs: its scheme, and the two
// that tell how it is set off.
const LookBehind = len(`="https`)

// LookAhead is how many bytes may be needed to tell whether a URL ends before them.
const LookAhead = len("[/spoiler]")

// maxBrackets bounds the brackets that are open in a URL, and so how often a byte is looked at.
const maxBrackets = 8

// A Match is a URL in a text.
type Match struct {
	start, end int
	inMarkup   bool // it is the value of an attribute or an element
}

// Find returns the first URL whose colon is at or after from. If there is none, or none that is known to
// end before the text does, next is the index from which to go on once the text has grown. It is never
// unsure of a text that is whole.
func Find(text []byte, from int, whole bool) (m Match, next int, found bool) {
	for {
		at := bytes.IndexByte(text[from:], ':')
		if at < 0 {
			return m, len(text), false
		}
		colon := from + at
		from = colon + 1
		if m.start = schemeBefore(text, colon); m.start < 0 {
			continue
		}
		slashes, rest := "//", text[from:]
		if len(rest) > 0 && rest[0] == '\\' { // as JSON may have them
			slashes = `\/\/`
		}
		if !whole && len(rest) < len(slashes) {
			return m, colon, false
		}
		if !bytes.HasPrefix(rest, []byte(slashes)) {
			continue
		}
		var before setOff
		copy(before[max(0, len(before)-m.start):], text[max(0, m.start-len(before)):m.start])
		host := from + len(slashes)
		size, ended := extent(text[host:], before, whole)
		if !ended {
			return m, colon, false
		}
		if size > 0 {
			m.end = host + size
			m.inMarkup = before.opener() == '>' || before.isAttribute()
			return m, m.end, true
		}
	}
}

// URLs yields those of a whole text, without its escapes. Each is valid until the next.
func URLs(text []byte) iter.Seq[[]byte] {
	return func(yield func([]byte) bool) {
		var unescaped []byte
		for m, next, found := Find(text, 0, true); found; m, next, found = Find(text, next, true) {
			url := text[m.start:m.end]
			if m.inMarkup || bytes.IndexByte(url, '\\') >= 0 {
				unescaped = AppendURL(unescaped[:0], text, m)
				url = unescaped
			}
			if !yield(url) {
				return
			}
		}
	}
}

// schemeBefore returns the index of the http or https that ends at colon, or -1.
func schemeBefore(text []byte, colon int) int {
	for _, scheme := range [...]string{"https", "http"} {
		if start := colon - len(scheme); start >= 0 && text[colon-1]|0x20 == scheme[len(scheme)-1] && bytes.EqualFold(text[start:colon], []byte(scheme)) {
			return start
		}
	}
	return -1
}

// plain marks the bytes that never end a URL.
var plain = func() (table [256]bool) {
	for c := '!'; c < 0x7f; c++ {
		table[c] = !strings.ContainsRune("\"'`<>\\|,;?&()[]{}", c)
	}
	return table
}()

// extent returns the length of what follows the slashes of a URL.
func extent(text []byte, before setOff, whole bool) (size int, ended bool) {
	var open [maxBrackets]int // indexes of brackets
	depth, inQuery, opener := 0, false, before.opener()
scan:
	for size < len(text) {
		c := text[size]
		if plain[c] {
			size++
			continue
		}
		rest, width := text[size:], 1
		if !whole && len(rest) < LookAhead && !bytes.ContainsAny(rest, " \t\r\n") {
			return 0, false
		}
		if c == '\\' && len(rest) > 1 && !before.isMarkdownLink() && strings.IndexByte("()[]", rest[1]) >= 0 {
			c, width = rest[1], 2 // it needs a partner, as any other bracket
		}
		switch c {
		case '&':
			if endsInEntity(rest) {
				break scan
			}
		case '?':
			inQuery = true
		case '(', '[', '{':
			if depth == maxBrackets || isBBCodeEnd(rest) {
				break scan
			}
			open[depth] = size + width - 1
			depth++
		case ')', ']', '}':
			if depth == 0 || text[open[depth-1]] != "([{"[strings.IndexByte(")]}", c)] {
				break scan
			}
			depth--
		case '\'':
			if opener == c && !isInWord(rest[1:]) {
				break scan
			}
		case ',', ';', '|':
			// A bar parts the cells of a table, and a link from its label, but it also stands in queries.
			if beginsURL(rest[1:]) || c == '|' && (!inQuery || opener == '|' || opener == '<') {
				break scan
			}
		case '\\':
			if _, width = unescape(rest); width == 0 {
				break scan
			}
		default:
			var r rune
			if r, width = utf8.DecodeRune(rest); c < utf8.RuneSelf || endsURL(r) || isEmoji(rest) && !takesEmoji(text[:size], r) {
				break scan
			}
		}
		size += width
	}
	switch rest := text[size:]; {
	case !whole && (len(rest) == 0 || string(rest) == " " && before.isMarkdownLink()):
		return 0, false
	case depth > 0:
		size = open[0]
	case before.isClosedBy(rest) && len(trimEnd(text[:size], opener)) > 0:
		return size, true
	}
	return len(trimEnd(text[:size], opener)), true
}

func isInWord(after []byte) bool {
	return len(after) > 0 && (after[0] == '_' || 'a' <= after[0]|0x20 && after[0]|0x20 <= 'z')
}

func beginsURL(text []byte) bool {
	colon := bytes.Index(text[:min(len(text), len("https://"))], []byte("://"))
	return colon >= 0 && schemeBefore(text, colon) == 0
}

// endsURL knows the spaces, quotes and stops beyond ASCII. Letters of any script go on, as do the marks
// that stand inside titles, such as an en dash or an apostrophe.
func endsURL(r rune) bool {
	return unicode.IsSpace(r) || unicode.IsControl(r) || strings.ContainsRune("\u200b\ufeff“”„‘«»‹›…—。、，；：！？（）「」『』【】〈〉《》│", r)
}

// endsInEntity reports whether text begins with an escaped quote, bracket or space.
func endsInEntity(text []byte) bool {
	for _, entity := range [...]string{"&quot;", "&lt;", "&gt;", "&nbsp;", "&#34;"} {
		if bytes.HasPrefix(text, []byte(entity)) {
			return true
		}
	}
	return false
}

// trimEnd takes off what belongs to the sentence, or to the emphasis that opener began.
func trimEnd(url []byte, opener byte) []byte {
	for len(url) > 0 {
		last, size := utf8.DecodeLastRune(url)
		if !strings.ContainsRune(`.,;:!?'*’\`, last) && (last != rune(opener) || last != '_' && last != '~') {
			break
		}
		url = url[:len(url)-size]
	}
	return url
}

// unescape returns the character and the length of an escape that JSON, Markdown, LaTeX or a shell puts
// in URLs. The length is 0 for any other text.
func unescape(text []byte) (c byte, size int) {
	if len(text) > 1 && text[0] == '\\' && strings.IndexByte("/_*~-.!+=?&#%()[]", text[1]) >= 0 {
		return text[1], 2
	}
	for _, escape := range [...]struct {
		written string
		c       byte
	}{{`\u0026`, '&'}, {`\u003d`, '='}, {`\u002f`, '/'}} {
		if size = len(escape.written); len(text) >= size && bytes.EqualFold(text[:size], []byte(escape.written)) {
			return escape.c, size
		}
	}
	return 0, 0
}

// AppendURL appends the URL of m, without the escapes of the text around it.
func AppendURL(dst, text []byte, m Match) []byte {
	for url := text[m.start:m.end]; ; {
		at := bytes.IndexAny(url, `\&`)
		if at < 0 {
			return append(dst, url...)
		}
		dst, url = append(dst, url[:at]...), url[at:]
		c, size := unescape(url)
		if size == 0 {
			c, size = url[0], 1
		}
		if entity := url[:bytes.IndexByte(url[:min(len(url), len("&#x0026;"))], ';')+1]; m.inMarkup && len(entity) > 0 {
			if decoded := html.UnescapeString(string(entity)); len(decoded) == 1 && decoded[0] > ' ' {
				c, size = decoded[0], len(entity)
			}
		}
		dst, url = append(dst, c), url[size:]
	}
}
