// Urlsieve passes on the first row for each URL in a CSV file or list, and can download what it
// passes, in fixed memory.
package main

import (
	"os"
	"os/signal"
	"syscall"

	"github.com/urlsieve/urlsieve/internal/cli"
)

func main() {
	signals := make(chan os.Signal, 2)
	signal.Notify(signals, os.Interrupt, syscall.SIGTERM)
	if !signal.Ignored(syscall.SIGHUP) { // as it is under nohup
		signal.Notify(signals, syscall.SIGHUP)
	}
	// A write to a closed pipe then fails, and the run can clean up before it ends.
	signal.Ignore(syscall.SIGPIPE)
	os.Exit(cli.Run(os.Args[1:], signals))
}
