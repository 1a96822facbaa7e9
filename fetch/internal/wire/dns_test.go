package wire

import (
	"errors"
	"net"
	"net/netip"
	"strings"
	"testing"

	"github.com/urlsieve/urlsieve/dedup"
	"github.com/urlsieve/urlsieve/fetch/internal/fault"
	"github.com/urlsieve/urlsieve/internal/dev/dnstest"
)

func TestChosenDNSServers(t *testing.T) {
	loopback := netip.MustParseAddr("127.0.0.1")
	good := dnstest.Start(t, dnstest.Names{"known.test.": loopback})
	broken, silent := dnstest.Start(t, nil), dnstest.Silent(t)
	dialerOf := func(servers ...netip.AddrPort) *dialer {
		return &dialer{Network: SystemNetwork().WithDNS(servers), answers: dedup.NewCache[string, answer](8, nil)}
	}

	d := dialerOf(broken.Address, silent, good.Address)
	if found, err := d.resolve(t.Context(), "known.test"); err != nil || found.addrs[0] != loopback {
		t.Fatalf("past two servers that fail: %v, %v", found, err)
	}
	before := broken.Questions()
	_, err := d.resolve(t.Context(), "unknown.test")
	if failure := dialFailure(err); failure.Detail != "unknown.test: no such host" || failure.Prospect != fault.RetryNextRun || broken.Questions() != before {
		t.Errorf("the server that answered last did not have the last word: %+v", failure)
	}

	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer listener.Close()
	_, port, _ := net.SplitHostPort(listener.Addr().String())
	_, err = d.connect(t.Context(), "known.test:"+port, false)
	if refusal, _ := errors.AsType[*fault.Error](err); refusal == nil || refusal.Kind != fault.Private || d.guardProxied(t.Context(), "known.test") == nil {
		t.Errorf("the guard let an answer through: %v", err)
	}

	_, err = dialerOf(broken.Address).resolve(t.Context(), "known.test")
	if failure := dialFailure(err); failure.Kind != fault.DNS || failure.Prospect != fault.RetrySoon || !strings.Contains(failure.Detail, broken.Address.String()) {
		t.Errorf("a server that fails gave %+v", failure)
	}
}
