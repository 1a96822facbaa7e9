package fetch

import (
	"encoding/binary"
	"time"
)

// A task is a job under way. Between two requests it waits in a queue, perhaps on disk, so that no
// worker waits with it.
type task struct {
	url string
	tag []byte
	key digest

	page chain
	// robots is set while the task fetches the robots.txt of page.at on behalf of its whole host.
	robots *chain
	// cleared spares page.at a second look at robots.txt, which may have been evicted by then.
	cleared bool

	next *task // in its queue
}

// A chain is the progress of one download through redirects and retries.
type chain struct {
	at      target
	hops    int
	retries int
	spent   time.Duration // by this attempt's earlier hops
	redial  bool          // a kept connection proved dead: use a new one
	cookies []setCookie
}

// A setCookie is a Set-Cookie header and the URL that sent it.
type setCookie struct{ from, line string }

// chain returns the chain that the task's next request belongs to.
func (t *task) chain() *chain {
	if t.robots != nil {
		return t.robots
	}
	return &t.page
}

// home returns the target of the job's own URL.
func (t *task) home() target {
	if t.page.hops == 0 {
		return t.page.at
	}
	home, _ := parseTarget(t.url) // Add has parsed it before
	return home
}

// size estimates the memory that t holds.
func (t *task) size() int {
	const overhead = 256
	size := overhead + len(t.url) + len(t.tag) + t.page.size()
	if t.robots != nil {
		size += overhead + t.robots.size()
	}
	return size
}

func (c *chain) size() int {
	size := len(c.at.origin) + len(c.at.userinfo) + len(c.at.uri)
	for _, cookie := range c.cookies {
		size += cookie.size()
	}
	return size
}

func (c setCookie) size() int { return 32 + len(c.from) + len(c.line) }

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
