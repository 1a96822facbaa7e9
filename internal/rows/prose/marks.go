package prose

import (
	"bytes"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/width"
)

// A setOff is the two bytes before a URL.
type setOff [2]byte

func (s setOff) opener() byte         { return s[1] }
func (s setOff) isMarkdownLink() bool { return s == setOff{']', '('} }
func (s setOff) isAttribute() bool    { return s == setOff{'=', '"'} || s == setOff{'=', '\''} }

// isClosedBy reports whether rest begins with the end of the markup that s began. All that lies between
// is then the URL's, a last dot too.
func (s setOff) isClosedBy(rest []byte) bool {
	switch {
	case s.isMarkdownLink():
		return HasPrefixFold(rest, ")") || HasPrefixFold(rest, ` "`)
	case s.isAttribute():
		return len(rest) > 0 && rest[0] == s.opener()
	case s.opener() == '<':
		return HasPrefixFold(rest, ">")
	case s.opener() == '=':
		return HasPrefixFold(rest, "]")
	}
	return s.opener() == ']' && (HasPrefixFold(rest, "[/url]") || HasPrefixFold(rest, "[/img]"))
}

// isBBCodeEnd reports whether text begins with a tag such as [/url].
func isBBCodeEnd(text []byte) bool {
	tag, _, closed := bytes.Cut(text[:min(len(text), LookAhead)], []byte("]"))
	name, found := bytes.CutPrefix(tag, []byte("[/"))
	return closed && found && len(name) > 0 && !bytes.ContainsFunc(name, func(r rune) bool { return r|0x20 < 'a' || r|0x20 > 'z' })
}

const (
	asEmoji = "\ufe0f" // makes one of the symbol before it
	joiner  = "\u200d" // makes one emoji of two
)

// isEmoji reports whether text begins with a symbol that is shown as a picture. Others, such as the star
// and the sharp, stand in titles.
func isEmoji(text []byte) bool {
	r, size := utf8.DecodeRune(text)
	const dingbats, afterDingbats, symbols, afterSymbols = 0x2700, 0x27c0, 0x2190, 0x2c00
	return 0x1f000 <= r && r < 0x1fb00 || dingbats <= r && r < afterDingbats || bytes.HasPrefix(text[size:], []byte(asEmoji)) ||
		symbols <= r && r < afterSymbols && width.LookupRune(r).Kind() == width.EastAsianWide
}

// takesEmoji reports whether one goes on with url, which lacks its scheme. It does in the first label of
// a host, and where a word would begin, since pages differ in just that; but not if it points at the URL.
func takesEmoji(url []byte, emoji rune) bool {
	if strings.ContainsRune("👈👉👆👇☝⬅➡⬆⬇◀▶", emoji) {
		return false
	}
	const longestLabel = 63
	url = bytes.TrimSuffix(bytes.TrimSuffix(url, []byte(joiner)), []byte(asEmoji))
	_, size := utf8.DecodeLastRune(url)
	return len(url) < longestLabel && !bytes.ContainsAny(url, "./:") ||
		len(url) > 0 && (strings.IndexByte("/=-_+#", url[len(url)-1]) >= 0 || size > 1 && isEmoji(url[len(url)-size:]))
}

// HasPrefixFold is bytes.HasPrefix in any letter case.
func HasPrefixFold(text []byte, prefix string) bool {
	return len(text) >= len(prefix) && bytes.EqualFold(text[:len(prefix)], []byte(prefix))
}
