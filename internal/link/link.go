// Package link resolves relative links, for rows and for redirects alike.
package link

import (
	"bytes"
	"fmt"
	"strings"
	"sync"

	"github.com/urlsieve/urlsieve/normalize"
)

// A Base is the page that relative links belong to. net/url is not used, since it allocates for each
// link, and refuses some that browsers follow, such as /100%.
type Base struct {
	scheme, origin string // https: and https://example.com
	path, query    string // the query has its question mark
}

// ParseBase reads an http or https URL.
func ParseBase(text string) (*Base, error) {
	url, _, _ := strings.Cut(string(normalize.Trim([]byte(text))), "#")
	scheme, rest, _ := strings.Cut(url, "://")
	if scheme = strings.ToLower(scheme); scheme != "http" && scheme != "https" || !isURL(url) {
		return nil, fmt.Errorf("%q is not an http or https URL, such as https://example.com/", text)
	}
	rest = strings.TrimLeft(rest, `/\`)
	pathAt := strings.IndexAny(rest+"/", `/\?`)
	return NewBase(scheme, rest[:pathAt], rest[pathAt:]), nil
}

var browser = sync.OnceValue(func() *normalize.Normalizer {
	n, _ := normalize.New(normalize.Options{}) // the options are constant
	return n
})

func isURL(text string) bool {
	_, err := browser().Key(text)
	return err == nil
}

// NewBase is ParseBase for the parts of a URL that is known to be sound.
func NewBase(scheme, authority, uri string) *Base {
	uri = RemoveDots(uri)
	queryAt := strings.IndexByte(uri+"?", '?')
	return &Base{scheme: scheme + ":", origin: scheme + "://" + authority, path: uri[:queryAt], query: uri[queryAt:]}
}

// RemoveDots resolves . and .., escaped or not, in the path of a URI.
func RemoveDots(uri string) string {
	path, _, _ := strings.Cut(uri, "?")
	return string(appendSegments([]byte("/"), 0, withoutSlash([]byte(path)))) + uri[len(path):]
}

// Append appends the URL that link leads to, by the URL Standard. An empty link stays empty.
func (b *Base) Append(dst, link []byte) []byte {
	if link = normalize.Trim(link); len(link) == 0 {
		return dst
	}
	if size := SchemeSize(link); size > 0 {
		if HasTwoSlashes(link[size:]) || !strings.EqualFold(string(link[:size]), b.scheme) {
			return append(dst, link...)
		}
		link = link[size:] // https:page is relative to a base of the same scheme
	}
	if HasTwoSlashes(link) {
		return append(append(append(dst, b.scheme...), "//"...), link[2:]...)
	}
	path, tail := link, link[len(link):]
	if at := bytes.IndexAny(link, "?#"); at >= 0 {
		path, tail = link[:at], link[at:]
	}
	dst = append(dst, b.origin...)
	switch root := len(dst); {
	case len(path) > 0 && isSlash(path[0]):
		dst = appendSegments(append(dst, '/'), root, path[1:])
	case len(path) > 0:
		dst = appendSegments(append(dst, b.path[:strings.LastIndexByte(b.path, '/')+1]...), root, path)
	case len(tail) > 0 && tail[0] == '?':
		dst = append(dst, b.path...)
	default:
		dst = append(append(dst, b.path...), b.query...)
	}
	return append(dst, tail...)
}

// appendSegments adds a relative path to the folder that dst ends in, and whose first slash is at root.
func appendSegments(dst []byte, root int, path []byte) []byte {
	for {
		end := 0
		for end < len(path) && !isSlash(path[end]) {
			end++
		}
		switch dots(path[:end]) {
		case 1:
		case 2:
			if len(dst) > root+1 {
				dst = dst[:bytes.LastIndexByte(dst[:len(dst)-1], '/')+1]
			}
		default:
			if dst = append(dst, path[:end]...); end < len(path) {
				dst = append(dst, '/')
			}
		}
		if end == len(path) {
			return dst
		}
		path = path[end+1:]
	}
}

// dots counts the dots, escaped or not, of a segment that has nothing else.
func dots(segment []byte) (count int) {
	for ; len(segment) > 0; count++ {
		switch {
		case segment[0] == '.':
			segment = segment[1:]
		case len(segment) >= 3 && string(segment[:2]) == "%2" && segment[2]|0x20 == 'e':
			segment = segment[3:]
		default:
			return 0
		}
	}
	return count
}

// SchemeSize returns the size of the scheme and colon that link begins with, or 0.
func SchemeSize(link []byte) int {
	for i, c := range link {
		switch {
		case c|0x20 >= 'a' && c|0x20 <= 'z', i > 0 && (c >= '0' && c <= '9' || c == '+' || c == '-' || c == '.'):
		case i > 0 && c == ':':
			return i + 1
		default:
			return 0
		}
	}
	return 0
}

func isSlash(c byte) bool { return c == '/' || c == '\\' }

// HasTwoSlashes reports whether text begins as the host of a URL does.
func HasTwoSlashes(text []byte) bool { return len(text) >= 2 && isSlash(text[0]) && isSlash(text[1]) }

func withoutSlash(path []byte) []byte { return path[min(1, len(path)):] }
