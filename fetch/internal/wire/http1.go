package wire

import (
	"bufio"
	"bytes"
	"context"
	"crypto/tls"
	"errors"
	"net"
	"net/http"
	"net/url"
	"os"
	"syscall"
	"time"
)

// An http1 is a session of HTTP/1.1.
type http1 struct {
	stream net.Conn
	in     *bufio.Reader
	proxy  *url.URL // set if requests are addressed to a proxy, and not through a tunnel

	socket   syscall.RawConn // beneath any TLS; nil if the connection is not the system's
	isDirect bool            // no buffer lies between in and the socket
}

func newHTTP1(stream net.Conn, proxy *url.URL) *http1 {
	size, socket := 16<<10, stream
	for secure, ok := socket.(*tls.Conn); ok; secure, ok = socket.(*tls.Conn) {
		size, socket = 4<<10, secure.NetConn() // TLS has a buffer of its own
	}
	s := &http1{stream: stream, in: bufio.NewReaderSize(stream, size), proxy: proxy}
	if system, ok := socket.(syscall.Conn); ok {
		s.socket, _ = system.SyscallConn()
	}
	s.isDirect = s.socket != nil && socket == stream
	return s
}

func (s *http1) roundTrip(_ context.Context, req *request) (*reply, error) {
	if _, err := s.stream.Write(req.head(s.proxy)); err != nil {
		return nil, err
	}
	return readReply(s.in, req.method == http.MethodHead)
}

func (s *http1) state() sessionState {
	switch {
	case s.isQuiet():
		return ready
	case s.answersAgain():
		return outOfStep
	}
	return spent
}

// isQuiet reports, without waiting, whether the server has neither hung up nor sent anything since
// its last reply. Such bytes may lie in the reader, in the socket, or in TLS between them.
func (s *http1) isQuiet() bool {
	if s.in.Buffered() > 0 || s.socket != nil && isReadable(s.socket) {
		return false
	}
	// A read whose time is up gets only what is buffered.
	return s.isDirect || errors.Is(s.peekUntil(time.Unix(1, 0)), os.ErrDeadlineExceeded)
}

// answersAgain reports whether what broke the quiet may be a reply. A 408 is only a way to hang up.
func (s *http1) answersAgain() bool {
	const restOfRecord = 100 * time.Millisecond // TLS shows no byte until its record is whole
	if err := s.peekUntil(time.Now().Add(restOfRecord)); err != nil {
		return errors.Is(err, os.ErrDeadlineExceeded)
	}
	start, _ := s.in.Peek(min(s.in.Buffered(), len("\r\nHTTP/1.1 408")))
	start = bytes.TrimLeft(start, "\r\n")
	return bytes.HasPrefix(bytes.ToUpper(start), []byte("HTTP/")) && !bytes.Contains(start, []byte(" 408"))
}

func (s *http1) peekUntil(deadline time.Time) error {
	_ = s.stream.SetReadDeadline(deadline) // it fails only where the read will
	_, err := s.in.Peek(1)
	_ = s.stream.SetReadDeadline(time.Time{})
	return err
}

func (s *http1) close() {}

// isReadable reports whether a read of the socket would return at once, with bytes or an error.
func isReadable(socket syscall.RawConn) (readable bool) {
	return socket.Control(func(fd uintptr) { readable = poll(fd) }) != nil || readable
}
