package schedule

import "time"

// TimeLeft returns how long the host or site that is furthest behind needs for the tasks in its queues.
func (s *Scheduler) TimeLeft() (longest time.Duration) {
	s.mu.Lock()
	defer s.mu.Unlock()
	const century = 100 * 365 * 24 * time.Hour
	request := s.load.requestTime / time.Duration(max(s.load.requests, 1))
	bySite := map[*site]float64{}
	for _, h := range s.busy {
		tasks := 0
		for _, l := range h.lanes {
			tasks += l.len()
		}
		each := max(h.interval(), request/time.Duration(h.workers))
		needs := float64(tasks) * float64(each)
		if h.site != nil {
			bySite[h.site] += float64(tasks) * float64(h.site.gate.interval)
			needs = max(needs, bySite[h.site])
		}
		longest = max(longest, time.Duration(min(needs, float64(century))))
	}
	return longest
}
