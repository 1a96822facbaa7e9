package redis

import (
	"context"
	"math/bits"
	"slices"
	"strconv"

	goredis "github.com/redis/go-redis/v9"

	"github.com/urlsieve/urlsieve/dedup"
)

// An Answer says what Claim found.
type Answer uint8

const (
	// Claimed means that the fingerprint was new, and is now in this run's hands.
	Claimed Answer = iota
	// Seen means that the fingerprint is lasting, or that this run claimed it before.
	Seen
	// Leased means that the fingerprint is in the hands of another run, which may yet give it up.
	Leased
	// Failed means that another run has tried the fingerprint in vain. Only a run that called Join gets it.
	Failed
)

const (
	pipelineSize = 4096 // keys; bounds the memory for them at both ends
	groupSize    = 64   // keys in one MSETNX
)

// swapScript sets a key to ARGV[2], for ARGV[3] milliseconds unless that is 0, if it is missing or
// holds ARGV[1]. It returns the value that the key then has. It is short enough to be sent whole,
// which spares a pipeline the NOSCRIPT replies of a server that has restarted.
const swapScript = `local v=redis.call('get',KEYS[1])
if v and v~=ARGV[1] then return v end
if ARGV[3]=='0' then redis.call('set',KEYS[1],ARGV[2]) else redis.call('set',KEYS[1],ARGV[2],'px',ARGV[3]) end
return ARGV[2]`

// Claim takes those of prints that are new, and writes an answer for each. Of all the runs that ask
// for a fingerprint, one gets Claimed. It holds the claim until it calls Commit, Settle or Close, or
// has been dead for 45 seconds.
//
// After an error the answers mean nothing, and every later Claim fails too. The claims of earlier
// calls can still be committed or settled.
func (s *Set) Claim(ctx context.Context, prints []dedup.Fingerprint, answers []Answer) error {
	if s.run.failed != nil || len(prints) == 0 {
		return s.run.failed
	}
	// The batch number tells a claim whose reply was lost from one that an earlier call made.
	mine := claim{s.run.id, s.run.batch + 1}
	if s.run.failed = s.claimBatch(ctx, mine, prints, answers); s.run.failed != nil {
		return s.run.failed
	}
	s.run.batch = mine.batch
	if slices.Contains(answers[:len(prints)], Claimed) {
		s.run.claimed = mine.batch
	}
	return nil
}

// Look answers as Claim would, but takes nothing: Claimed means free to take, also for a
// fingerprint that comes twice.
func (s *Set) Look(ctx context.Context, prints []dedup.Fingerprint, answers []Answer) error {
	for part := range slices.Chunk(prints, pipelineSize) {
		keys := s.prefix.entries(part)
		err := s.retry(ctx, func(ctx context.Context) error { return s.lookAt(ctx, keys, answers) })
		if err != nil {
			return err
		}
		answers = answers[len(part):]
	}
	return nil
}

var answerTo = [...]Answer{free: Claimed, lasting: Seen, inOwnHands: Seen, inOtherHands: Leased, failedElsewhere: Failed}

func (s *Set) lookAt(ctx context.Context, keys []string, answers []Answer) error {
	values, err := s.read(ctx, keys)
	if err != nil {
		return err
	}
	standings, err := s.judge(ctx, keys, values)
	for i, standing := range standings {
		answers[i] = answerTo[standing]
	}
	return err
}

func (s *Set) claimBatch(ctx context.Context, mine claim, prints []dedup.Fingerprint, answers []Answer) error {
	if err := s.begin(ctx); err != nil {
		return err
	}
	for from := 0; from < len(prints); from += pipelineSize {
		to := min(from+pipelineSize, len(prints))
		keys := s.prefix.entries(prints[from:to])
		err := s.retry(ctx, func(ctx context.Context) error {
			return s.claimKeys(ctx, mine, keys, answers[from:to])
		})
		if err != nil {
			return err
		}
	}
	if keepFirstClaims(prints, answers); s.run.joined != 0 {
		return nil // its batches are tiny, and it verifies as it settles them
	}
	return s.retry(ctx, s.verify)
}

// keepFirstClaims mends the answer for a fingerprint that is twice in a batch, and so finds the
// batch's own claim the second time. The server idles meanwhile, hence a table in place of a map.
func keepFirstClaims(prints []dedup.Fingerprint, answers []Answer) {
	slots := make([]uint32, 2<<bits.Len(uint(len(prints)))) // 1 + a place in prints, or 0
	mask := uint64(len(slots) - 1)
	for i, fp := range prints {
		if answers[i] != Claimed {
			continue
		}
		slot := fp.Lo & mask
		for slots[slot] != 0 && prints[slots[slot]-1] != fp {
			slot = (slot + 1) & mask
		}
		if slots[slot] != 0 {
			answers[i] = Seen
		}
		slots[slot] = uint32(i + 1)
	}
}

