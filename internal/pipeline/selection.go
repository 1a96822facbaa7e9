package pipeline

import (
	"bytes"
	"regexp"

	"github.com/zeebo/xxh3"

	"github.com/urlsieve/urlsieve/normalize"
)

// A Selection picks rows by their key, before the seen set is asked.
type Selection struct {
	Include []*regexp.Regexp // if any, a key must match one
	Exclude []*regexp.Regexp
	Always  []*regexp.Regexp
	Shard   Shard
	Filters []Filter // which have their say in this order, after the above
}

// A Filter drops the rows that are on a list or, with Keep, those that are not.
type Filter struct {
	List List
	Keep bool
}

// A List is asked about a batch at a time, so that it can wait for many reads of memory at once.
type List interface {
	// Match sets found[i], which is false, for each new row i that is on the list. It may do so for
	// other rows too, and must be safe for concurrent use.
	Match(b *Batch, found []bool)
}

// A Shard is share Index, from 1, of Count. The zero value is everything.
type Shard struct{ Index, Count int }

// ShardOf returns the shard, from 1, of count that a key belongs to. Machines that run different releases
// must agree on it, so it never changes.
func ShardOf(key []byte, count int) int {
	host := bytes.TrimSuffix(normalize.Host(key), []byte("."))
	if len(host) == 0 {
		return 1
	}
	for _, c := range host {
		if 'A' <= c && c <= 'Z' { // only at the level none
			host = bytes.ToLower(host)
			break
		}
	}
	return 1 + int(xxh3.Hash(host)%uint64(count))
}

// judgesAllAlike reports whether judge can be skipped.
func (s *Selection) judgesAllAlike() bool {
	return len(s.Include)+len(s.Exclude)+len(s.Always) == 0 && s.Shard.Count <= 1
}

// judgeAll applies all but the Filters to the Unique rows of a batch.
func (s *Selection) judgeAll(b *Batch, scratch *[]byte) {
	if s.judgesAllAlike() {
		return
	}
	for i, status := range b.Status {
		if status == Unique {
			b.Status[i] = s.judge(b.Key(i), scratch)
		}
	}
}

// judge returns Filtered, Always, or Unique for a key that is left to the seen set.
func (s *Selection) judge(key []byte, scratch *[]byte) Status {
	switch {
	case s.Shard.Count > 1 && ShardOf(key, s.Shard.Count) != s.Shard.Index,
		len(s.Include) > 0 && !matchesAny(s.Include, key, scratch),
		matchesAny(s.Exclude, key, scratch):
		return Filtered
	case matchesAny(s.Always, key, scratch):
		return Always
	}
	return Unique
}

// filter applies the Filters to a batch. Found is room for its rows.
func (s *Selection) filter(b *Batch, found []bool) {
	for n, f := range s.Filters {
		clear(found)
		f.List.Match(b, found)
		for i, status := range b.Status {
			if found[i] != f.Keep && status.IsNew() {
				b.Status[i] = byFilter + Status(n)
			}
		}
	}
}
