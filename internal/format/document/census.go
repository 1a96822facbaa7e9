package document

import (
	"bytes"
	"iter"
	"slices"
	"sync"

	"github.com/urlsieve/urlsieve/dedup"
	"github.com/urlsieve/urlsieve/internal/rows"
)

// SampleSize is how much of a document is read before the place of its URLs is chosen.
const SampleSize = 1 << 20

// Values are the texts in the start of a document, each after its path. Both are valid until the next.
type Values = iter.Seq2[[]byte, []byte]

// Past these bounds, a Census takes each URL for a new one, and puts further places under one name.
const mostURLs, mostPlaces, longestPlace = 1 << 14, 256, 256

// A Census counts the different URLs in each place of a document, in fixed memory, while a parser goes
// through it. It is safe for concurrent use. A nil one counts nothing.
type Census struct {
	mu     sync.Mutex
	counts map[string]*int
	places []string
	met    map[uint64]struct{}
	key    []byte
	others int
}

// Note counts value if it is a URL with a scheme.
func (c *Census) Note(place, value []byte) {
	if c == nil || !bytes.Contains(value[:min(len(value), len("https://"))], []byte("://")) {
		return
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.counts == nil {
		c.counts, c.met = map[string]*int{}, map[uint64]struct{}{}
	}
	count := c.counts[string(place)]
	if count == nil && (len(c.places) == mostPlaces || len(place) > longestPlace) {
		c.others++
		return
	} else if count == nil {
		count, c.places = new(int), append(c.places, string(place))
		c.counts[string(place)] = count
	}
	if before := len(c.met); before < mostURLs {
		c.key, _ = rows.Judge().AppendKey(append(c.key[:0], place...), value)
		if c.met[dedup.Seed(0).Fingerprint(c.key).Lo] = struct{}{}; len(c.met) == before {
			return
		}
	}
	*count++
}

// Places returns those that have URLs, in the order of their first, and how many URLs lay in further ones.
func (c *Census) Places() (places []string, others int) {
	c.mu.Lock()
	defer c.mu.Unlock()
	return slices.Clone(c.places), c.others
}

// Count returns the different URLs in a place.
func (c *Census) Count(place string) int {
	c.mu.Lock()
	defer c.mu.Unlock()
	if count := c.counts[place]; count != nil {
		return *count
	}
	return 0
}