// claimKeys makes one attempt at keys. It reads the keys that were taken in a second round trip,
// because SET with both NX and GET would need Redis 7.
func (s *Set) claimKeys(ctx context.Context, mine claim, keys []string, answers []Answer) error {
	if s.dryRun {
		return s.lookAt(ctx, keys, answers)
	}
	value := mine.encode()
	places, err := s.setAbsent(ctx, keys, value)
	if err != nil {
		return err
	}
	for i := range answers {
		answers[i] = Claimed
	}
	taken := pick(keys, places)
	values, err := s.read(ctx, taken)
	if err != nil {
		return err
	}

	// Each round takes over the abandoned claims, and judges afresh those that a rival got first.
	for len(places) > 0 {
		standings, err := s.judge(ctx, taken, values)
		if err != nil {
			return err
		}
		pipe := s.client.Pipeline()
		var swaps []*goredis.Cmd
		for i, place := range places {
			switch {
			case values[i] == value:
			case standings[i] != free:
				answers[place] = answerTo[standings[i]]
			default:
				places[len(swaps)], taken[len(swaps)] = place, keys[place]
				swaps = append(swaps, pipe.Eval(ctx, swapScript, keys[place:place+1], values[i], value, s.ttl.Milliseconds()))
			}
		}
		if err := exec(ctx, pipe); err != nil {
			return err
		}
		places, taken, values = places[:len(swaps)], taken[:len(swaps)], values[:len(swaps)]
		for i, swap := range swaps {
			values[i], _ = swap.Val().(string)
		}
	}
	return nil
}

// setAbsent gives value to the keys that have none, and returns the places of the other keys.
func (s *Set) setAbsent(ctx context.Context, keys []string, value string) (places []int, err error) {
	// MSETNX takes no expiry, and no keys of different slots.
	if s.ttl == 0 && s.cluster == nil && !s.run.groupsFail {
		if places, err = s.setGroups(ctx, keys, value); err != nil {
			return nil, err
		}
	} else {
		places = make([]int, len(keys))
		for i := range places {
			places[i] = i
		}
	}
	sets, err := s.setAll(ctx, pick(keys, places), value, "nx")
	taken := places[:0]
	for i, set := range sets {
		if !set.(*goredis.BoolCmd).Val() {
			taken = append(taken, places[i])
		}
	}
	s.run.groupsFail = len(taken)*groupSize > len(keys)
	return taken, err
}

// setGroups gives value to each group of keys in which no key has one, and returns the places of the
// other groups' keys. Where nearly all keys are new, that spares both ends a command for each.
func (s *Set) setGroups(ctx context.Context, keys []string, value string) (places []int, err error) {
	pipe := s.client.Pipeline()
	var sets []*goredis.BoolCmd
	boxed := any(value)
	for group := range slices.Chunk(keys, groupSize) {
		args := append(make([]any, 0, 1+2*len(group)), "msetnx")
		for i := range group {
			args = append(args, &group[i], boxed)
		}
		set := goredis.NewBoolCmd(ctx, args...)
		if err := pipe.Process(ctx, set); err != nil {
			return nil, err
		}
		sets = append(sets, set)
	}
	// A proxy or an ACL may refuse MSETNX and allow SET.
	if err := exec(ctx, pipe); err != nil && mayPass(err) {
		return nil, err
	}
	for i := range keys {
		if !sets[i/groupSize].Val() {
			places = append(places, i)
		}
	}
	return places, nil
}

func pick(keys []string, places []int) []string {
	picked := make([]string, len(places))
	for i, place := range places {
		picked[i] = keys[place]
	}
	return picked
}

// setAll sends a SET, with the set's expiry and the given options, for each key.
func (s *Set) setAll(ctx context.Context, keys []string, value string, options ...string) ([]goredis.Cmder, error) {
	form := []any{"set", nil, value}
	for _, option := range options {
		form = append(form, option)
	}
	if s.ttl > 0 {
		form = append(form, "px", strconv.FormatInt(s.ttl.Milliseconds(), 10))
	}
	args := slices.Repeat(form, len(keys))
	sets := make([]goredis.Cmder, len(keys))
	for i := range keys {
		own := args[i*len(form) : (i+1)*len(form)]
		own[1] = &keys[i] // a pointer needs no allocation to become an argument
		sets[i] = goredis.NewBoolCmd(ctx, own...)
	}
	pipe := s.client.Pipeline()
	if err := pipe.BatchProcess(ctx, sets...); err != nil {
		return nil, err
	}
	return sets, exec(ctx, pipe)
}
