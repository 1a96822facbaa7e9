package redis

import (
	"context"
	"slices"
	"strconv"

	goredis "github.com/redis/go-redis/v9"

	"github.com/urlsieve/urlsieve/dedup"
)

// Forget makes prints new again, and returns how many of them the server held. It works on a full
// server too. The count can be too low after a retry.
func (s *Set) Forget(ctx context.Context, prints []dedup.Fingerprint) (int, error) {
	forgotten := 0
	for part := range slices.Chunk(prints, pipelineSize) {
		err := s.retry(ctx, func(ctx context.Context) error {
			pipe := s.client.Pipeline()
			remove := pipe.Del
			if s.dryRun {
				remove = pipe.Exists
			}
			replies := make([]*goredis.IntCmd, len(part))
			for i, key := range s.prefix.entries(part) {
				replies[i] = remove(ctx, key)
			}
			err := exec(ctx, pipe)
			for _, reply := range replies {
				forgotten += int(reply.Val())
			}
			return err
		})
		if err != nil {
			return forgotten, err
		}
	}
	return forgotten, nil
}

// A Census describes a set and its servers.
type Census struct {
	Format    int   // the version of the key layout
	Lasting   int64 // fingerprints that are committed or settled
	Leased    int64 // in the hands of a live run
	Abandoned int64 // claimed by a run that is gone, and so new to the next
	Servers   int   // masters
	Memory    int64 // bytes that the masters use, for all their keys
}

// Census counts the set's fingerprints. It scans every key of the database, so it takes time in
// proportion, and its counts are close rather than exact while other runs are at work.
func (s *Set) Census(ctx context.Context) (Census, error) {
	census := Census{Format: format}
	var masters []goredis.UniversalClient
	var infos []map[string]string
	err := s.retry(ctx, func(ctx context.Context) (err error) {
		if masters, err = s.masters(ctx); err == nil {
			infos, err = s.masterInfos(ctx)
		}
		return err
	})
	if err != nil {
		return census, err
	}
	census.Servers = len(masters)
	for _, info := range infos {
		used, _ := strconv.ParseInt(info["used_memory"], 10, 64)
		census.Memory += used
	}
	for _, master := range masters {
		for cursor, more := uint64(0), true; more; more = cursor != 0 {
			if ctx.Err() != nil {
				return census, context.Cause(ctx)
			}
			err := s.retry(ctx, func(ctx context.Context) error {
				keys, next, err := master.Scan(ctx, cursor, s.prefix.entryPattern(), pipelineSize).Result()
				if err == nil {
					err = s.count(ctx, keys, &census)
				}
				if err == nil {
					cursor = next
				}
				return err
			})
			if err != nil {
				return census, err
			}
		}
	}
	return census, nil
}

// count adds keys to census, all or none of them.
func (s *Set) count(ctx context.Context, keys []string, census *Census) error {
	values, err := s.read(ctx, keys)
	if err != nil {
		return err
	}
	standings, err := s.judge(ctx, keys, values)
	for i, standing := range standings {
		switch {
		case standing == lasting:
			census.Lasting++
		case standing != free:
			census.Leased++
		case values[i] != "":
			census.Abandoned++
		}
	}
	return err
}
