package main

import (
	"bufio"
	"fmt"
	"os/exec"
	"slices"
	"time"
)

// latency times each row of a slow pipe from going in to coming out.
func (b bench) latency() {
	cmd := exec.Command(string(b))
	in, out := must(cmd.StdinPipe()), bufio.NewReader(must(cmd.StdoutPipe()))
	check(cmd.Start())
	waits := make([]time.Duration, 50)
	for i := range waits {
		start := time.Now()
		must(fmt.Fprintf(in, "https://example.com/%d\n", i))
		must(out.ReadString('\n'))
		waits[i] = time.Since(start)
		time.Sleep(20 * time.Millisecond)
	}
	check(in.Close())
	check(cmd.Wait())
	fmt.Printf("\nFrom a slow pipe, the first row took %.0f ms, and the slowest of the others %.1f ms.\n",
		waits[0].Seconds()*1000, slices.Max(waits[1:]).Seconds()*1000)
}
