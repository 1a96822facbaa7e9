package fetch

import (
	"cmp"
	"container/list"
	"context"
	"crypto/tls"
	"errors"
	"net"
	"net/http"
	"net/http/httptrace"
	"net/url"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/time/rate"
)

const (
	maxHeaderSize = 256 << 10
	maxIdleTime   = 90 * time.Second

	// net/http holds on to a closed HTTP/2 ClientConn, and its 100 KiB of buffers, for five seconds.
	// So only this many new connections offer HTTP/2, at once and then a second; the others speak
	// HTTP/1.1, which serves one request at a time as well.
	http2Burst = 64
	http2Rate  = 8
)

// A conn serves one request at a time, over HTTP/1.1 or HTTP/2.
type conn struct {
	*http.ClientConn
	host, origin string
	reused       bool
	idleSince    time.Time
	place        *list.Element // in connPool.idle
}

// A connPool keeps connections between requests. http.Transport's own pool would not do: it does
// not bound idle HTTP/2 connections, counts by port and not by host, goes on dialling after a
// request has timed out, and replays a GET behind the back of the host's pace.
type connPool struct {
	cfg          *Config
	dialer       *dialer
	http1, http2 *http.Transport // the second speaks both
	http2Budget  *rate.Limiter
	maxIdle      int

	mu    sync.Mutex
	hosts map[string]*hostConns // only those with a connection
	idle  list.List             // of *conn, oldest first
}

type hostConns struct {
	inUse int
	idle  []*conn
}

// proxyKey carries the chosen proxy from connPool.dial to the transport's callbacks.
type proxyKey struct{}

func proxyOf(ctx context.Context) *url.URL {
	proxy, _ := ctx.Value(proxyKey{}).(*url.URL)
	return proxy
}

func newConnPool(cfg *Config, d *dialer, maxIdle int) *connPool {
	return &connPool{
		cfg: cfg, dialer: d, maxIdle: maxIdle,
		http1: newTransport(cfg, d, false), http2: newTransport(cfg, d, true),
		http2Budget: rate.NewLimiter(http2Rate, http2Burst),
		hosts:       make(map[string]*hostConns),
	}
}

func newTransport(cfg *Config, d *dialer, offerHTTP2 bool) *http.Transport {
	transport := &http.Transport{
		Proxy: func(r *http.Request) (*url.URL, error) { return proxyOf(r.Context()), nil },
		DialContext: func(ctx context.Context, _, address string) (net.Conn, error) {
			return d.connect(ctx, address, proxyOf(ctx) != nil)
		},
		TLSClientConfig:        cfg.TLS.Clone(),
		Protocols:              new(http.Protocols),
		DisableCompression:     true, // progress is measured before decoding
		MaxResponseHeaderBytes: maxHeaderSize,
		ReadBufferSize:         16 << 10,
		// The default lets each stream buffer 4 MiB ahead of a slow disk.
		HTTP2: &http.HTTP2Config{MaxReceiveBufferPerStream: 512 << 10, MaxReadFrameSize: 16 << 10},
	}
	transport.Protocols.SetHTTP1(true)
	transport.Protocols.SetHTTP2(offerHTTP2)
	return transport
}

// transportFor keeps half of the budget for retries, since a server may speak nothing but HTTP/2.
func (p *connPool) transportFor(next *chain) *http.Transport {
	if next.at.scheme() == "https" && (next.retries > 0 || p.http2Budget.Tokens() > http2Burst/2) && p.http2Budget.Allow() {
		return p.http2
	}
	return p.http1
}

// get returns a connection for the chain's next request. It must be given to put.
func (p *connPool) get(ctx context.Context, next *chain) (*conn, *Error) {
	c := &conn{host: next.at.host(), origin: next.at.origin}
	kept, surplus := p.checkOut(c, next.redial)
	closeAll(surplus)
	if kept != nil {
		return kept, nil
	}
	var err *Error
	if c.ClientConn, err = p.dial(ctx, p.transportFor(next), next.at); err != nil {
		p.put(c, false)
		return nil, err
	}
	return c, nil
}

