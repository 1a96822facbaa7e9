package schedule

import "github.com/urlsieve/urlsieve/fetch/internal/task"

// Park ends a turn whose task now waits for something else than its host. The caller keeps the task,
// which stays unfinished until it is given to Unpark or counted by FinishParked.
func (s *Scheduler) Park(turn *Turn) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if turn.Task.Robots != nil { // it was only just sent for them, and the host's next task will be
		turn.Task.Robots, turn.host.awaitsRobots = nil, false
	}
	s.parked++
	s.release(turn)
}

// Unpark queues a parked task for its next request.
func (s *Scheduler) Unpark(t *task.Task) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.parked--
	s.requeue(t, true)
	s.work.Signal() // it may have gone to the overflow
}

// FinishParked ends a parked task.
func (s *Scheduler) FinishParked() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.parked--
	s.finishTask()
}

// Watch keeps a parked task, on disk if need be, for TakeWatched.
func (s *Scheduler) Watch(t *task.Task) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if !s.stopped {
		s.push(&s.watched, t)
	}
}

// Watched returns how many tasks Watch keeps.
func (s *Scheduler) Watched() int {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.watched.len
}

// TakeWatched returns up to n of them, the oldest first. They stay parked.
func (s *Scheduler) TakeWatched(n int) (tasks []*task.Task) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for size := 0; len(tasks) < n && size < s.limits.RetryMemory && s.watched.len > 0 && !s.stopped; {
		if t := s.pop(&s.watched, front); t != nil {
			tasks, size = append(tasks, t), size+t.Size()
		}
	}
	return tasks
}

// Halted returns a channel that is closed once no more requests are made.
func (s *Scheduler) Halted() <-chan struct{} { return s.halted }
