// Package target reads URLs as a browser does, and keeps their path and query as written.
package target

import (
	"cmp"
	"net/url"
	"strings"
	"sync"

	"github.com/urlsieve/urlsieve/fetch/internal/fault"
	"github.com/urlsieve/urlsieve/internal/link"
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
	if strings.EqualFold(rest[:link.SchemeSize([]byte(rest))], scheme+":") {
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
	authority := t.Authority()
	if t.Userinfo != "" {
		authority = t.Userinfo + "@" + authority
	}
	next, err := Parse(string(link.NewBase(t.Scheme(), authority, t.URI).Append(nil, []byte(cmp.Or(tidy(location), "#")))))
	switch {
	case err == ErrNoURL:
		return Target{}, fault.New(fault.Redirects, fault.RetryNextRun, "the Location %q is not a URL", withoutUserinfo(location))
	case err != nil:
		return Target{}, err
	}
	next.URI = link.RemoveDots(next.URI)
	return next, nil
}

// withoutUserinfo cuts all that could be a password from text that cannot be parsed.
func withoutUserinfo(text string) string { return text[strings.LastIndexByte(text, '@')+1:] }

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
