package schedule

// Config holds the settings that bear on scheduling. Each means what it does in package fetch.
type Config struct {
	Rate, HostRate float64
	Workers        int
	HostWorkers    int
	IgnoreRobots   bool
	Sites          Sites
	TempDir        string
	Trace          func(lines ...string) // is called with the scheduler locked
}

// Limits are the bounds that keep a pool's memory and temporary files from growing.
type Limits struct {
	QueueMemory  int   // bytes of tasks in queues; the rest spill
	SpillSize    int64 // bytes of spilled tasks at which Add blocks
	RetryMemory  int   // bytes of tasks waiting out a backoff
	RobotsMemory int   // bytes of robots.txt rules; the rest spill
	RobotsDisk   int64 // bytes of spilled rules
	BusyHosts    int   // origins with work; also hosts with work, or whose next turn has not come
	TableSize    int   // entries in each cache: idle hosts, robots.txt, failing origins, DNS
}

// DefaultLimits returns the limits that the manual states.
func DefaultLimits() Limits {
	return Limits{
		QueueMemory: 6 << 20, SpillSize: 4 << 30, RetryMemory: 2 << 20,
		RobotsMemory: 10 << 20, RobotsDisk: 1 << 30, BusyHosts: 16384, TableSize: 16384,
	}
}
