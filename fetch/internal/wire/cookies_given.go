package wire

import (
	"net/http"
	"net/netip"
	"strings"

	"github.com/urlsieve/urlsieve/fetch/internal/target"
)

// GivenCookies are the user's cookies, by the host or domain that they belong to.
type GivenCookies map[string][]*http.Cookie

// IndexCookies takes cookies as fetch.Config has them.
func IndexCookies(cookies []*http.Cookie) GivenCookies {
	given := GivenCookies{}
	for _, cookie := range cookies {
		domain := strings.TrimPrefix(cookie.Domain, ".")
		given[domain] = append(given[domain], cookie)
	}
	return given
}

// of returns the cookies that belong to the host of at, as it would have set them.
func (g GivenCookies) of(at target.Target) (cookies []*http.Cookie) {
	if len(g) == 0 {
		return nil
	}
	host := at.Host()
	_, err := netip.ParseAddr(host)
	isName := err != nil
	for domain, more := host, true; more; _, domain, more = strings.Cut(domain, ".") {
		for _, cookie := range g[domain] {
			if isName && strings.HasPrefix(cookie.Domain, ".") {
				cookies = append(cookies, cookie)
			} else if domain == host {
				own := *cookie
				own.Domain = ""
				cookies = append(cookies, &own)
			}
		}
	}
	return cookies
}
