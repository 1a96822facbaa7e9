package wire

import (
	"fmt"
	"net/http"
	"strings"
	"time"

	"github.com/urlsieve/urlsieve/internal/redact"
)

// traceRequest tells of a request that is about to go out on the call's connection.
func (c *Call) traceRequest(req *request) {
	trace := c.client.cfg.Trace
	if trace == nil {
		return
	}
	route := "by proxy"
	if c.conn.remote.IsValid() {
		route = "to " + c.conn.remote.String()
	}
	if c.conn.isHTTP2() {
		route += ", over HTTP/2"
	}
	lines := []string{fmt.Sprintf("> %s %s (%s)", req.method, req.at, route)}
	for _, line := range headLines(req.masked().head(nil))[1:] {
		lines = append(lines, ">   "+line)
	}
	trace(lines...)
}

// traceResponse tells of the head of the call's response.
func (c *Call) traceResponse() {
	trace, h := c.client.cfg.Trace, c.hop
	if trace == nil {
		return
	}
	head := headLines(h.ResponseHead())
	lines := []string{fmt.Sprintf("< %s (%s, after %v)", head[0], h.URL, time.Since(h.Sent).Round(time.Millisecond))}
	isSecret := false
	for _, line := range head[1:] {
		name, value, _ := strings.Cut(line, ":")
		if line[0] == ' ' || line[0] == '\t' { // it goes on with the line above
			if isSecret {
				continue
			}
		} else if isSecret = h.request.mayEcho(name); isSecret {
			line = name + ": " + mask
		} else if strings.Contains(value, "://") {
			line = redact.Text(line)
		}
		lines = append(lines, "<   "+line)
	}
	trace(lines...)
}

// mayEcho reports whether a header of the response to r may hold a secret.
func (r *request) mayEcho(name string) bool {
	name = http.CanonicalHeaderKey(strings.TrimSpace(name))
	return r.isSecret(name) || strings.HasPrefix(name, "Set-Cookie") || strings.HasSuffix(name, "-Token") || name == "Authentication-Info"
}

// headLines returns the lines of a head, none of them empty.
func headLines(head []byte) []string {
	return strings.FieldsFunc(string(head), func(r rune) bool { return r == '\r' || r == '\n' })
}
