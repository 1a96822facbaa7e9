package cli

import (
	"sync"
	"time"

	"github.com/urlsieve/urlsieve/internal/cli/console"
)

// traceTo sets up --verbose: each line has the time, and those of one request or answer stay together.
func (o *fetchOptions) traceTo(to *console.Console) {
	if !o.verbose {
		return
	}
	var together sync.Mutex
	o.pool.Trace = func(lines ...string) {
		together.Lock()
		defer together.Unlock()
		now := time.Now().UTC().Format("2006-01-02T15:04:05.000Z ")
		for _, line := range lines {
			to.Say(now + line)
		}
	}
}
