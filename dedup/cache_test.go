package dedup

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"testing/synctest"
	"time"
)

type modelPair struct {
	key, value int
	expiry     time.Time
}

func (p modelPair) expired() bool { return !p.expiry.IsZero() && !time.Now().Before(p.expiry) }

// cacheModel is the plainest LRU: a slice from the least to the most recently used.
type cacheModel struct {
	capacity int
	pairs    []modelPair
	evicted  [][2]int
}

func (m *cacheModel) take(i int) modelPair {
	p := m.pairs[i]
	m.pairs = slices.Delete(m.pairs, i, i+1)
	return p
}

func (m *cacheModel) evict(i int) {
	p := m.take(i)
	m.evicted = append(m.evicted, [2]int{p.key, p.value})
}

func (m *cacheModel) find(key int) (i, value int) {
	i = slices.IndexFunc(m.pairs, func(p modelPair) bool { return p.key == key })
	if i < 0 {
		return -1, 0
	}
	if m.pairs[i].expired() {
		m.evict(i)
		return -1, 0
	}
	return i, m.pairs[i].value
}

func (m *cacheModel) set(p modelPair) {
	if i, _ := m.find(p.key); i >= 0 {
		m.take(i)
	} else if len(m.pairs) == m.capacity {
		m.evict(0)
	}
	m.pairs = append(m.pairs, p)
}

func TestCacheFollowsModel(t *testing.T) {
	for _, capacity := range []int{1, 2, 8, 9, 16, 70, 300} {
		synctest.Test(t, func(t *testing.T) { checkCache(t, capacity) })
	}
}

func checkCache(t *testing.T, capacity int) {
	random := rand.New(rand.NewPCG(1, uint64(capacity)))
	model := cacheModel{capacity: capacity}
	var evicted [][2]int
	cache := NewCache(capacity, func(k, v int) { evicted = append(evicted, [2]int{k, v}) })
	for step := range 10_000 {
		key := random.IntN(2*capacity + 1)
		i, want := model.find(key)
		got, ok := want, i >= 0
		switch random.IntN(8) {
		case 0:
			if got, ok = cache.Get(key); i >= 0 {
				model.set(model.pairs[i])
			}
		case 1:
			got, ok = cache.Peek(key)
		case 2:
			ok = cache.Has(key)
			time.Sleep(time.Second)
		case 3:
			if ok = cache.Delete(key); i >= 0 {
				model.take(i)
			}
		case 4:
			expiry := time.Now().Add(time.Duration(random.IntN(capacity+2)-1) * time.Second)
			cache.SetUntil(key, step, expiry)
			model.set(modelPair{key, step, expiry})
		default:
			cache.Set(key, step)
			model.set(modelPair{key: key, value: step})
		}
		if got != want || ok != (i >= 0) || cache.Len() != len(model.pairs) {
			t.Fatalf("capacity %d, step %d: got %d, %t, length %d; want %d, %t, length %d",
				capacity, step, got, ok, cache.Len(), want, i >= 0, len(model.pairs))
		}
	}
	if !slices.Equal(evicted, model.evicted) {
		t.Errorf("capacity %d: evictions differ from the model's", capacity)
	}
	var got, want [][2]int
	for k, v := range cache.All() {
		got = append(got, [2]int{k, v})
		cache.Delete(k)
	}
	for _, p := range slices.DeleteFunc(model.pairs, modelPair.expired) {
		want = append(want, [2]int{p.key, p.value})
	}
	if !slices.Equal(got, want) {
		t.Errorf("capacity %d: All gave %v, want %v", capacity, got, want)
	}
}

func TestCacheTakesMemoryAsItFills(t *testing.T) {
	cache := NewCache[int, int](MaxCapacity, nil)
	for i := range 100 {
		cache.Set(i, i)
	}
	if cap(cache.nodes) > 1000 {
		t.Errorf("100 entries took %d nodes", cap(cache.nodes))
	}
}

func TestCacheSkipsNaN(t *testing.T) {
	cache := NewCache[float64, int](1, nil)
	cache.Set(1, 1)
	cache.Set(math.NaN(), 2)
	if !cache.Has(1) {
		t.Error("NaN displaced an entry")
	}
}
