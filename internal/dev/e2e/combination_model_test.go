package e2e

import (
	"fmt"
	"slices"

	"github.com/urlsieve/urlsieve/internal/pipeline"
)

// A mention is one URL in a row. Its number stands in its fragment, so any output shows which came out.
type mention struct {
	number, host, page int
	lang               string
	score              int
}

func (m mention) hostName() string { return fmt.Sprintf("h%d.example.com", m.host) }
func (m mention) key() string      { return fmt.Sprintf("https://%s/p%d", m.hostName(), m.page) }

// A verdict is a mention in an output, and its count or 0.
type verdict struct{ number, count int }

// A plainSieve does what the flags say in the plainest way.
type plainSieve struct {
	keep           string
	count, also    bool
	perHost, limit int
	shard          int // of 2, or 0
	excludesHost   bool
	excludedPages  []string
	seen           map[string]bool // stays from run to run
}

func (s *plainSieve) identity(m mention) string {
	if s.also {
		return m.key() + " " + m.lang
	}
	return m.key()
}

func (s *plainSieve) run(all []mention) (passed, repeats []verdict) {
	all = slices.DeleteFunc(slices.Clone(all), func(m mention) bool {
		return s.excludesHost && m.host == 1 || slices.Contains(s.excludedPages, m.key()) || s.shard > 0 && pipeline.ShardOf([]byte(m.key()), 2) != s.shard
	})
	winners, counts := map[string]mention{}, map[string]int{}
	for _, m := range all {
		best, known := winners[s.identity(m)]
		if !known || s.keep == "last" || s.keep == "max:score" && m.score > best.score || s.keep == "min:score" && m.score < best.score {
			winners[s.identity(m)] = m
		}
		if s.count {
			counts[s.identity(m)]++
		}
	}
	taken := map[int]int{}
	for _, m := range all {
		switch id := s.identity(m); {
		case s.seen[id], (s.count || s.keep != "first") && winners[id] != m:
			repeats = append(repeats, verdict{number: m.number})
		case s.perHost == 0 || taken[m.host] < s.perHost:
			s.seen[id], passed = true, append(passed, verdict{m.number, counts[id]})
			if taken[m.host]++; len(passed) == s.limit {
				return passed, repeats
			}
		}
	}
	return passed, repeats
}
