package redis

import (
	"context"
	"strconv"

	goredis "github.com/redis/go-redis/v9"
)

// knownRuns is how many other runs have their progress remembered.
const knownRuns = 1 << 14

// A standing is what the value of a fingerprint's key amounts to.
type standing uint8

const (
	free standing = iota // missing, or claimed by a run that is gone
	lasting
	inOwnHands
	inOtherHands
	failedElsewhere
)

// judge returns the standing of each value, asking the server about the runs that they name.
func (s *Set) judge(ctx context.Context, keys, values []string) ([]standing, error) {
	standings := make([]standing, len(values))
	pipe := s.client.Pipeline()
	asked := map[runID]*goredis.SliceCmd{}
	var doubtful []int
	for i, value := range values {
		c, isClaim := decodeClaim(value)
		switch {
		case value == "":
			standings[i] = free
		case value == settled:
			standings[i] = lasting
		case !isClaim:
			return nil, s.foreign(keys[i])
		case c.run == s.run.id:
			standings[i] = inOwnHands
		case s.run.witnessed(c):
			standings[i] = s.run.whileAlive(c)
		default:
			if done, _ := s.done.Get(c.run); c.batch <= done {
				standings[i] = lasting
				continue
			}
			if s.run.wasJustAlive(c.run) {
				standings[i] = s.run.whileAlive(c)
				continue
			}
			doubtful = append(doubtful, i)
			if asked[c.run] == nil {
				asked[c.run] = pipe.MGet(ctx, s.prefix.done(c.run), s.prefix.lease(c.run))
			}
		}
	}
	if err := exec(ctx, pipe); err != nil {
		return nil, err
	}
	for _, i := range doubtful {
		c, _ := decodeClaim(values[i])
		reply := asked[c.run].Val()
		text, _ := reply[0].(string)
		done, _ := strconv.ParseUint(text, 10, 64) // 0 for a run that has committed nothing
		switch {
		case c.batch <= done:
			standings[i] = lasting
			s.done.Set(c.run, done)
		case reply[1] != nil:
			standings[i] = s.run.whileAlive(c)
			s.run.noteAlive(c.run)
		}
	}
	return standings, nil
}
