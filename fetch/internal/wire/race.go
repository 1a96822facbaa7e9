package wire

import (
	"cmp"
	"context"
	"time"
)

// race returns the first result of count tries, or else the first error. Each try starts when the
// one before it has failed or had its head start. A result that comes too late goes to discard.
func race[T any](ctx context.Context, count int, headStart time.Duration, discard func(T), try func(context.Context, int) (T, error)) (none T, firstErr error) {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	type outcome struct {
		result T
		err    error
	}
	outcomes := make(chan outcome)
	for started, running := 0, 0; running > 0 || started < count; {
		var startNext <-chan time.Time
		if i := started; i < count {
			started, running, startNext = started+1, running+1, time.After(headStart)
			go func() {
				result, err := try(ctx, i)
				select {
				case outcomes <- outcome{result, err}:
				case <-ctx.Done():
					if err == nil {
						discard(result)
					}
				}
			}()
		}
		select {
		case o := <-outcomes:
			if o.err == nil {
				return o.result, nil
			}
			running--
			firstErr = cmp.Or(firstErr, o.err)
		case <-startNext:
		case <-ctx.Done():
			return none, ctx.Err()
		}
	}
	return none, firstErr
}
