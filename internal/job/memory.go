package job

import (
	"cmp"
	"math"
	"os"
	"runtime"
	"runtime/debug"
	"strings"

	"github.com/urlsieve/urlsieve/internal/hint"
	"github.com/urlsieve/urlsieve/internal/pipeline"
	"github.com/urlsieve/urlsieve/internal/rows"
	"github.com/urlsieve/urlsieve/internal/source"
	"github.com/urlsieve/urlsieve/internal/sys/mem"
)

const (
	// processMemory is what --memory sets aside for the program, reading and decompressing.
	processMemory = 24 << 20
	// windowMemory is what a full window of zstd or xz takes beyond that.
	windowMemory = 3 << 20
	// codeMemory is the part of processMemory which the Go runtime does not count.
	codeMemory = 10 << 20
	// With --memory, a run gets one thread for each memoryPerThread, and sets threadMemory aside for it.
	memoryPerThread, threadMemory = 20 << 20, 4 << 20
	// leastSet is the least memory that is of use to a seen set, and squeezedSet the least that it gets.
	leastSet, squeezedSet = 4 << 20, 1 << 20
	// Below tightMemory, the code and an archive's window leave no room for buffers of the usual size.
	tightMemory, tightReadAhead = 40 << 20, 128 << 10
)

// A share is memory that something needs.
type share struct {
	name  string
	bytes int64
}

// An account divides --memory. Whatever needs room takes it by name, and the seen set gets the rest. The
// shares are the same on any machine, so that the capacity and the output are too.
type account struct {
	limit    int64 // 0 is none
	shares   []share
	reserved int64 // the sum of those that also cost threads
	taken    int64 // and of the others
}

func (a account) process() int64 { return max(processMemory, a.limit/16) }

func (a account) threads() int64 {
	return min(max((a.limit-a.reserved)/memoryPerThread, 1), pipeline.MaxThreads)
}

// rest returns what nothing has taken.
func (a account) rest() int64 {
	if a.limit == 0 {
		return math.MaxInt64
	}
	return a.limit - a.process() - a.threads()*threadMemory - a.reserved - a.taken
}

// forSet returns the bytes of the seen set, or 0 if there is no limit.
func (a account) forSet() int64 { return min(a.limit, max(a.rest(), squeezedSet)) }

// reserve refuses shares that would leave the seen set too little.
func (a *account) reserve(shares ...share) error {
	after := *a
	for _, s := range shares {
		after.shares, after.reserved = append(after.shares, s), after.reserved+s.bytes
	}
	if after.rest() < leastSet {
		return after.refusal()
	}
	*a = after
	return nil
}

// take is for a share that is small, or was made to fit the rest.
func (a *account) take(s share) { a.shares, a.taken = append(a.shares, s), a.taken+s.bytes }

// refusal lists the shares, with the least --memory that holds them and a seen set.
func (a account) refusal() error {
	given := a.limit
	for a.limit = max(given, a.reserved+a.taken) >> 20 << 20; a.limit <= given || a.rest() < leastSet; {
		a.limit += 1 << 20
	}
	parts := []string{mem.Format(a.process()+a.threads()*threadMemory) + " for the program"}
	for _, s := range append(a.shares, share{"remembering URLs", leastSet}) {
		if s.bytes > 0 {
			parts = append(parts, mem.Format(s.bytes)+" for "+s.name)
		}
	}
	return hint.With(hint.Usagef("--memory is too small: the run needs %s", strings.Join(parts, ", ")), "give --memory at least %dMiB", a.limit>>20)
}

// window returns the history that an archive may ask for, out of the process's share.
func (a account) window() int64 {
	const leastWindow = 8 << 20
	return min(max(leastWindow, a.process()/3), source.MaxWindow)
}

// bound fits the buffers of a reader to the limit.
func (a account) bound(options *rows.Options) {
	if a.limit == 0 {
		return
	}
	if options.MaxWindow = int(a.window()); a.limit < tightMemory {
		options.ChunkSize, options.ReadAhead = rows.SmallChunkSize, tightReadAhead
	}
}

// cores returns how many of the threads that were asked for have room. 0 asks for all cores.
func (a account) cores(asked int) int {
	if asked = cmp.Or(asked, runtime.GOMAXPROCS(0)); a.limit == 0 {
		return asked
	}
	return min(asked, int(a.threads()))
}

// packingCores returns the most cores that compress one output.
func (a account) packingCores() int {
	const memoryPerCore = 128 << 20
	if a.limit == 0 {
		return pipeline.MaxThreads
	}
	return int(min(1+a.limit/memoryPerCore, pipeline.MaxThreads))
}

// limitHeap holds the heap to the shares so far. Those that follow, and the seen set, lie outside it.
func (a account) limitHeap() {
	if a.limit > 0 {
		setHeapLimit(a.limit - a.forSet() - codeMemory)
	}
}

func setHeapLimit(limit int64) {
	if os.Getenv("GOMEMLIMIT") == "" {
		debug.SetMemoryLimit(limit)
	}
}

// limitHeap lets the heap grow by about room beyond what reading the input took. Garbage from
// connections would otherwise double it.
func limitHeap(room int64) {
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	setHeapLimit(int64(stats.HeapAlloc) + room)
}
