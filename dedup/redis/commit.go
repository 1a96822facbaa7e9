package redis

import (
	"context"
	"slices"

	"github.com/urlsieve/urlsieve/dedup"
)

// Commit makes lasting, all at once, every claim that Claim has answered with so far.
func (s *Set) Commit(ctx context.Context) error {
	if s.dryRun || s.run.claimed == s.run.committed {
		return nil
	}
	err := s.retry(ctx, func(ctx context.Context) error {
		if err := s.renew(ctx); err != nil {
			return err
		}
		// Every claim that this key vouches for is older, and so expires first.
		if err := s.client.Set(ctx, s.prefix.done(s.run.id), s.run.claimed, s.ttl).Err(); err != nil {
			return err
		}
		return s.verify(ctx)
	})
	if err == nil {
		s.run.committed = s.run.claimed
	}
	return err
}

// Settle makes prints lasting, whoever claimed them. Their TTL starts anew.
func (s *Set) Settle(ctx context.Context, prints []dedup.Fingerprint) error {
	if s.dryRun || len(prints) == 0 {
		return nil
	}
	for part := range slices.Chunk(prints, pipelineSize) {
		err := s.retry(ctx, func(ctx context.Context) error {
			_, err := s.setAll(ctx, s.prefix.entries(part), settled)
			return err
		})
		if err != nil {
			return err
		}
	}
	return s.retry(ctx, s.verify)
}
