package dedup

import (
	"hash/maphash"
	"iter"
	"math"
	"time"
)

// MaxCapacity is the most entries that a Cache or a Set can hold.
const MaxCapacity = math.MaxInt32 - 1

const cacheLoad = 6 // entries a bucket

// A Cache maps a bounded number of keys to values, and evicts the least recently used. It takes
// memory as it fills. It is not safe for concurrent use.
//
// An expired entry is absent to every method but Len, and is dropped when it is next looked up
// or its turn for eviction comes.
type Cache[K comparable, V any] struct {
	index    index
	nodes    list[pair[K, V]]
	free     uint32 // deleted nodes, chained by next
	len      int
	capacity int
	seed     maphash.Seed
	onEvict  func(K, V)

	// expiries parallels nodes from the first SetUntil on. It holds times since epoch; 0 is never.
	expiries []time.Duration
	epoch    time.Time
}

type pair[K comparable, V any] struct {
	value V // first, since an empty last field would be padded
	key   K
}

// NewCache returns an empty cache. It panics unless capacity is from 1 to MaxCapacity.
//
// If onEvict is not nil, it receives each entry dropped for lack of room or because it expired,
// but not those deleted or overwritten. It must not change the cache.
func NewCache[K comparable, V any](capacity int, onEvict func(K, V)) *Cache[K, V] {
	if capacity < 1 || capacity > MaxCapacity {
		panic("dedup: cache capacity out of range")
	}
	return &Cache[K, V]{
		nodes:    make(list[pair[K, V]], 1),
		capacity: capacity,
		seed:     maphash.MakeSeed(),
		onEvict:  onEvict,
	}
}

// Len returns the number of entries, with the expired ones that are not yet dropped.
func (c *Cache[K, V]) Len() int { return c.len }

// Get returns the value of key, and makes key the most recently used.
func (c *Cache[K, V]) Get(key K) (value V, ok bool) {
	at := c.find(c.hash(key), key)
	if at == none {
		return value, false
	}
	c.nodes.unlink(at)
	c.nodes.linkLast(at)
	return c.nodes[at].item.value, true
}

// Peek returns the value of key without counting as a use.
func (c *Cache[K, V]) Peek(key K) (value V, ok bool) {
	at := c.find(c.hash(key), key)
	return c.nodes[at].item.value, at != none
}

// Has reports whether key is present, without counting as a use.
func (c *Cache[K, V]) Has(key K) bool { return c.find(c.hash(key), key) != none }

// Set stores value under key with no expiry, and makes key the most recently used. A key that is
// not equal to itself, such as NaN, could never be found and is not stored.
func (c *Cache[K, V]) Set(key K, value V) { c.set(key, value, 0) }

// SetUntil is like Set, but the entry is absent from expiry on.
func (c *Cache[K, V]) SetUntil(key K, value V, expiry time.Time) {
	if c.expiries == nil {
		c.expiries = make([]time.Duration, cap(c.nodes))
		c.epoch = time.Now().Add(-1)
	}
	c.set(key, value, max(expiry.Sub(c.epoch), 1))
}

// Delete removes key, and reports whether it was present.
func (c *Cache[K, V]) Delete(key K) bool {
	hash := c.hash(key)
	at := c.find(hash, key)
	if at != none {
		c.release(hash, at)
	}
	return at != none
}

// All yields the entries from the least to the most recently used. The loop may delete the entry
// at hand, and must not change the cache otherwise.
func (c *Cache[K, V]) All() iter.Seq2[K, V] {
	return func(yield func(K, V) bool) {
		for at := c.nodes.first(); at != none; {
			n := c.nodes[at]
			if !c.expired(at) && !yield(n.item.key, n.item.value) {
				return
			}
			at = n.next
		}
	}
}

func (c *Cache[K, V]) hash(key K) uint64 { return maphash.Comparable(c.seed, key) }

func (c *Cache[K, V]) expired(at uint32) bool {
	return c.expiries != nil && c.expiries[at] != 0 && time.Since(c.epoch) >= c.expiries[at]
}

// find returns the position of key, or none. It drops the entry if it has expired.
func (c *Cache[K, V]) find(hash uint64, key K) uint32 {
	tag, i := tagOf(hash), c.index.home(hash)
	for range c.index {
		b := &c.index[i]
		for m := b.match(tag); m != 0; m = m.rest() {
			at := b.slots[m.first()]
			if c.nodes[at].item.key != key {
				continue
			}
			if c.expiries != nil && c.expired(at) {
				c.evict(at)
				return none
			}
			return at
		}
		if *b.passed(tag) == 0 {
			break
		}
		i = c.index.after(i)
	}
	return none
}

func (c *Cache[K, V]) set(key K, value V, expiry time.Duration) {
	if key != key { //nolint:gocritic // true of NaN
		return
	}
	hash := c.hash(key)
	at := c.find(hash, key)
	if at == none {
		at = c.claim()
		c.index.insert(hash, at)
	} else {
		c.nodes.unlink(at)
	}
	c.nodes.linkLast(at)
	c.nodes[at].item = pair[K, V]{value, key}
	if c.expiries != nil {
		c.expiries[at] = expiry
	}
}

// claim returns the position for a new entry, after making room.
func (c *Cache[K, V]) claim() uint32 {
	if c.len == c.capacity {
		c.evict(c.nodes.first())
	}
	c.len++
	if at := c.free; at != none {
		c.free = c.nodes[at].next
		return at
	}
	if len(c.nodes) == cap(c.nodes) {
		c.grow()
	}
	c.nodes = c.nodes[:len(c.nodes)+1]
	return uint32(len(c.nodes) - 1)
}

// grow enlarges the arrays. Every node must be in use.
func (c *Cache[K, V]) grow() {
	room := nextRoom(len(c.nodes)-1, c.capacity)
	c.nodes = append(make(list[pair[K, V]], 0, room+1), c.nodes...)
	if c.expiries != nil {
		c.expiries = append(make([]time.Duration, 0, room+1), c.expiries...)[:room+1]
	}
	c.index = make(index, bucketsFor(room, cacheLoad))
	for at := 1; at < len(c.nodes); at++ {
		c.index.insert(c.hash(c.nodes[at].item.key), uint32(at))
	}
}

// nextRoom returns the size to grow to from room entries. Sizes are counted back from capacity,
// so that the last and costliest step is never a small one.
func nextRoom(room, capacity int) int {
	const growth, least = 4, 16
	next := capacity
	for next/growth > max(room, least) {
		next /= growth
	}
	return next
}

func (c *Cache[K, V]) evict(at uint32) {
	gone := c.nodes[at].item
	c.release(c.hash(gone.key), at)
	if c.onEvict != nil {
		c.onEvict(gone.key, gone.value)
	}
}

func (c *Cache[K, V]) release(hash uint64, at uint32) {
	c.index.remove(hash, at)
	c.nodes.unlink(at)
	c.nodes[at] = node[pair[K, V]]{next: c.free}
	c.free = at
	c.len--
}
