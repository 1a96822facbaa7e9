package wire

import (
	"context"
	"errors"
	"net"
	"net/netip"
	"strings"
	"sync/atomic"
	"time"
)

// dnsHeadStart is how long a DNS server has to itself.
const dnsHeadStart = time.Second

// WithDNS returns n with the given servers in place of the system's, if there are any. The one that
// answered last is asked first, and the next if it fails or is slow. The system's hosts file still
// counts, but not its search domains.
func (n Network) WithDNS(servers []netip.AddrPort) Network {
	if len(servers) == 0 {
		return n
	}
	resolvers, dial := make([]*net.Resolver, len(servers)), n.Dial
	for i, server := range servers {
		resolvers[i] = &net.Resolver{PreferGo: true, Dial: func(ctx context.Context, network, _ string) (net.Conn, error) {
			return dial(ctx, network, server.String())
		}}
	}
	var best atomic.Int32
	n.Lookup = func(ctx context.Context, network, host string) ([]netip.Addr, error) {
		first := int(best.Load())
		return race(ctx, len(resolvers), dnsHeadStart, func([]netip.Addr) {}, func(ctx context.Context, i int) ([]netip.Addr, error) {
			i = (first + i) % len(resolvers)
			found, err := resolvers[i].LookupNetIP(ctx, network, strings.TrimSuffix(host, ".")+".")
			if dns, ok := errors.AsType[*net.DNSError](err); ok && !dns.IsNotFound { // "no such host" is an answer
				return nil, &net.DNSError{Name: host, Err: "asking " + servers[i].String() + ": " + dns.Err}
			} else if err != nil && !ok {
				return nil, err
			}
			best.Store(int32(i))
			return found, nil
		})
	}
	return n
}
