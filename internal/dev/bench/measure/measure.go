// Package measure times whole commands side by side, for the benchmarks. It needs GNU time.
package measure

import (
	"bytes"
	"cmp"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"
)

// Dir is where the benchmarks keep their data between runs.
func Dir() string { return cmp.Or(os.Getenv("BENCH_DIR"), filepath.Join("build", "bench")) }

// A Command is a program to measure.
type Command struct {
	Args   []string
	Stdout string       // a file to write; "" discards
	Feed   []string     // a program whose output is piped in, and whose memory is not counted
	Before func() error // untimed preparation for each run
}

// A Result is what a command cost.
type Result struct {
	Wall       time.Duration
	Processor  time.Duration // of the user and the system
	PeakMiB    float64       // resident memory
	WrittenMiB float64       // to disk
}

// Run runs c once, in the C locale. A non-zero exit is an error.
func Run(c Command) (Result, error) {
	if c.Before != nil {
		if err := c.Before(); err != nil {
			return Result{}, err
		}
	}
	// A child of this process would inherit its peak memory on Linux; a child of time does not.
	cmd := exec.Command("time", append([]string{"-f", "\n%M %O"}, c.Args...)...)
	cmd.Env = append(os.Environ(), "LC_ALL=C")
	var stderr bytes.Buffer
	cmd.Stderr = &stderr
	if c.Stdout != "" {
		file, err := os.Create(c.Stdout)
		if err != nil {
			return Result{}, err
		}
		defer file.Close()
		cmd.Stdout = file
	}
	if c.Feed != nil {
		feed := exec.Command(c.Feed[0], c.Feed[1:]...)
		pipe, err := feed.StdoutPipe()
		if err != nil {
			return Result{}, err
		}
		if err := feed.Start(); err != nil {
			return Result{}, err
		}
		defer func() { _, _ = pipe.Close(), feed.Wait() }()
		cmd.Stdin = pipe
	}

	start := time.Now()
	err := cmd.Run()
	wall := time.Since(start)
	if err != nil {
		return Result{}, fmt.Errorf("%s: %w\n%s", strings.Join(c.Args, " "), err, &stderr)
	}
	report := strings.TrimSpace(stderr.String())
	var kibibytes, sectors float64
	_, err = fmt.Sscan(report[strings.LastIndexByte(report, '\n')+1:], &kibibytes, &sectors)
	return Result{wall, cmd.ProcessState.UserTime() + cmd.ProcessState.SystemTime(), kibibytes / 1024, sectors / 2048}, err
}

// Compare runs the commands in turn, rounds times over, so that a drift in the machine's speed
// touches all alike. It returns each one's median times and the highest of the rest.
func Compare(rounds int, commands ...Command) ([]Result, error) {
	walls, processors := make([][]time.Duration, len(commands)), make([][]time.Duration, len(commands))
	results := make([]Result, len(commands))
	for range rounds {
		for i, c := range commands {
			result, err := Run(c)
			if err != nil {
				return nil, err
			}
			walls[i], processors[i] = append(walls[i], result.Wall), append(processors[i], result.Processor)
			results[i].PeakMiB = max(results[i].PeakMiB, result.PeakMiB)
			results[i].WrittenMiB = max(results[i].WrittenMiB, result.WrittenMiB)
		}
	}
	for i := range results {
		slices.Sort(walls[i])
		slices.Sort(processors[i])
		results[i].Wall, results[i].Processor = walls[i][rounds/2], processors[i][rounds/2]
	}
	return results, nil
}
