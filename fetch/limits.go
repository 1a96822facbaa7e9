package fetch

// limits are the bounds that keep a pool's memory and temporary file from growing.
type limits struct {
	queueMemory  int   // bytes of tasks in queues; the rest spill
	spillSize    int64 // bytes of spilled tasks at which Add blocks
	retryMemory  int   // bytes of tasks waiting out a backoff
	robotsMemory int   // bytes of robots.txt rules
	busyHosts    int   // hosts with work, or whose next turn has not come
	tableSize    int   // entries in each cache: idle hosts, robots.txt, outages, DNS
}

func defaultLimits() limits {
	return limits{
		queueMemory: 6 << 20, spillSize: 4 << 30, retryMemory: 2 << 20, robotsMemory: 10 << 20,
		busyHosts: 16384, tableSize: 16384,
	}
}

// fitOpenFiles returns how many workers and idle connections fit under a limit on open files.
func fitOpenFiles(workers, limit int) (fitting, idle int) {
	const (
		reserved  = 32 + syncers // for the caller, the spill file and the store
		perWorker = maxAddresses // racing dials; later a connection and a body's file
	)
	spare := limit - reserved
	fitting = max(1, min(workers, spare/(perWorker+1)))
	return fitting, max(1, min(max(fitting, 128), spare-fitting*perWorker))
}
