package redis

import (
	"context"
	"time"

	goredis "github.com/redis/go-redis/v9"
)

// slowdownLife is how long a host stays slowed once no run changes that. It outlasts the longest
// pause that a run waits out.
const slowdownLife = 10 * time.Minute

// turnScript returns the microseconds until a host's next turn, and its slowdown. If that turn is due,
// or ARGV[2] is 1, it also puts the turn off to ARGV[1] microseconds from now, unless it is later
// already. A turn that is taken lasts at least the slowdown. Lua would print so large a number with
// an exponent, hence the format.
const turnScript = `local clock = redis.call('time')
local now = clock[1] * 1000000 + clock[2]
local wait = math.max((tonumber(redis.call('get', KEYS[1])) or 0) - now, 0)
local slowdown = tonumber(redis.call('get', KEYS[2])) or 0
local span = tonumber(ARGV[1])
if ARGV[2] == '0' then span = math.max(span, slowdown) end
if span > wait and (wait == 0 or ARGV[2] == '1') then
	redis.call('set', KEYS[1], string.format('%.0f', now + span), 'px', string.format('%.0f', span / 1000 + 2))
end
return {wait, slowdown}`

// slowScript changes a slowdown from ARGV[1] to ARGV[2], for ARGV[3] milliseconds.
const slowScript = `local now, from, to = tonumber(redis.call('get', KEYS[1])) or 0, tonumber(ARGV[1]), tonumber(ARGV[2])
if to > from and to <= now or to < from and now ~= from then return 0 end
if to == 0 then redis.call('del', KEYS[1]) else redis.call('set', KEYS[1], ARGV[2], 'px', ARGV[3]) end
return 1`

// Take claims host's turn if it is due, closes the host to every run for interval, and returns 0.
// Otherwise it returns how long to wait before asking again. With an interval of 0 it only tells of
// pauses and of other runs' turns. Time is the server's, so the runs' clocks need not agree.
func (s *Set) Take(ctx context.Context, host string, interval time.Duration) (wait time.Duration, err error) {
	wait, _, err = s.TakeSlowed(ctx, host, interval)
	return wait, err
}

// TakeSlowed is Take, and also returns the slowdown that SetSlowdown gave the host. Both close the
// host for that long, if it is more than interval.
func (s *Set) TakeSlowed(ctx context.Context, host string, interval time.Duration) (wait, slowdown time.Duration, err error) {
	return s.turn(ctx, host, interval, takeTurn)
}

// Pause closes host to every run for d. It never shortens a pause.
func (s *Set) Pause(ctx context.Context, host string, d time.Duration) error {
	_, _, err := s.turn(ctx, host, d, pauseTurns)
	return err
}

// SetSlowdown changes the least time between two of host's turns, for every run. If another run has
// changed it since it was from, it can only grow: a success says nothing of a later refusal.
func (s *Set) SetSlowdown(ctx context.Context, host string, from, to time.Duration) error {
	if s.dryRun {
		return nil
	}
	return s.retry(ctx, func(ctx context.Context) error {
		return s.client.Eval(ctx, slowScript, []string{s.prefix.slowdown(host)}, from.Microseconds(), to.Microseconds(), slowdownLife.Milliseconds()).Err()
	})
}

// What turnScript is asked to do.
const (
	takeTurn = iota
	pauseTurns
	lookAtTurn
)

// turn is safe to retry: a turn whose reply was lost goes unused, which errs on the polite side.
func (s *Set) turn(ctx context.Context, host string, span time.Duration, action int) (wait, slowdown time.Duration, err error) {
	if s.dryRun {
		span, action = 0, lookAtTurn
	}
	var reply *goredis.Cmd
	err = s.retry(ctx, func(ctx context.Context) error {
		reply = s.turns.Run(ctx, s.client, []string{s.prefix.host(host), s.prefix.slowdown(host)}, span.Microseconds(), action)
		return reply.Err()
	})
	if err != nil {
		return 0, 0, err
	}
	micros, err := reply.Int64Slice()
	if err != nil {
		return 0, 0, err
	}
	return time.Duration(micros[0]) * time.Microsecond, time.Duration(micros[1]) * time.Microsecond, nil
}
