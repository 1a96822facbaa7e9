package seen

import (
	"context"
)

// DefaultCapacity is the number of keys remembered when neither the user nor a state says.
const DefaultCapacity = 5_000_000

// Open returns the set that cfg asks for.
func Open(ctx context.Context, cfg Config) (Set, error) {
	if cfg.RedisURL != "" {
		return openRedis(ctx, cfg)
	}
	return openLocal(cfg)
}
