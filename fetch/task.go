package fetch

import "time"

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
