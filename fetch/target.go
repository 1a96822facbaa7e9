package fetch

import (
	"net/url"
	"strings"
	"sync"

	"github.com/urlsieve/urlsieve/normalize"
)

var errNoURL = &Error{Kind: KindScheme, Detail: "not a URL"}

// browser reads a scheme, host and port as a browser does.
var browser = sync.OnceValue(func() *normalize.Normalizer {
	n, _ := normalize.New(normalize.Options{Level: normalize.Safe}) // a bare level is always valid
	return n
})

// A target is an http or https URL, ready to be requested. net/url cannot make one: it refuses
// much that browsers follow, and re-encodes a whole path, %2F included, for one raw space.
type target struct {
	origin   string // scheme://host[:port], as a browser reads them
	userinfo string // still escaped
	uri      string // path and query
}

// parseTarget reads an absolute URL. One with no scheme is read as its key would be.
func parseTarget(written string) (target, *Error) {
	key, err := browser().Key(written)
	if err != nil {
		return target{}, errNoURL
	}
	scheme, rest, _ := strings.Cut(key, ":")
	if scheme != "http" && scheme != "https" {
		return target{}, failure(KindScheme, retryNever, "%s is not http or https", scheme)
	}
	var t target
	authority, _, _ := strings.Cut(strings.TrimPrefix(rest, "//"), "/")
	if at := strings.LastIndexByte(authority, '@'); at >= 0 {
		t.userinfo, authority = authority[:at], authority[at+1:]
	}
	t.origin = scheme + "://" + authority
	const maxHostName = 254 // of DNS, with a final dot; it also bounds the tables keyed by host
	if len(t.host()) > maxHostName {
		return target{}, failure(KindDNS, retryNever, "the host name is too long")
	}

	rest = tidy(written)
	if strings.EqualFold(schemeOf(rest), scheme) {
		rest = rest[len(scheme)+1:]
	}
	rest = strings.TrimLeft(rest, `/\`)
	if end := strings.IndexAny(rest, `/\?`); end >= 0 {
		t.uri = escapeURI(rest[end:])
	}
	if !strings.HasPrefix(t.uri, "/") {
		t.uri = "/" + t.uri
	}
	return t, nil
}

// follow returns the target that a Location header of t's response points to.
func (t target) follow(location string) (target, *Error) {
	ref := tidy(location)
	if len(ref) >= 2 && strings.Trim(ref[:2], `/\`) == "" {
		ref = t.scheme() + ":" + ref
	}
	if schemeOf(ref) == "" {
		t.uri = splitURI(t.uri).ResolveReference(splitURI(escapeURI(ref))).RequestURI()
		return t, nil
	}
	next, err := parseTarget(ref)
	switch {
	case err == errNoURL:
		return target{}, failure(KindRedirects, retryNextRun, "the Location %q is not a URL", location)
	case err != nil:
		return target{}, err
	}
	next.uri = removeDotSegments(next.uri)
	return next, nil
}

// String returns the URL without its credentials.
func (t target) String() string { return t.origin + t.uri }

func (t target) scheme() string {
	scheme, _, _ := strings.Cut(t.origin, ":")
	return scheme
}

func (t target) authority() string {
	_, authority, _ := strings.Cut(t.origin, "://")
	return authority
}

// host returns the name that a pace is kept for: no port, brackets or final dot.
func (t target) host() string {
	return strings.TrimSuffix((&url.URL{Host: t.authority()}).Hostname(), ".")
}

func (t target) url() *url.URL {
	u := splitURI(t.uri)
	u.Scheme, u.Host = t.scheme(), t.authority()
	return u
}

// splitURI turns the result of escapeURI into a URL that net/http sends unchanged.
func splitURI(uri string) *url.URL {
	rawPath, query, hasQuery := strings.Cut(uri, "?")
	path, _ := url.PathUnescape(rawPath) // escapeURI left no stray %
	return &url.URL{Path: path, RawPath: rawPath, RawQuery: query, ForceQuery: hasQuery && query == ""}
}

func removeDotSegments(uri string) string {
	if !strings.Contains(uri, "/.") {
		return uri
	}
	return new(url.URL).ResolveReference(splitURI(uri)).RequestURI()
}

// tidy drops what a browser never sends: outer space and controls, tabs, line breaks and the fragment.
func tidy(written string) string {
	s := strings.TrimFunc(written, func(r rune) bool {
		return r <= ' ' || r > '~' && len(normalize.Trim([]byte(string(r)))) == 0
	})
	for _, ignored := range []string{"\t", "\n", "\r"} {
		s = strings.ReplaceAll(s, ignored, "")
	}
	s, _, _ = strings.Cut(s, "#")
	return s
}

// schemeOf returns the scheme that s begins with, or "".
func schemeOf(s string) string {
	for i := range len(s) {
		switch c := s[i]; {
		case c == ':':
			return s[:i]
		case isLetter(c), i > 0 && (isDigit(c) || c == '+' || c == '-' || c == '.'):
		default:
			return ""
		}
	}
	return ""
}

// escapeURI escapes the bytes of a path and query that cannot be sent raw, and no others.
func escapeURI(s string) string {
	out := make([]byte, 0, len(s))
	inQuery := false
	for i := range len(s) {
		c := s[i]
		inQuery = inQuery || c == '?'
		switch {
		case c == '\\' && !inQuery:
			out = append(out, '/')
		case c <= ' ', c > '~', c == '"', c == '<', c == '>', c == '%' && !isEscape(s[i:]),
			!inQuery && (c == '^' || c == '`' || c == '{' || c == '|' || c == '}'):
			out = appendEscape(out, c)
		default:
			out = append(out, c)
		}
	}
	return string(out)
}

func appendEscape(dst []byte, c byte) []byte {
	const digits = "0123456789ABCDEF"
	return append(dst, '%', digits[c>>4], digits[c&15])
}

func isEscape(s string) bool { return len(s) >= 3 && s[0] == '%' && isHex(s[1]) && isHex(s[2]) }
func isLetter(c byte) bool   { return 'a' <= c|0x20 && c|0x20 <= 'z' }
func isDigit(c byte) bool    { return '0' <= c && c <= '9' }
func isHex(c byte) bool      { return isDigit(c) || 'a' <= c|0x20 && c|0x20 <= 'f' }
