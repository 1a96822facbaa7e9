package job

import (
	"cmp"

	"github.com/urlsieve/urlsieve/internal/choose/caps"
	"github.com/urlsieve/urlsieve/internal/choose/keep"
	"github.com/urlsieve/urlsieve/internal/hint"
	"github.com/urlsieve/urlsieve/internal/seen"
)

// capacity returns the number of URLs that the flags ask for, where there is no --memory.
func (r *run) capacity() int { return cmp.Or(r.Seen.Capacity, seen.DefaultCapacity) }

func (r *run) openBudget() {
	c := &r.Choices
	if len(c.Caps) == 0 && c.Limit == 0 {
		return
	}
	const leastCounters, shareOfMemory = 128 << 10, 3
	options := caps.Options{Caps: c.Caps, Limit: int64(c.Limit), Counters: max(r.capacity(), leastCounters)}
	if r.Memory > 0 && len(c.Caps) > 0 {
		share := r.Seen.Memory / shareOfMemory
		r.Seen.Memory -= share
		options.Counters = caps.CountersFor(share / int64(len(c.Caps)))
	}
	r.config.Caps = caps.New(options)
	r.chooser.closers = append(r.chooser.closers, r.config.Caps.Close)
}

func (r *run) openContest() (err error) {
	if r.Choices.contestFlag() == "" {
		return nil
	}
	const bytesPerURL, buffers = 40, 1 << 20
	memory := max(int64(r.capacity())*bytesPerURL, buffers)
	if r.Memory > 0 {
		memory = max(r.Seen.Memory-buffers, buffers)
	}
	r.config.Chooser, err = keep.New(keep.Options{Rule: r.Choices.Keep, Memory: memory, TempDir: r.Seen.TempDir})
	if err != nil {
		return hint.With(err, "give --temp-dir a folder that can be written and has room")
	}
	r.chooser.closers = append(r.chooser.closers, r.config.Chooser.Close)
	return nil
}
