package wire

import (
	"strings"
	"sync"

	"github.com/urlsieve/urlsieve/dedup"
)

// An originSet remembers the origins that last showed some fault, for many goroutines.
type originSet struct {
	mu      sync.Mutex
	origins *dedup.Cache[string, struct{}]
}

func newOriginSet() *originSet {
	return &originSet{origins: dedup.NewCache[string, struct{}](1024, nil)}
}

func (s *originSet) add(origin string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.origins.Set(strings.Clone(origin), struct{}{})
}

func (s *originSet) has(origin string) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	_, has := s.origins.Get(origin)
	return has
}