// checkOut returns an idle connection like want, if there is one, and those to be closed so that
// the host stays within its number.
func (p *connPool) checkOut(want *conn, redial bool) (kept *conn, surplus []*conn) {
	p.mu.Lock()
	defer p.mu.Unlock()
	h := p.hosts[want.host]
	if h == nil {
		h = new(hostConns)
		p.hosts[want.host] = h
	}
	h.inUse++
	for i := len(h.idle) - 1; i >= 0 && !redial; i-- {
		if c := h.idle[i]; c.origin == want.origin {
			p.unlist(c)
			if c.Available() > 0 && time.Since(c.idleSince) < maxIdleTime {
				return c, surplus
			}
			surplus = append(surplus, c)
		}
	}
	if len(h.idle) > 0 && h.inUse+len(h.idle) > p.cfg.HostWorkers {
		surplus = append(surplus, p.unlist(h.idle[0]))
	}
	return nil, surplus
}

// put keeps c for another request if it is reusable, and closes it if not.
func (p *connPool) put(c *conn, reusable bool) {
	if c.ClientConn != nil && (!reusable || c.Err() != nil) {
		c.Close()
		reusable = false
	}
	var surplus []*conn
	p.mu.Lock()
	h := p.hosts[c.host]
	h.inUse--
	if reusable {
		c.reused, c.idleSince, c.place = true, time.Now(), p.idle.PushBack(c)
		h.idle = append(h.idle, c)
	}
	p.forgetIfUnused(c.host)
	if p.idle.Len() > p.maxIdle {
		surplus = append(surplus, p.unlist(p.idle.Front().Value.(*conn)))
	}
	p.mu.Unlock()
	closeAll(surplus)
}

func (p *connPool) unlist(c *conn) *conn {
	h := p.hosts[c.host]
	h.idle = slices.DeleteFunc(h.idle, func(other *conn) bool { return other == c })
	p.idle.Remove(c.place)
	p.forgetIfUnused(c.host)
	return c
}

func (p *connPool) forgetIfUnused(host string) {
	if h := p.hosts[host]; h.inUse == 0 && len(h.idle) == 0 {
		delete(p.hosts, host)
	}
}

// close is called once no connection is in use.
func (p *connPool) close() {
	for _, h := range p.hosts {
		closeAll(h.idle)
	}
}

func closeAll(conns []*conn) {
	for _, c := range conns {
		c.Close()
	}
}

func (p *connPool) dial(ctx context.Context, transport *http.Transport, t target) (*http.ClientConn, *Error) {
	origin := &url.URL{Scheme: t.scheme(), Host: t.authority()}
	if p.cfg.Proxy != nil {
		proxy, err := p.cfg.Proxy(origin)
		if err != nil {
			return nil, failure(KindConnect, retryNextRun, "proxy: %v", err)
		}
		if proxy != nil {
			if refusal := p.dialer.guardProxied(ctx, origin.Hostname()); refusal != nil {
				return nil, refusal
			}
			ctx = context.WithValue(ctx, proxyKey{}, proxy)
		}
	}
	var handshakeFailed atomic.Bool
	ctx = httptrace.WithClientTrace(ctx, &httptrace.ClientTrace{
		TLSHandshakeDone: func(_ tls.ConnectionState, err error) { handshakeFailed.Store(err != nil) },
	})
	defaultPort := "80"
	if origin.Scheme == "https" {
		defaultPort = "443"
	}
	address := net.JoinHostPort(origin.Hostname(), cmp.Or(origin.Port(), defaultPort))
	client, err := transport.NewClientConn(ctx, origin.Scheme, address)
	if err == nil {
		return client, nil
	}
	if bad, ok := errors.AsType[*tls.CertificateVerificationError](err); ok {
		return nil, failure(KindTLS, retryNextRun, "%v", bad.Err)
	}
	switch {
	case handshakeFailed.Load():
		return nil, failure(KindTLS, retrySoon, "handshake: %v", err)
	case proxyOf(ctx) != nil:
		return nil, failure(KindConnect, retrySoon, "proxy: %v", err)
	}
	return nil, dialFailure(err)
}

// fitOpenFiles returns how many workers and idle connections fit under a limit on open files.
func fitOpenFiles(workers, limit int) (fitting, idle int) {
	const (
		reserved  = 32 + syncers // for the caller, the spill file and the store
		perWorker = maxAddresses // racing dials; later a connection and a body's file
	)
	spare := limit - reserved
	fitting = max(1, min(workers, spare/(perWorker+1)))
	return fitting, max(1, min(max(fitting, 128), spare-fitting*perWorker))
}
