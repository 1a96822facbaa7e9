package fetch

import (
	"context"
	"fmt"
	"net/http"
	"strings"
	"sync"
	"testing"
	"time"
)

// A rival stands for the other pools. It holds the jobs whose URLs have "held" in them until a time,
// and has then done those with "done" and given up the rest.
type rival struct {
	until time.Time

	mu      sync.Mutex
	claimed int
}

func (r *rival) Look(_ context.Context, tags [][]byte) ([]Standing, error) {
	standings := make([]Standing, len(tags))
	for i, tag := range tags {
		switch url := string(tag); {
		case strings.Contains(url, "held") && time.Now().Before(r.until):
			standings[i] = InOtherHands
		case strings.Contains(url, "done"):
			standings[i] = DoneElsewhere
		}
	}
	return standings, nil
}

func (r *rival) Claim(ctx context.Context, tags [][]byte) ([]Standing, error) {
	standings, err := r.Look(ctx, tags)
	r.mu.Lock()
	defer r.mu.Unlock()
	for _, standing := range standings {
		if standing == Free {
			r.claimed++
		}
	}
	return standings, err
}

func TestSharedJobsAreClaimedLateAndWaitedFor(t *testing.T) {
	others := new(rival)
	requests := 0
	simulate(t, func(w http.ResponseWriter, _ *http.Request) {
		others.mu.Lock()
		defer others.mu.Unlock()
		if requests++; others.claimed > requests+3 {
			t.Errorf("%d jobs are claimed after %d requests", others.claimed, requests)
		}
		fmt.Fprint(w, "page")
	}, func(t *testing.T, w *web) {
		others.until = time.Now().Add(time.Second)
		w.SharedJobs, w.Workers, w.limits.QueueMemory = others, 3, 4<<10
		var urls []string
		for _, kind := range []string{"a.test/held-done", "b.test/held", "b.test/free", "c.test/done"} {
			urls = append(urls, numbered("http://"+kind+"/%d", 150)...)
		}
		w.run(t, append(urls, "ftp://c.test/done")...)
		for u, r := range w.results {
			if strings.Contains(u, "done") {
				expect(t, r, "elsewhere settled")
			} else {
				expect(t, r, "ok settled")
			}
		}
		if held := w.times("b.test/held"); requests != 300 || held[0] < time.Second {
			t.Errorf("%d requests, the first for a held job after %v", requests, held[0])
		}
	})
}

// A host that seems down rests for a minute, unless there is nothing else to do. Waiting for others is nothing.
func TestADeadHostIsGivenUpWhileOthersHoldJobs(t *testing.T) {
	simulate(t, func(http.ResponseWriter, *http.Request) {}, func(t *testing.T, w *web) {
		w.SharedJobs, w.Retries = &rival{until: time.Now().Add(2 * time.Minute)}, 0
		dead := numbered("http://a.test:1/%d", 50)
		w.run(t, append(dead, "http://b.test/held")...)
		w.expectDoneWithin(t, 30*time.Second, dead...)
	})
}
