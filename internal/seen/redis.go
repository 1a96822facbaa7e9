package seen

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/redis/go-redis/v9/logging"

	"github.com/urlsieve/urlsieve/dedup"
	"github.com/urlsieve/urlsieve/dedup/redis"
	"github.com/urlsieve/urlsieve/internal/hint"
)

// redisSet asks the server about the prints that a local cache does not know.
type redisSet struct {
	ctx      context.Context // its end stops the waiting for a server that is down
	cfg      Config
	remote   *redis.Set
	cache    *dedup.Set
	capacity int
	skipped  int64 // rows whose keys were under another run's lease

	asking sync.Mutex // remote takes claims and looks one at a time

	// Reused by each Sift.
	misses   []dedup.Fingerprint
	answers  []redis.Answer
	unwanted []dedup.Fingerprint
	deleted  []dedup.Verdict
}

func openRedis(ctx context.Context, cfg Config) (Set, error) {
	policy, err := dedup.ParsePolicy(cmp.Or(cfg.Policy, "lru"))
	if err != nil {
		return nil, err
	}
	options := dedup.Options{Capacity: cmp.Or(cfg.Capacity, DefaultCapacity), Policy: policy, TTL: cfg.TTL}
	if cfg.Memory > 0 {
		options.Capacity = options.CapacityFor(cfg.Memory)
	}
	cache, err := dedup.NewSet(options)
	if err != nil {
		return nil, hint.With(err, "lower --capacity or --memory: with --redis they only size a cache")
	}
	remote, err := dialRedis(ctx, cfg)
	if err != nil {
		cache.Close()
		return nil, err
	}
	s := &redisSet{ctx: ctx, cfg: cfg, remote: remote, cache: cache, capacity: options.Capacity}
	if s.claimsLate() {
		if err := remote.Join(ctx); err != nil {
			_ = s.Close()
			return nil, withRedisHint(err)
		}
	}
	return s, nil
}

func dialRedis(ctx context.Context, cfg Config) (*redis.Set, error) {
	logging.Disable() // go-redis would print every failed connection
	remote, err := redis.Open(ctx, cfg.RedisURL, redis.Options{Prefix: cfg.RedisPrefix, TTL: cfg.TTL, DryRun: cfg.DryRun, Agree: cfg.AgreeKeys})
	return remote, withRedisHint(err)
}

// passwordForm must not follow a Redis URL in a message: all between the two would be masked.
const passwordForm = "put :PASSWORD@ or USER:PASSWORD@ before the host, with signs percent-encoded (%40 for @)"

func withRedisHint(err error) error {
	switch {
	case errors.Is(err, redis.ErrURL):
		return hint.With(err, "%s", passwordForm+"; the rest is redis://HOST:PORT/DB")
	case errors.Is(err, redis.ErrPrefix):
		return hint.With(err, "choose another --redis-prefix")
	case errors.Is(err, redis.ErrAuth):
		return hint.With(err, "%s", passwordForm+"; under Sentinel, the master's goes in &password=")
	case errors.Is(err, redis.ErrDenied):
		return hint.With(err, "have the server's ACL allow this user the keys under --redis-prefix, and the commands in docs/reference/redis.md")
	case errors.Is(err, redis.ErrInUse):
		return hint.With(err, "wait for that run to end; one that was killed lets go within 45 seconds")
	case errors.Is(err, redis.ErrNoSet):
		return hint.With(err, "give the database and the --redis-prefix that an earlier run had")
	case errors.Is(err, redis.ErrUnreachable):
		return hint.With(err, "check the address, and rediss:// for TLS; ?retry_for=5m in the URL waits longer")
	case errors.Is(err, redis.ErrFull):
		return hint.With(err, "raise the server's maxmemory, or give it a maxmemory-policy that evicts; then run again")
	case errors.Is(err, redis.ErrLost):
		return hint.With(err, "a new run starts an empty set; with appendonly yes the server keeps it through a restart")
	}
	return err
}

func (s *redisSet) Seed() dedup.Seed { return s.remote.Seed() }

