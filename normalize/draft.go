package normalize

import "slices"

// A draft is a key being built at the end of buf. Its fields are where each part begins, and an
// absent part begins where the next does.
//
//	https://ann@example.com:8443/a?b=1#/c
//	^start      ^host      ^port^path
//	                              ^query
//	                                  ^fragment
//
// For a scheme other than http and https, only start is set.
type draft struct {
	buf                                      []byte
	start, host, port, path, query, fragment int

	several bool // another URL follows the first, so no rule may edit the path, query or fragment

	drop, keep *[]glob // the user's patterns for the host, once they are looked up
}

func (d *draft) isWeb() bool      { return d.host != 0 }
func (d *draft) isHTTPS() bool    { return d.buf[d.start+len("http")] == 's' }
func (d *draft) hostName() []byte { return d.buf[d.host:d.port] }
func (d *draft) pathText() []byte { return d.buf[d.path:d.query] }

// queryText returns the query without its question mark.
func (d *draft) queryText() []byte { return d.buf[min(d.query+1, d.fragment):d.fragment] }

// reserve makes sure that buf has size bytes of spare capacity.
func (d *draft) reserve(size int) {
	if cap(d.buf)-len(d.buf) < size {
		d.buf = slices.Grow(d.buf, size)
	}
}

// cut removes buf[from:to], which must lie within one part.
func (d *draft) cut(from, to int) {
	d.buf = append(d.buf[:from], d.buf[to:]...)
	d.shift(to, from-to)
}

// shift moves by delta each part that begins at or after from.
func (d *draft) shift(from, delta int) {
	moved := func(offset int) int {
		if offset >= from {
			return offset + delta
		}
		return offset
	}
	d.host, d.port, d.path = moved(d.host), moved(d.port), moved(d.path)
	d.query, d.fragment = moved(d.query), moved(d.fragment)
}

// moveTo moves the key down to start, over scratch bytes that are no longer needed.
func (d *draft) moveTo(start int) {
	d.cut(start, d.start)
	d.start = start
}
