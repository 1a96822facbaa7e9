package wire

import (
	"cmp"
	"net/http"
	"net/http/cookiejar"
	"net/url"
	"slices"
	"strings"

	"golang.org/x/net/http/httpguts"
	"golang.org/x/net/publicsuffix"

	"github.com/urlsieve/urlsieve/fetch/internal/task"
)

// maxCookieBytes bounds what one chain of redirects can make a task carry.
const maxCookieBytes = 32 << 10

// keepCookies notes the cookies that a redirect from c.At sets, dropping the oldest past the bound.
func keepCookies(c *task.Chain, header http.Header) {
	lines := header["Set-Cookie"]
	if len(lines) == 0 {
		return
	}
	// Only the folder bears on a cookie. Joining makes a new string, which pins no long query.
	path := c.At.Path()
	from := c.At.Origin + path[:strings.LastIndexByte(path, '/')+1]
	for _, line := range lines {
		if cookie := (task.Cookie{From: from, Line: line}); cookie.Size() <= maxCookieBytes {
			cookie.Line = strings.Clone(line)
			c.Cookies = append(c.Cookies, cookie)
		}
	}
	size := 0
	for i := len(c.Cookies) - 1; i >= 0; i-- {
		if size += c.Cookies[i].Size(); size > maxCookieBytes {
			c.Cookies = slices.Clone(c.Cookies[i+1:])
			return
		}
	}
}

// cookiesFor returns the pairs that the chain's next request carries. It replays the user's cookies and
// then the chain's into a new jar, since a jar can't be spilled to disk.
func cookiesFor(c *task.Chain, given GivenCookies) []string {
	users := given.of(c.At)
	if len(users)+len(c.Cookies) == 0 {
		return nil
	}
	jar, _ := cookiejar.New(&cookiejar.Options{PublicSuffixList: publicsuffix.List}) // never fails
	jar.SetCookies(jarURL(c.At.Origin), users)
	for _, set := range c.Cookies {
		if cookie := parseCookie(set.Line); cookie != nil {
			jar.SetCookies(jarURL(set.From), []*http.Cookie{cookie})
		}
	}
	var pairs []string
	for _, cookie := range jar.Cookies(jarURL(c.At.Origin + c.At.Path())) {
		pairs = append(pairs, strings.TrimPrefix(cookie.Name+"=", "=")+cookie.Value)
	}
	return pairs
}

// parseCookie takes the name and value as they are (RFC 6265, section 5.2), where net/http would
// refuse or change many. It returns nil for a line that is to be ignored.
func parseCookie(line string) *http.Cookie {
	pair, attributes, _ := strings.Cut(line, ";")
	name, value, hasValue := strings.Cut(pair, "=")
	name, value = strings.Trim(name, " \t"), strings.Trim(value, " \t")
	cookie, err := http.ParseSetCookie("name=value;" + attributes)
	if err != nil || !hasValue || name == "" || !httpguts.ValidHeaderFieldValue(pair) {
		return nil
	}
	cookie.Name, cookie.Value = name, value
	for attribute := range strings.SplitSeq(attributes, ";") {
		if key, text, _ := strings.Cut(attribute, "="); strings.EqualFold(strings.Trim(key, " \t"), "expires") {
			cookie.Expires = cmp.Or(parseCookieDate(text), cookie.Expires)
		}
	}
	return cookie
}

// jarURL leaves the path escaped, which is how a cookie's Path is compared with it.
func jarURL(s string) *url.URL {
	scheme, rest, _ := strings.Cut(s, "://")
	host, path, _ := strings.Cut(rest, "/")
	return &url.URL{Scheme: scheme, Host: host, Path: "/" + path}
}
