package redis

import (
	"context"
	"time"
)

// turnScript returns the microseconds until a host's next turn. If that turn is due, or ARGV[2] is
// 1, it also puts the turn off to ARGV[1] microseconds from now, unless it is later already. Lua
// would print so large a number with an exponent, hence the format.
const turnScript = `local clock = redis.call('time')
local now = clock[1] * 1000000 + clock[2]
local wait = math.max((tonumber(redis.call('get', KEYS[1])) or 0) - now, 0)
local span = tonumber(ARGV[1])
if span > wait and (wait == 0 or ARGV[2] == '1') then
	redis.call('set', KEYS[1], string.format('%.0f', now + span), 'px', string.format('%.0f', span / 1000 + 2))
end
return wait`

// Take claims host's turn if it is due, closes the host to every run for interval, and returns 0.
// Otherwise it returns how long to wait before asking again. With an interval of 0 it only tells of
// pauses and of other runs' turns. Time is the server's, so the runs' clocks need not agree.
func (s *Set) Take(ctx context.Context, host string, interval time.Duration) (wait time.Duration, err error) {
	return s.turn(ctx, host, interval, false)
}

// Pause closes host to every run for d. It never shortens a pause.
func (s *Set) Pause(ctx context.Context, host string, d time.Duration) error {
	_, err := s.turn(ctx, host, d, true)
	return err
}

// turn is safe to retry: a turn whose reply was lost goes unused, which errs on the polite side.
func (s *Set) turn(ctx context.Context, host string, span time.Duration, evenIfClosed bool) (time.Duration, error) {
	if s.dryRun {
		span = 0
	}
	var wait int64
	err := s.retry(ctx, func(ctx context.Context) (err error) {
		wait, err = s.turns.Run(ctx, s.client, []string{s.prefix.host(host)}, span.Microseconds(), evenIfClosed).Int64()
		return err
	})
	return time.Duration(wait) * time.Microsecond, err
}
