// Package dnstest runs DNS servers on loopback, for tests.
package dnstest

import (
	"net"
	"net/netip"
	"sync/atomic"
	"testing"

	"golang.org/x/net/dns/dnsmessage"
)

// Names gives the IPv4 address of each name, which ends in a dot.
type Names map[string]netip.Addr

// A Server lasts as long as its test.
type Server struct {
	Address   netip.AddrPort
	questions atomic.Int64
}

// Questions returns how many the server has been asked.
func (s *Server) Questions() int64 { return s.questions.Load() }

// Start returns a server that knows names and no others. With nil, it fails every question.
func Start(t testing.TB, names Names) *Server {
	socket, address := listen(t)
	s := &Server{Address: address}
	go func() {
		for packet := make([]byte, 1500); ; {
			size, from, err := socket.ReadFrom(packet)
			if err != nil {
				return
			}
			var m dnsmessage.Message
			if m.Unpack(packet[:size]) != nil || len(m.Questions) != 1 {
				continue
			}
			s.questions.Add(1)
			names.answer(&m)
			if reply, err := m.Pack(); err == nil {
				_, _ = socket.WriteTo(reply, from) // the client asks again
			}
		}
	}()
	return s
}

func (n Names) answer(m *dnsmessage.Message) {
	m.Response, m.RecursionAvailable, m.Additionals = true, true, nil
	question := m.Questions[0]
	switch addr, known := n[question.Name.String()]; {
	case n == nil:
		m.RCode = dnsmessage.RCodeServerFailure
	case !known:
		m.RCode = dnsmessage.RCodeNameError
	case question.Type == dnsmessage.TypeA:
		m.Answers = []dnsmessage.Resource{{
			Header: dnsmessage.ResourceHeader{Name: question.Name, Class: dnsmessage.ClassINET, TTL: 60},
			Body:   &dnsmessage.AResource{A: addr.As4()},
		}}
	}
}

// Silent returns the address of a server that never answers.
func Silent(t testing.TB) netip.AddrPort {
	_, address := listen(t)
	return address
}

func listen(t testing.TB) (net.PacketConn, netip.AddrPort) {
	t.Helper()
	socket, err := net.ListenPacket("udp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { socket.Close() })
	return socket, netip.MustParseAddrPort(socket.LocalAddr().String())
}
