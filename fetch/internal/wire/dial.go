package wire

import (
	"context"
	"errors"
	"net"
	"net/netip"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/urlsieve/urlsieve/dedup"
	"github.com/urlsieve/urlsieve/fetch/internal/fault"
)

const (
	dnsLifetime = 5 * time.Minute // Go's resolver does not tell a record's own
	// MaxAddresses is how many of a host's addresses are tried (RFC 8305), so that one dead address
	// or a broken IPv6 route does not fail the host.
	MaxAddresses = 4
	// HeadStart is how long an address has to itself.
	HeadStart = 300 * time.Millisecond
)

// A Network is the system's DNS and sockets, or a test's.
type Network struct {
	Lookup func(ctx context.Context, network, host string) ([]netip.Addr, error)
	Dial   func(ctx context.Context, network, address string) (net.Conn, error)
}

// SystemNetwork returns the real network.
func SystemNetwork() Network {
	return Network{Lookup: net.DefaultResolver.LookupNetIP, Dial: new(net.Dialer).DialContext}
}

// A dialer connects to the very addresses that the guard checked, so DNS can't swap them between.
type dialer struct {
	Network
	allowPrivate bool

	mu      sync.Mutex
	answers *dedup.Cache[string, answer]
}

// An answer is what is kept of a name's addresses.
type answer struct {
	addrs   []netip.Addr // to dial; at least one
	private netip.Addr   // the first that is not public, of all that the name has
}

func newAnswer(found ...netip.Addr) answer {
	a := answer{addrs: alternateFamilies(found)}
	if i := slices.IndexFunc(found, func(addr netip.Addr) bool { return !isPublic(addr) }); i >= 0 {
		a.private = found[i].Unmap()
	}
	return a
}

// connect dials a host and port. The guard does not apply to the user's own proxy.
func (d *dialer) connect(ctx context.Context, address string, isProxy bool) (net.Conn, error) {
	name, port, err := net.SplitHostPort(address)
	if err != nil {
		return nil, err
	}
	found, err := d.resolve(ctx, name)
	if err != nil {
		return nil, err
	}
	addrs := found.addrs
	if !d.allowPrivate && !isProxy {
		var refusal *fault.Error
		if addrs, refusal = publicOnly(addrs); refusal != nil {
			return nil, refusal
		}
	}
	return race(ctx, len(addrs), HeadStart, func(late net.Conn) { late.Close() }, func(ctx context.Context, i int) (net.Conn, error) {
		return d.Dial(ctx, "tcp", net.JoinHostPort(addrs[i].String(), port))
	})
}

// guardProxied checks a host that a proxy will resolve again and connect to. A name that does not
// resolve here passes, since on many networks only the proxy can resolve.
func (d *dialer) guardProxied(ctx context.Context, name string) *fault.Error {
	if d.allowPrivate {
		return nil
	}
	ctx, cancel := context.WithTimeout(ctx, 2*time.Second)
	defer cancel()
	if found, _ := d.resolve(ctx, name); found.private.IsValid() { // the proxy may pick any address
		return notPublic(found.private)
	}
	return nil
}

func (d *dialer) resolve(ctx context.Context, name string) (answer, error) {
	if addr, err := netip.ParseAddr(name); err == nil {
		return newAnswer(addr), nil
	}
	if strings.HasSuffix("."+strings.TrimSuffix(name, "."), ".localhost") { // RFC 6761, section 6.3
		return newAnswer(netip.AddrFrom4([4]byte{127, 0, 0, 1}), netip.IPv6Loopback()), nil
	}
	d.mu.Lock()
	known, ok := d.answers.Get(name)
	d.mu.Unlock()
	if ok {
		return known, nil
	}
	found, err := d.Lookup(ctx, "ip", name)
	if err != nil {
		return answer{}, err
	}
	if len(found) == 0 {
		return answer{}, &net.DNSError{Err: "no such host", Name: name, IsNotFound: true}
	}
	known = newAnswer(found...)
	d.mu.Lock()
	d.answers.SetUntil(strings.Clone(name), known, time.Now().Add(dnsLifetime))
	d.mu.Unlock()
	return known, nil
}

// alternateFamilies picks up to MaxAddresses in the resolver's order, IPv4 and IPv6 by turns.
func alternateFamilies(found []netip.Addr) []netip.Addr {
	found = slices.Clone(found)
	picked := make([]netip.Addr, 0, min(len(found), MaxAddresses))
	for i := 0; len(picked) < cap(picked); {
		addr := found[i].Unmap()
		picked, found = append(picked, addr), slices.Delete(found, i, i+1)
		i = max(0, slices.IndexFunc(found, func(a netip.Addr) bool { return a.Unmap().Is4() != addr.Is4() }))
	}
	return picked
}

// dialFailure classifies an error from connect.
func dialFailure(err error) *fault.Error {
	if refusal, ok := errors.AsType[*fault.Error](err); ok {
		return refusal
	}
	if dns, ok := errors.AsType[*net.DNSError](err); ok {
		if dns.IsNotFound {
			return fault.New(fault.DNS, fault.RetryNextRun, "%s: %s", dns.Name, dns.Err)
		}
		return fault.New(fault.DNS, fault.RetrySoon, "%s: %s", dns.Name, dns.Err)
	}
	return fault.New(fault.Connect, fault.RetrySoon, "%v", err)
}
