package fetch

import (
	"encoding/binary"
	"time"
)

// A record is a task as bytes. It never outlives the process, so it needs no version or checksum.
type record []byte

func (t *task) encode(r *record) {
	*r = append(*r, t.key[:]...)
	r.putString(t.url)
	r.putString(string(t.tag))
	r.putBool(t.cleared)
	t.page.encode(r)
	r.putBool(t.robots != nil)
	if t.robots != nil {
		t.robots.encode(r)
	}
}

func decodeTask(r record) *task {
	t := &task{key: digest(r)}
	r = r[len(t.key):]
	t.url = r.string()
	t.tag = []byte(r.string())
	t.cleared = r.bool()
	t.page.decode(&r)
	if r.bool() {
		t.robots = new(chain)
		t.robots.decode(&r)
	}
	return t
}

func (c *chain) encode(r *record) {
	r.putString(c.at.origin)
	r.putString(c.at.userinfo)
	r.putString(c.at.uri)
	r.putInt(int64(c.hops))
	r.putInt(int64(c.retries))
	r.putInt(int64(c.spent))
	r.putBool(c.redial)
	r.putInt(int64(len(c.cookies)))
	for _, cookie := range c.cookies {
		r.putString(cookie.from)
		r.putString(cookie.line)
	}
}

func (c *chain) decode(r *record) {
	c.at = target{origin: r.string(), userinfo: r.string(), uri: r.string()}
	c.hops = int(r.int())
	c.retries = int(r.int())
	c.spent = time.Duration(r.int())
	c.redial = r.bool()
	for range r.int() {
		c.cookies = append(c.cookies, setCookie{from: r.string(), line: r.string()})
	}
}

func (r *record) putInt(n int64) { *r = binary.AppendVarint(*r, n) }

func (r *record) putString(s string) {
	r.putInt(int64(len(s)))
	*r = append(*r, s...)
}

func (r *record) putBool(b bool) {
	if b {
		r.putInt(1)
	} else {
		r.putInt(0)
	}
}

func (r *record) int() int64 {
	n, width := binary.Varint(*r)
	*r = (*r)[width:]
	return n
}

func (r *record) string() string {
	n := r.int()
	s := string((*r)[:n])
	*r = (*r)[n:]
	return s
}

func (r *record) bool() bool { return r.int() != 0 }
