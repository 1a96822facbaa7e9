package wire

import (
	"container/list"
	"context"
	"net"
	"net/netip"
	"slices"
	"sync"
	"time"

	"github.com/urlsieve/urlsieve/fetch/internal/fault"
	"github.com/urlsieve/urlsieve/fetch/internal/task"
	"github.com/urlsieve/urlsieve/internal/hostmap"
)

const maxIdleTime = 90 * time.Second

// A session speaks one version of HTTP, one request at a time.
type session interface {
	roundTrip(context.Context, *request) (*reply, error)
	// state is called between requests.
	state() sessionState
	// close is called once the socket is closed.
	close()
}

type sessionState uint8

const (
	ready     sessionState = iota // for another request
	spent                         // the server has hung up, or sent stray bytes
	outOfStep                     // the server has sent a reply that no request asked for
)

// A conn is a socket and the session on it.
type conn struct {
	session
	socket       net.Conn
	remote       netip.Addr
	host, origin string
	reused       bool
	idleSince    time.Time
	place        *list.Element // in connPool.idle
}

func (c *conn) isHTTP2() bool {
	_, is := c.session.(*http2)
	return is
}

// hangUp closes the socket itself, since a farewell over TLS or HTTP/2 would wait for the peer.
func (c *conn) hangUp() {
	c.socket.Close()
	c.close()
}

// A connPool keeps connections between requests. http.Transport's own pool would not do: it does
// not bound idle HTTP/2 connections, counts by port and not by host, goes on dialling after a
// request has timed out, and replays a GET behind the back of the host's pace.
type connPool struct {
	cfg *Config
	connector
	// overanswering origins get a new connection for each request, since a reply too many that is
	// still on its way cannot be told from the next.
	overanswering *originSet

	mu    sync.Mutex
	hosts map[string]*hostConns // only those with a connection
	idle  list.List             // of *conn, oldest first
}

type hostConns struct {
	inUse int
	idle  []*conn
}

func newConnPool(cfg *Config, d *dialer) *connPool {
	return &connPool{
		cfg:           cfg,
		connector:     connector{dialer: d, proxy: cfg.Proxy, tls: tlsConfig(cfg), http2: newHTTP2Policy(cfg)},
		overanswering: newOriginSet(),
		hosts:         make(map[string]*hostConns),
	}
}

// get returns a connection for the chain's next request. It must be given to put.
func (p *connPool) get(ctx context.Context, next *task.Chain) (*conn, *fault.Error) {
	c := &conn{host: next.At.Host(), origin: next.At.Origin}
	for {
		kept, surplus := p.checkOut(c, next.Redial || p.overanswering.has(c.origin), p.http2.allows(next))
		if closeAll(surplus); kept == nil {
			break
		}
		if p.stateOf(kept) == ready {
			return kept, nil
		}
		p.put(kept, false)
	}
	if err := p.open(ctx, c, next); err != nil {
		p.put(c, false)
		return nil, err
	}
	return c, nil
}

// stateOf looks at a connection between requests, and notes what that shows of its origin.
func (p *connPool) stateOf(c *conn) sessionState {
	state := c.state()
	if state == outOfStep {
		p.overanswering.add(c.origin)
	}
	return state
}

// checkOut returns an idle connection like want, if there is one, and those to be closed so that
// the host stays within its number.
func (p *connPool) checkOut(want *conn, redial, allowHTTP2 bool) (kept *conn, surplus []*conn) {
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
			if (allowHTTP2 || !c.isHTTP2()) && time.Since(c.idleSince) < maxIdleTime {
				return c, surplus
			}
			surplus = append(surplus, c)
		}
	}
	if len(h.idle) > 0 && h.inUse+len(h.idle) > hostmap.Get(p.cfg.SiteWorkers, want.host, p.cfg.HostWorkers) {
		surplus = append(surplus, p.unlist(h.idle[0]))
	}
	return nil, surplus
}

// put keeps c for another request if it is reusable, and closes it if not.
func (p *connPool) put(c *conn, reusable bool) {
	if c.socket != nil && !reusable {
		c.hangUp()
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
	if p.idle.Len() > p.cfg.MaxIdle {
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
		c.hangUp()
	}
}
