package cli

import (
	"context"
	"math"
	"time"

	"github.com/urlsieve/urlsieve/internal/cli/console"
	"github.com/urlsieve/urlsieve/internal/job"
)

func (inv *invocation) watchDownloads(progress func() job.Progress) (stop func()) {
	if progress().Downloads == nil {
		return inv.watchRows(progress)
	}
	stopTelling := context.AfterFunc(inv.ctx, func() {
		if inv.console.Chatty() {
			inv.console.Say("urlsieve: stopping; Ctrl-C again quits")
		}
	})
	stopDrawing := inv.console.ShowProgress(downloadGauge(progress))
	return func() {
		stopTelling()
		stopDrawing()
	}
}

// downloadGauge counts URLs, and a large body by the share of it that has come. Until all are queued,
// it guesses their number from the share of the input that was read.
func downloadGauge(progress func() job.Progress) console.Gauge {
	const stepsPerURL = 1000
	var requests, received speedometer
	return console.Gauge{
		Position: func() (done, total int64) {
			now := progress()
			done, urls := (now.Downloads.Done()+now.Downloads.Elsewhere)*stepsPerURL, float64(now.Downloads.Queued+now.Downloads.Elsewhere)
			if large := now.Downloads.Large; large.Size > 0 {
				done += int64(float64(large.Count*stepsPerURL) * float64(large.Received) / float64(large.Size))
			}
			if !now.AllRead {
				if now.Read <= 0 || now.Size <= 0 {
					return 0, 0
				}
				urls = (urls + float64(now.Held)) * float64(now.Size) / float64(now.Read)
			}
			return done, int64(urls * stepsPerURL)
		},
		LeastLeft: func() time.Duration { return progress().Downloads.TimeLeft },
		Describe: func(elapsed time.Duration) []string {
			totals := progress().Downloads
			// One part, so that a narrow screen drops the time left before the failures.
			parts := []string{console.ShortCount(float64(totals.Done())) + " done, " + console.ShortCount(float64(totals.Failed)) + " failed"}
			requestRate := console.ShortCount(requests.read(totals.Requests, elapsed)) + " req/s"
			byteRate := console.ShortBytes(math.Round(received.read(totals.Received, elapsed))) + "/s"
			if w := totals.Waiting; w.For >= time.Second { // a shorter wait is just the pace
				return append(parts, "waiting for "+string(w.Reason), w.For.Round(time.Second).String()+" more at "+console.Printable(w.Host))
			}
			if held := totals.InOtherHands; held > 0 && held == totals.Queued-totals.Done() {
				return append(parts, "waiting for "+console.Counted(held, "URL")+" that other runs hold")
			}
			if large := totals.Large; large.Size > 0 {
				return append(parts, console.ShortBytes(float64(large.Received))+"/"+console.ShortBytes(float64(large.Size)), byteRate, requestRate)
			}
			return append(parts, requestRate, byteRate)
		},
	}
}

// A speedometer tells how fast a count has grown in the last few seconds.
type speedometer struct {
	count           int64
	elapsed         time.Duration
	growth, seconds float64 // both fade with age
}

func (s *speedometer) read(count int64, elapsed time.Duration) float64 {
	const memory = 5 // seconds
	step := (elapsed - s.elapsed).Seconds()
	fade := math.Exp(-step / memory)
	s.growth, s.seconds = s.growth*fade+float64(count-s.count), s.seconds*fade+step
	s.count, s.elapsed = count, elapsed
	return s.growth / s.seconds
}
