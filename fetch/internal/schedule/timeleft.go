package schedule

import "time"

// TimeLeft returns how long the host that is furthest behind needs for the tasks in its queues.
func (s *Scheduler) TimeLeft() (longest time.Duration) {
	s.mu.Lock()
	defer s.mu.Unlock()
	const century = 100 * 365 * 24 * time.Hour
	request := s.load.requestTime / time.Duration(max(s.load.requests, 1))
	for _, h := range s.busy {
		tasks := 0
		for _, l := range h.lanes {
			tasks += l.len()
		}
		each := max(h.interval(), request/time.Duration(s.cfg.HostWorkers))
		longest = max(longest, time.Duration(min(float64(tasks)*float64(each), float64(century))))
	}
	return longest
}
