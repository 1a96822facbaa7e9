package fetch

import (
	"cmp"
	"net/http"
	"net/http/cookiejar"
	"net/url"
	"strings"

	"golang.org/x/net/publicsuffix"
)

// maxCookieBytes bounds what one chain of redirects can make a task carry.
const maxCookieBytes = 32 << 10

// newRequest builds the task's next request. The user's headers and the credentials in the job's
// URL go to that URL's origin alone.
func newRequest(cfg *Config, t *task) *http.Request {
	c, home := t.chain(), t.home()
	req := &http.Request{
		Method: http.MethodGet,
		URL:    c.at.url(),
		Header: http.Header{"User-Agent": {cfg.UserAgent}, "Accept": {"*/*"}, "Accept-Encoding": {"gzip"}},
	}
	userinfo := c.at.userinfo
	atHome := c.at.origin == home.origin
	if atHome {
		userinfo = cmp.Or(userinfo, home.userinfo)
	}
	if userinfo != "" {
		user, password, _ := strings.Cut(userinfo, ":")
		req.SetBasicAuth(unescape(user), unescape(password))
	}
	if atHome {
		addUserHeaders(req, cfg.Header, t.robots != nil)
	}
	c.addCookies(req)
	return req
}

func addUserHeaders(req *http.Request, header http.Header, forRobots bool) {
	for name, values := range header {
		switch name = http.CanonicalHeaderKey(name); {
		case forRobots && (name == "Range" || name == "Accept-Encoding" || strings.HasPrefix(name, "If-")):
			// These could turn the rules into something that can't be read.
		case len(values) == 0:
			delete(req.Header, name)
		case name == "Host":
			req.Host = values[0]
		default:
			req.Header[name] = values
		}
	}
}

func unescape(s string) string {
	if plain, err := url.PathUnescape(s); err == nil {
		return plain
	}
	return s
}

// keepCookies notes the cookies that a redirect from c.at sets, dropping the oldest past the bound.
func (c *chain) keepCookies(header http.Header) {
	from, _, _ := strings.Cut(c.at.String(), "?")
	for _, line := range header["Set-Cookie"] {
		c.cookies = append(c.cookies, setCookie{from: from, line: line})
	}
	size := 0
	for i := len(c.cookies) - 1; i >= 0; i-- {
		if size += c.cookies[i].size(); size > maxCookieBytes {
			c.cookies = append([]setCookie(nil), c.cookies[i+1:]...)
			return
		}
	}
}

// addCookies replays the chain's cookies into a new jar, since a jar can't be spilled to disk.
func (c *chain) addCookies(req *http.Request) {
	if len(c.cookies) == 0 {
		return
	}
	jar, _ := cookiejar.New(&cookiejar.Options{PublicSuffixList: publicsuffix.List}) // never fails
	for _, set := range c.cookies {
		from, urlErr := url.Parse(set.from)
		if cookie, err := http.ParseSetCookie(set.line); err == nil && urlErr == nil {
			jar.SetCookies(from, []*http.Cookie{cookie})
		}
	}
	for _, cookie := range jar.Cookies(req.URL) {
		req.AddCookie(cookie)
	}
}
