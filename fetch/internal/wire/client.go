// Package wire makes one request and reads its response: dialling, the address guard, connections,
// time limits and content codings. It follows no redirect and makes no retry.
package wire

import (
	"crypto/tls"
	"net/http"
	"net/url"
	"sync/atomic"
	"time"

	"golang.org/x/time/rate"

	"github.com/urlsieve/urlsieve/dedup"
)

// Config sets up a Client. The first group of fields mean what they do in package fetch.
type Config struct {
	Timeout, MaxTime     time.Duration
	Workers, HostWorkers int
	ByteRate             int64
	UserAgent            string
	Header               http.Header
	TLS                  *tls.Config
	LegacyTLS            bool
	Proxy                func(origin *url.URL) (*url.URL, error)
	AllowPrivate         bool
	TempDir              string
	Trace                func(lines ...string)

	SiteWorkers map[string]int         // Sites.HostWorkers of package fetch
	SiteHeader  map[string]http.Header // and its Sites.Header
	Cookies     GivenCookies

	Network    Network
	MaxIdle    int // connections kept in all
	DNSAnswers int // kept in all
	HTTP2Burst int // new connections that may offer HTTP/2 at once
}

// A Client makes requests for many goroutines.
type Client struct {
	cfg      Config
	conns    *connPool
	byteRate *rate.Limiter // nil without a limit
	window   chan *window  // holds it while it is free

	requests, received                    atomic.Int64
	largeCount, largeReceived, largeTotal atomic.Int64
}

// NewClient returns a client, which must be closed.
func NewClient(cfg Config) *Client {
	c := &Client{cfg: cfg, byteRate: newByteRate(cfg.ByteRate), window: make(chan *window, 1)}
	c.window <- new(window)
	c.conns = newConnPool(&c.cfg, &dialer{
		Network: cfg.Network, allowPrivate: cfg.AllowPrivate,
		answers: dedup.NewCache[string, answer](cfg.DNSAnswers, nil),
	})
	return c
}

// Progress returns the requests sent so far, and the bytes of bodies received, before decoding.
func (c *Client) Progress() (requests, bytes int64) { return c.requests.Load(), c.received.Load() }

// Underway returns how many large bodies are being read, their bytes so far, and their bytes in all.
func (c *Client) Underway() (count int, received, total int64) {
	return int(c.largeCount.Load()), c.largeReceived.Load(), c.largeTotal.Load()
}

// Close is called once every call is closed.
func (c *Client) Close() { c.conns.close() }
