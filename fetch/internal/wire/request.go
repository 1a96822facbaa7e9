package wire

import (
	"bytes"
	"cmp"
	"encoding/base64"
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"golang.org/x/net/http/httpguts"

	"github.com/urlsieve/urlsieve/fetch/internal/target"
	"github.com/urlsieve/urlsieve/fetch/internal/task"
	"github.com/urlsieve/urlsieve/internal/hostmap"
)

// An Ask says what a request wants of its URL. The zero value wants all of it.
type Ask struct {
	Head bool
	// ETag and LastModified, where set, ask for the body only if it has changed.
	ETag, LastModified string
	// IfRange, if set, asks for the bytes from From on, unless the body has changed.
	IfRange string
	From    int64
}

type request struct {
	method string
	at     target.Target
	host   string      // the Host header
	header http.Header // a name with no values is not sent
	user   http.Header // the user's headers, if they were added
}

// newRequest builds the task's next request. The credentials in the job's URL go to that URL's
// origin alone.
func newRequest(cfg *Config, t *task.Task, ask Ask) *request {
	c, home := t.Chain(), t.Home()
	req := &request{
		method: http.MethodGet, at: c.At, host: c.At.Authority(),
		header: http.Header{"User-Agent": nil, "Accept": {"*/*"}, "Accept-Encoding": {"gzip"}},
	}
	req.setIfAny("User-Agent", cfg.UserAgent)
	userinfo := c.At.Userinfo
	atHome := c.At.Origin == home.Origin
	if atHome {
		userinfo = cmp.Or(userinfo, home.Userinfo)
	}
	if userinfo != "" {
		user, password, _ := strings.Cut(userinfo, ":")
		req.header.Set("Authorization", basicAuth(target.Unescape(user), target.Unescape(password)))
	}
	if header, mayGo := UserHeader(cfg.Header, cfg.SiteHeader, t, c.At); mayGo {
		req.addUserHeaders(header, t.Robots != nil)
	}
	if cookies := cookiesFor(c, cfg.Cookies); len(cookies) > 0 {
		req.header.Set("Cookie", strings.Join(slices.Concat(req.header["Cookie"], cookies), "; "))
	}
	if ask.Head {
		req.method = http.MethodHead
	}
	req.setIfAny("If-None-Match", ask.ETag)
	req.setIfAny("If-Modified-Since", ask.LastModified)
	if ask.IfRange != "" {
		req.header.Set("If-Range", ask.IfRange)
		req.header.Set("Range", fmt.Sprintf("bytes=%d-", ask.From))
		req.header.Set("Accept-Encoding", "identity")
	}
	return req
}

// UserHeader returns the headers that the user has for at, and whether t's request to it may carry
// them. The common ones go to the origin of the job's URL alone. A site's own take their place, on
// any hop that has not gone down from https to http.
func UserHeader(common http.Header, bySite map[string]http.Header, t *task.Task, at target.Target) (header http.Header, mayGo bool) {
	if len(bySite) > 0 {
		if _, own, found := hostmap.Find(bySite, at.Host()); found {
			return own, at.Scheme() == "https" || !t.Page.WasHTTPS && !t.Chain().WasHTTPS
		}
	}
	return common, len(common) > 0 && !t.WithoutHeader && at.Origin == t.Home().Origin
}

func (r *request) setIfAny(name, value string) {
	if value != "" && httpguts.ValidHeaderFieldValue(value) {
		r.header[name] = []string{value}
	}
}

func (r *request) addUserHeaders(header http.Header, forRobots bool) {
	if len(header) == 0 {
		return
	}
	r.user = make(http.Header, len(header))
	for name, values := range header {
		switch name = http.CanonicalHeaderKey(name); {
		case forRobots && (name == "Range" || name == "Accept-Encoding" || strings.HasPrefix(name, "If-")):
			// These could turn the rules into something that can't be read.
		case name == "Content-Length", name == "Transfer-Encoding", name == "Trailer":
			// A request has no body.
		case name == "Host":
			if len(values) > 0 && values[0] != "" {
				r.host, r.user[name] = values[0], values
			}
		default:
			r.user[name], r.header[name] = values, values
		}
	}
	if _, chosen := r.user["Accept-Encoding"]; r.asksForPart() && !chosen {
		delete(r.header, "Accept-Encoding") // a part of a gzip stream can't be decoded
	}
}

// asksForPart reports whether the user's own header asks for a range.
func (r *request) asksForPart() bool { return len(r.user["Range"]) > 0 }

func basicAuth(user, password string) string {
	return "Basic " + base64.StdEncoding.EncodeToString([]byte(user+":"+password))
}

// head returns the request in HTTP/1.1, addressed to proxy unless that is nil. A proxy goes by the
// first line, so that names the URL's own host whatever the Host header says.
func (r *request) head(proxy *url.URL) []byte {
	uri, authorization := r.at.URI, ""
	if proxy != nil {
		uri, authorization = r.at.String(), proxyAuthorization(proxy)
	}
	head := bytes.NewBuffer(make([]byte, 0, 256+len(uri)))
	fmt.Fprintf(head, "%s %s HTTP/1.1\r\nHost: %s\r\n%s", r.method, uri, r.host, authorization)
	_ = r.header.Write(head) // a buffer takes all
	head.WriteString("\r\n")
	return head.Bytes()
}

const mask = "***"

func (r *request) isSecret(name string) bool {
	_, fromUser := r.user[name]
	return fromUser || name == "Authorization" || name == "Cookie"
}

// masked returns r without the values that may be secrets.
func (r *request) masked() *request {
	m := *r
	m.header = r.header.Clone()
	for name, values := range m.header {
		if r.isSecret(name) {
			for i := range values {
				values[i] = mask
			}
		}
	}
	if _, fromUser := r.user["Host"]; fromUser {
		m.host = mask
	}
	return &m
}
