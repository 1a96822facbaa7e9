// Package target reads URLs as a browser does, and keeps their path and query as written.
package target

import (
	"net/url"
	"strings"
	"sync"

	"github.com/urlsieve/urlsieve/fetch/internal/fault"
	"github.com/urlsieve/urlsieve/normalize"
)

// ErrNoURL is the error for text that is no URL at all.
var ErrNoURL = &fault.Error{Kind: fault.Scheme, Detail: "not a URL"}

// ErrNoServer is the error for a link that cannot be checked; see NamesNoServer.
var ErrNoServer = &fault.Error{Kind: fault.Scheme, Detail: "not a link to a server"}

// browser reads a scheme, host and port as a browser does.
var browser = sync.OnceValue(func() *normalize.Normalizer {
	n, _ := normalize.New(normalize.Options{Level: normalize.Safe}) // a bare level is always valid
	return n
})

// A Target is an http or https URL, ready to be requested. net/url cannot make one: it refuses
// much that browsers follow, and re-encodes a whole path, %2F included, for one raw space.
type Target struct {
	Origin   string // scheme://host[:port], as a browser reads them
	Userinfo string // still escaped
	URI      string // path and query
}

// Parse reads an absolute URL. One with no scheme is read as its key would be.
func Parse(written string) (Target, *fault.Error) {
	key, err := browser().Key(written)
	if err != nil {
		return Target{}, ErrNoURL
	}
	scheme, rest, _ := strings.Cut(key, ":")
	if scheme != "http" && scheme != "https" {
		return Target{}, fault.New(fault.Scheme, fault.RetryNever, "%s is not http or https", scheme)
	}
	var t Target
	authority, _, _ := strings.Cut(strings.TrimPrefix(rest, "//"), "/")
	if at := strings.LastIndexByte(authority, '@'); at >= 0 {
		t.Userinfo, authority = strings.Clone(authority[:at]), authority[at+1:]
	}
	t.Origin = scheme + "://" + authority
	const maxHostName = 254 // of DNS, with a final dot; it also bounds the tables keyed by host
	if len(t.Host()) > maxHostName {
		return Target{}, fault.New(fault.DNS, fault.RetryNever, "the host name is too long")
	}

	rest = tidy(written)
	if strings.EqualFold(schemeOf(rest), scheme) {
		rest = rest[len(scheme)+1:]
	}
	rest = strings.TrimLeft(rest, `/\`)
	if end := strings.IndexAny(rest, `/\?`); end >= 0 {
		t.URI = escapeURI(rest[end:])
	}
	if !strings.HasPrefix(t.URI, "/") {
		t.URI = "/" + t.URI
	}
	return t, nil
}

// Follow returns the target that a Location header of t's response points to.
func (t Target) Follow(location string) (Target, *fault.Error) {
	ref := tidy(location)
	if hasAuthority(ref) {
		ref = t.Scheme() + ":" + ref
	}
	// With the scheme of t and no two slashes after it, as in http:/x, it is relative too.
	scheme := schemeOf(ref)
	if strings.EqualFold(scheme, t.Scheme()) && !hasAuthority(ref[len(scheme)+1:]) {
		scheme, ref = "", ref[len(scheme)+1:]
	}
	if scheme == "" {
		t.URI = t.resolve(escapeURI(ref))
		return t, nil
	}
	next, err := Parse(ref)
	switch {
	case err == ErrNoURL:
		return Target{}, fault.New(fault.Redirects, fault.RetryNextRun, "the Location %q is not a URL", withoutUserinfo(location))
	case err != nil:
		return Target{}, err
	}
	next.URI = RemoveDotSegments(next.URI)
	return next, nil
}

// withoutUserinfo cuts all that could be a password from text that cannot be parsed.
func withoutUserinfo(text string) string { return text[strings.LastIndexByte(text, '@')+1:] }

func hasAuthority(ref string) bool { return len(ref) >= 2 && strings.Trim(ref[:2], `/\`) == "" }

// resolve returns the URI that a reference with no scheme or host leads to from t.
func (t Target) resolve(ref string) string {
	path := t.Path()
	switch {
	case ref == "":
		ref = t.URI
	case ref[0] == '?':
		ref = path + ref
	case ref[0] != '/':
		ref = path[:strings.LastIndexByte(path, '/')+1] + ref
	}
	return RemoveDotSegments(ref)
}

// RemoveDotSegments resolves . and .. in the path of a URI, which begins with a slash.
func RemoveDotSegments(uri string) string {
	path, _, _ := strings.Cut(uri, "?")
	if !strings.Contains(path, "/.") {
		return uri
	}
	var kept []string
	segments := strings.Split(path[1:], "/")
	for i, segment := range segments {
		if segment == ".." && len(kept) > 0 {
			kept = kept[:len(kept)-1]
		}
		if segment != "." && segment != ".." {
			kept = append(kept, segment)
		} else if i == len(segments)-1 {
			kept = append(kept, "")
		}
	}
	return "/" + strings.Join(kept, "/") + uri[len(path):]
}

// Path returns the URI less its query.
func (t Target) Path() string {
	path, _, _ := strings.Cut(t.URI, "?")
	return path
}

// String returns the URL without its credentials.
func (t Target) String() string { return t.Origin + t.URI }

// WithUserinfo returns the URL with any credentials.
func (t Target) WithUserinfo() string {
	if t.Userinfo == "" {
		return t.String()
	}
	return t.Scheme() + "://" + t.Userinfo + "@" + t.Authority() + t.URI
}

// Scheme returns http or https.
func (t Target) Scheme() string {
	scheme, _, _ := strings.Cut(t.Origin, ":")
	return scheme
}

// Authority returns the host and any port.
func (t Target) Authority() string {
	_, authority, _ := strings.Cut(t.Origin, "://")
	return authority
}

// Host returns the name that a pace is kept for: no port, brackets or final dot.
func (t Target) Host() string {
	return strings.TrimSuffix((&url.URL{Host: t.Authority()}).Hostname(), ".")
}

// NamesNoServer reports whether written is a URL such as mailto: or tel:, which has nothing to download.
func NamesNoServer(written string) bool {
	key, err := browser().Key(written)
	_, rest, _ := strings.Cut(key, ":")
	return err == nil && !strings.HasPrefix(rest, "//")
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
		case IsLetter(c), i > 0 && (IsDigit(c) || c == '+' || c == '-' || c == '.'):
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
		case c <= ' ', c > '~', c == '"', c == '<', c == '>',
			!inQuery && (c == '^' || c == '`' || c == '{' || c == '|' || c == '}'):
			out = AppendEscape(out, c)
		default:
			out = append(out, c)
		}
	}
	return string(out)
}
