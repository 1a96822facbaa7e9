package rows

import (
	"bufio"
	"bytes"
	"io"
	"os"
	"sync/atomic"
	"time"
)

// A source is the text of one input: decompressed, and in UTF-8 if its encoding is known.
type source struct {
	io.Reader
	ahead   *readAhead // nil if reads never wait
	decoded bool       // from another encoding
	closers []func()
}

func openSource(path string, stdin io.Reader, options Options, done *atomic.Int64) (*source, error) {
	s := &source{}
	raw := stdin
	if path != "-" {
		file, err := os.Open(path)
		if err != nil {
			return nil, err
		}
		raw, s.closers = file, []func(){func() { _ = file.Close() }}
	}

	stored := bufio.NewReader(&countingReader{reader: raw, count: done})
	text, err := decompress(stored, options.MaxWindow)
	if err == nil {
		err = refuseBinary(peekStart(text), path)
	}
	if err != nil {
		s.close()
		return nil, err
	}
	s.Reader = decode(text, options.Encoding)
	s.decoded = s.Reader != io.Reader(text)
	if s.Reader != io.Reader(stored) || !isRegular(raw) {
		widenPipe(raw)
		s.ahead = startReadAhead(s.Reader)
		s.Reader, s.closers = s.ahead, append(s.closers, s.ahead.stop)
	}
	return s, nil
}

func isRegular(r io.Reader) bool {
	file, ok := r.(*os.File)
	if !ok {
		return false
	}
	info, err := file.Stat()
	return err == nil && info.Mode().IsRegular()
}

// readyBy reports whether a Read would return by the deadline.
func (s *source) readyBy(deadline time.Time) bool {
	return s.ahead == nil || s.ahead.readyBy(deadline)
}

func (s *source) close() {
	for _, closer := range s.closers {
		closer()
	}
}

// peekStart returns the first bytes of r: enough to hold a signature, unless a line ends sooner.
// An error is left for the next read, so r must repeat its errors.
func peekStart(r *bufio.Reader) []byte {
	const longestSignature = 16
	for {
		start, _ := r.Peek(r.Buffered())
		if len(start) >= longestSignature || bytes.IndexByte(start, '\n') >= 0 {
			return start
		}
		if start, err := r.Peek(len(start) + 1); err != nil {
			return start
		}
	}
}

// A countingReader counts the bytes that pass, and repeats its first error: a terminal would
// otherwise ask for a second Ctrl-D.
type countingReader struct {
	reader io.Reader
	count  *atomic.Int64
	err    error
}

func (c *countingReader) Read(p []byte) (n int, err error) {
	if c.err == nil {
		n, c.err = c.reader.Read(p)
		c.count.Add(int64(n))
	}
	return n, c.err
}