func (s *redisSet) Sift(prints []dedup.Fingerprint, verdicts []dedup.Verdict) error {
	s.cache.Sift(prints, verdicts)
	s.misses, s.answers = s.misses[:0], s.answers[:0]
	for i, p := range prints {
		if verdicts[i] == dedup.New {
			s.misses, s.answers = append(s.misses, p), append(s.answers, 0)
		}
	}
	if err := s.askOfMisses(s.remote.Claim); err != nil {
		return err
	}

	// The cache must not say Seen for longer than the server would. Another run's lease can end at
	// any time, and a key that this run did not just claim has an unknown part of its TTL left.
	s.unwanted, s.deleted = s.unwanted[:0], s.deleted[:0]
	var leased map[dedup.Fingerprint]bool
	answers := s.answers
	for i, p := range prints {
		if verdicts[i] == dedup.New {
			answer := answers[0]
			answers = answers[1:]
			if answer == redis.Claimed {
				continue
			}
			verdicts[i] = dedup.Seen
			if answer == redis.Leased || s.cfg.TTL > 0 {
				s.unwanted, s.deleted = append(s.unwanted, p), append(s.deleted, 0)
			}
			if answer == redis.Leased {
				if leased == nil {
					leased = map[dedup.Fingerprint]bool{}
				}
				leased[p] = true
			}
		}
		if leased[p] {
			s.skipped++
		}
	}
	s.cache.Delete(s.unwanted, s.deleted)
	return nil
}

// A question is the remote set's Claim or Look.
type question func(context.Context, []dedup.Fingerprint, []redis.Answer) error

func (s *redisSet) ask(q question, prints []dedup.Fingerprint, answers []redis.Answer) error {
	s.asking.Lock()
	defer s.asking.Unlock()
	return withRedisHint(q(s.ctx, prints, answers))
}

// askOfMisses fills s.answers. A run that claims late only looks, and counts on all that is not lasting.
func (s *redisSet) askOfMisses(q question) error {
	if !s.claimsLate() {
		return s.ask(q, s.misses, s.answers)
	}
	err := s.ask(s.remote.Look, s.misses, s.answers)
	for i, answer := range s.answers {
		if answer != redis.Seen {
			s.answers[i] = redis.Claimed
		}
	}
	return err
}

func (s *redisSet) Resolve(context.Context) (func([]dedup.Verdict) error, error) {
	return nil, errors.New("no key is held")
}

func (s *redisSet) Settle(prints []dedup.Fingerprint) error {
	return withRedisHint(s.remote.Settle(s.ctx, prints))
}

func (s *redisSet) Prepare() error {
	if s.cfg.SettleEach {
		return nil
	}
	return withRedisHint(s.remote.Prepare(s.ctx))
}

func (s *redisSet) Commit() error {
	if s.cfg.SettleEach {
		return nil
	}
	err := s.remote.Commit(s.ctx)
	if errors.Is(err, redis.ErrInDoubt) {
		err = fmt.Errorf("%w, so %w", err, ErrUnsure)
	}
	return withRedisHint(err)
}

// These four pace a host for all runs together. The downloader finds them by type assertion.
func (s *redisSet) Take(ctx context.Context, host string, interval time.Duration) (time.Duration, error) {
	wait, err := s.remote.Take(ctx, host, interval)
	return wait, withRedisHint(err)
}

func (s *redisSet) TakeSlowed(ctx context.Context, host string, interval time.Duration) (wait, slowdown time.Duration, err error) {
	wait, slowdown, err = s.remote.TakeSlowed(ctx, host, interval)
	return wait, slowdown, withRedisHint(err)
}

func (s *redisSet) SetSlowdown(ctx context.Context, host string, from, to time.Duration) error {
	return withRedisHint(s.remote.SetSlowdown(ctx, host, from, to))
}

func (s *redisSet) Pause(ctx context.Context, host string, d time.Duration) error {
	return withRedisHint(s.remote.Pause(ctx, host, d))
}

func (s *redisSet) Summary() Summary {
	summary := Summary{Capacity: s.capacity, Leased: s.skipped}
	if s.cfg.DryRun { // else the server remembers what the cache forgets
		summary.Evicted = s.cache.Evicted()
	}
	risks := s.remote.Risks()
	summary.Exact = risks == redis.Risks{} && summary.Evicted == 0 && s.skipped == 0
	warn := func(text string) { summary.Warnings = append(summary.Warnings, text) }
	if s.skipped == 1 {
		warn("skipped 1 row whose URL another run had in hand; if that run fails, run this one again")
	} else if s.skipped > 1 {
		warn(fmt.Sprintf("skipped %d rows whose URLs other runs had in hand; if one of them fails, run this one again", s.skipped))
	}
	if risks.Eviction != "" {
		warn(fmt.Sprintf("redis may evict keys (its maxmemory-policy is %s), so repeats may get through", risks.Eviction))
	}
	if risks.Restarted {
		warn("redis restarted or failed over during the run; if it lost its last writes, repeats got through")
	}
	if risks.Lapsed {
		warn("this run's lease on redis ran out for a while, so other runs may have repeated its URLs")
	}
	return summary
}

func (s *redisSet) Close() error {
	s.cache.Close()
	if err := s.remote.Close(); err != nil {
		return fmt.Errorf("for up to 45 seconds, other runs will skip or wait for any URL that this one left unfinished: %w", err)
	}
	return nil
}
