package seen

import (
	"cmp"

	"github.com/urlsieve/urlsieve/dedup"
	"github.com/urlsieve/urlsieve/dedup/redis"
)

// A Fleet is the claims of a set with Config.ClaimLate. It is safe for concurrent use.
type Fleet struct{ set *redisSet }

// FleetOf returns nil unless the keys that set judges New have yet to be claimed.
func FleetOf(set Set) *Fleet {
	if s, ok := set.(*redisSet); ok && s.claimsLate() {
		return &Fleet{s}
	}
	return nil
}

func (s *redisSet) claimsLate() bool { return s.cfg.ClaimLate && !s.cfg.DryRun }

// Claim takes those of prints that no other run has done, tried or in hand.
func (f *Fleet) Claim(prints []dedup.Fingerprint, answers []redis.Answer) error {
	return f.set.ask(f.set.remote.Claim, prints, answers)
}

// Look answers as Claim would, and takes nothing.
func (f *Fleet) Look(prints []dedup.Fingerprint, answers []redis.Answer) error {
	return f.set.ask(f.set.remote.Look, prints, answers)
}

// Unsettled are claimed prints on which a run's work has ended, and which a later run should try again.
type Unsettled struct {
	Failed, Blocked []dedup.Fingerprint
	NotTried        []dedup.Fingerprint // the fault may be this machine's, so the others try them now
}

// Leave gives up claims, so that no other run waits for them.
func (f *Fleet) Leave(u Unsettled) error {
	ctx, remote := f.set.ctx, f.set.remote
	_, err := remote.Forget(ctx, u.NotTried)
	return withRedisHint(cmp.Or(err, remote.MarkTried(ctx, u.Failed, true), remote.MarkTried(ctx, u.Blocked, false)))
}
