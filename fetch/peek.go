package fetch

import (
	"errors"
	"io"
	"slices"
)

// A peeked is a body whose first bytes may have been read ahead.
type peeked struct {
	start []byte
	err   error // that came after start
	rest  io.Reader
}

// peek is called before any read. It returns up to n bytes.
func (p *peeked) peek(n int) []byte {
	p.start = slices.Grow(p.start, max(n-len(p.start), 0))
	for len(p.start) < n && p.err == nil {
		var read int
		read, p.err = p.rest.Read(p.start[len(p.start):n])
		p.start = p.start[:len(p.start)+read]
	}
	return p.start[:min(n, len(p.start))]
}

func (p *peeked) isEmpty() bool {
	return len(p.peek(1)) == 0 && errors.Is(p.err, io.EOF)
}

func (p *peeked) Read(into []byte) (int, error) {
	if len(p.start) > 0 {
		n := copy(into, p.start)
		p.start = p.start[n:]
		return n, nil
	}
	if p.err != nil {
		return 0, p.err
	}
	return p.rest.Read(into)
}
