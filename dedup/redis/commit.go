package redis

import (
	"context"
	"errors"
	"fmt"

	goredis "github.com/redis/go-redis/v9"

	"github.com/urlsieve/urlsieve/dedup"
)

// Prepare checks that a Commit could succeed now: the server answers, and still holds the set. It
// lets a caller find that out before a step that cannot be undone.
func (s *Set) Prepare(ctx context.Context) error {
	if !s.hasUncommitted() {
		return nil
	}
	return s.retry(ctx, s.prepare)
}

func (s *Set) hasUncommitted() bool { return !s.dryRun && s.run.claimed != s.run.committed }

func (s *Set) prepare(ctx context.Context) error {
	if err := s.renew(ctx); err != nil {
		return err
	}
	return s.verify(ctx)
}

// Commit makes lasting, all at once, every claim that Claim has answered with so far. An error means
// that it made none lasting, unless it is [ErrInDoubt]: then it made all or none.
func (s *Set) Commit(ctx context.Context) error {
	if !s.hasUncommitted() {
		return nil
	}
	inDoubt := false
	err := s.retry(ctx, func(ctx context.Context) error {
		if err := s.prepare(ctx); err != nil {
			return err
		}
		// This write is the commit, so nothing that can fail follows it. Every claim that the key
		// vouches for is older, and so expires first.
		err := s.client.Set(ctx, s.prefix.done(s.run.id), s.run.claimed, s.ttl).Err()
		// A cluster's client sends a command again by itself, so its refusal may follow a lost reply.
		_, refused := errors.AsType[goredis.Error](err)
		inDoubt = inDoubt || !refused || s.cluster != nil
		return err
	})
	switch {
	case err == nil:
		s.run.committed = s.run.claimed
	case inDoubt:
		err = fmt.Errorf("%w; %w", err, ErrInDoubt)
	}
	return err
}

// Settle makes prints lasting, whoever claimed them. Their TTL starts anew.
func (s *Set) Settle(ctx context.Context, prints []dedup.Fingerprint) error {
	if s.dryRun || len(prints) == 0 {
		return nil
	}
	return s.overwrite(ctx, prints, settled)
}
