package fetch

import (
	"github.com/urlsieve/urlsieve/fetch/internal/markup"
	"github.com/urlsieve/urlsieve/fetch/internal/schedule"
	"github.com/urlsieve/urlsieve/fetch/internal/store"
	"github.com/urlsieve/urlsieve/fetch/internal/wire"
	"github.com/urlsieve/urlsieve/internal/sys/ledger"
)

// limits are the bounds that no setting moves.
type limits struct {
	schedule.Limits
	http2Burst int
}

func defaultLimits() limits {
	return limits{Limits: schedule.DefaultLimits(), http2Burst: wire.HTTP2Burst}
}

// Memory returns how many bytes a pool with these settings may take.
func (c Config) Memory() int64 {
	const (
		shared    = 56 << 20 // queues, tables, and the window of one brotli or zstd body
		perWorker = 160 << 10
		// The first workers get more, for HTTP/2's buffers. Past them its windows shrink.
		perHTTP2, withHTTP2 = 352 << 10, 32
	)
	total := shared + c.Sites.memory() + cookieMemory(c.Cookies) + int64(c.Workers)*perWorker + int64(min(c.Workers, withHTTP2))*perHTTP2 + store.Layout(c.Layout).Memory()
	if c.MergeRedirects {
		total += ledger.Memory
	}
	if c.FollowRefresh || c.FindCanonical {
		total += int64(c.Workers) * markup.StartSize
	}
	return total
}

// fitOpenFiles returns how many workers and idle connections fit under a limit on open files.
func fitOpenFiles(workers, limit int) (fitting, idle int) {
	const (
		reserved  = 32 + store.Syncers // for the caller, the spill file and the store
		perWorker = wire.MaxAddresses  // racing dials; later a connection and a body's file
	)
	spare := limit - reserved
	fitting = max(1, min(workers, spare/(perWorker+1)))
	return fitting, max(1, min(max(2*fitting, 128), spare-fitting*perWorker))
}
