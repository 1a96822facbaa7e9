package console

import (
	"io"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/schollz/progressbar/v3"
)

// A Gauge tells the progress line what to show.
type Gauge struct {
	// Position returns the work done and its total, which is not positive if it is unknown.
	Position func() (done, total int64)
	// LeastLeft, if set, returns a time that the rest is known to need, however quick the start was.
	LeastLeft func() time.Duration
	// Describe returns the parts of the text, the most important first. Those that do not fit are left out.
	Describe func(elapsed time.Duration) []string
}

// ShowProgress draws the progress line, if it shows, until the function that it returns is called.
func (c *Console) ShowProgress(g Gauge) (stop func()) {
	if !c.Chatty() {
		return func() {}
	}
	period := 200 * time.Millisecond
	if !c.terminal {
		period = time.Second
	}
	start := time.Now()
	stopping, stopped := make(chan struct{}), make(chan struct{})
	go func() {
		defer close(stopped)
		spinner := newBar(-1, 0)
		for tick := time.Tick(period); ; {
			select {
			case <-tick:
				c.draw(g.line(spinner, time.Since(start), c.Columns()-1))
			case <-stopping:
				c.draw("")
				return
			}
		}
	}()
	return func() {
		close(stopping)
		<-stopped
	}
}

// newBar returns a bar that is only rendered: the console draws it, so as to share the screen.
func newBar(total int64, width int) *progressbar.ProgressBar {
	return progressbar.NewOptions64(total,
		progressbar.OptionSetWriter(io.Discard),
		progressbar.OptionSetWidth(width),
		progressbar.OptionSetPredictTime(false),
		progressbar.OptionSetElapsedTime(false),
		progressbar.OptionSetSpinnerChangeInterval(0))
}

func (g Gauge) line(spinner *progressbar.ProgressBar, elapsed time.Duration, columns int) string {
	bar, parts := spinner, g.Describe(elapsed)
	if done, total := g.Position(); total > 0 {
		bar = newBar(total, max(4, min(columns/7, 30)))
		_ = bar.Set64(min(done, total))
		if done > 0 && done < total && len(parts) > 0 {
			left := time.Duration(float64(elapsed) * float64(total-done) / float64(done))
			if g.LeastLeft != nil {
				left = max(left, g.LeastLeft())
			}
			parts = append([]string{parts[0], (left + time.Second).Truncate(time.Second).String() + " left"}, parts[1:]...)
		}
	}
	_ = bar.RenderBlank()
	line, separator := strings.TrimSpace(bar.String()), " "
	for _, part := range parts {
		if longer := line + separator + part; utf8.RuneCountInString(longer) <= columns {
			line, separator = longer, ", "
		}
	}
	return string([]rune(line)[:max(0, min(columns, utf8.RuneCountInString(line)))])
}
