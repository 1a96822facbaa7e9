package wire

import (
	"context"
	"crypto/tls"
	"net"
	"net/http"
	"net/url"
	"strings"
	"sync/atomic"

	"golang.org/x/time/rate"

	"github.com/urlsieve/urlsieve/fetch/internal/task"
)

// net/http holds on to a closed HTTP/2 ClientConn, and its 100 KiB of buffers, for five seconds.
// So only this many new connections offer HTTP/2, at once and then a second; the others speak
// HTTP/1.1, which serves one request at a time as well.
const (
	HTTP2Burst = 64
	http2Rate  = 8
	maxHTTP2   = 128 // open at once, but for retries
)

// An http2Policy says which connections offer HTTP/2, and starts their sessions.
type http2Policy struct {
	transport *http.Transport
	budget    *rate.Limiter
	open      atomic.Int64
	broken    *originSet // origins that answered over HTTP/1.1 what failed over HTTP/2
}

// streamKey carries a connection that is ready to the transport, which would otherwise dial.
type streamKey struct{}

func newHTTP2Policy(cfg *Config) *http2Policy {
	// The default lets each stream buffer 4 MiB ahead of a slow disk.
	window := min(max((16<<20)/max(cfg.Workers, 1), 64<<10), 512<<10)
	p := &http2Policy{
		budget: rate.NewLimiter(http2Rate, cfg.HTTP2Burst),
		broken: newOriginSet(),
		transport: &http.Transport{
			DialTLSContext: func(ctx context.Context, _, _ string) (net.Conn, error) {
				return ctx.Value(streamKey{}).(*tls.Conn), nil
			},
			Protocols:              new(http.Protocols),
			DisableCompression:     true,
			MaxResponseHeaderBytes: maxHeadSize,
			HTTP2:                  &http.HTTP2Config{MaxReceiveBufferPerStream: window, MaxReadFrameSize: 16 << 10},
		},
	}
	p.transport.Protocols.SetHTTP2(true)
	return p
}

// allows reports whether the chain's next request may go over HTTP/2.
func (p *http2Policy) allows(next *task.Chain) bool {
	return !next.HTTP1 && next.At.Scheme() == "https" && !p.broken.has(next.At.Origin)
}

// offers keeps half of the budget for retries, since a server may speak nothing but HTTP/2.
func (p *http2Policy) offers(next *task.Chain) bool {
	return p.allows(next) &&
		(next.Retries > 0 || p.open.Load() < maxHTTP2 && p.budget.Tokens() > float64(p.budget.Burst()/2)) &&
		p.budget.Allow()
}

func (p *http2Policy) start(ctx context.Context, stream *tls.Conn, address string) (session, error) {
	client, err := p.transport.NewClientConn(context.WithValue(ctx, streamKey{}, stream), "https", address)
	if err != nil {
		return nil, err
	}
	p.open.Add(1)
	return &http2{client: client, policy: p}, nil
}

// An http2 is a session of HTTP/2.
type http2 struct {
	client *http.ClientConn
	policy *http2Policy
}

func (s *http2) roundTrip(ctx context.Context, req *request) (*reply, error) {
	// Only an opaque URL is sent exactly as it is. One that begins with // must have the host there.
	u := &url.URL{Scheme: "https", Host: req.host, Opaque: req.at.URI}
	if strings.HasPrefix(u.Opaque, "//") {
		u.Opaque = "//" + req.host + u.Opaque
	}
	resp, err := s.client.RoundTrip((&http.Request{Method: req.method, URL: u, Header: req.header}).WithContext(ctx)) //nolint:bodyclose // the call does
	if err != nil {
		return nil, err
	}
	return &reply{status: resp.StatusCode, header: resp.Header, length: resp.ContentLength, body: resp.Body}, nil
}

func (s *http2) state() sessionState {
	if s.client.Available() == 0 {
		return spent
	}
	return ready
}

func (s *http2) close() {
	s.client.Close()
	s.policy.open.Add(-1)
}
