package cli

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"

	"github.com/urlsieve/urlsieve/internal/sys/durable"
)

// A faultRig runs a filter with every output and a state, in this process, so that a test can step
// in at each write, sync and rename.
type faultRig struct {
	t    *testing.T
	dir  string
	args []string
}

const faultURLs = 12_000 // enough for several writes to each file

func faultLines(from, to int) string {
	var lines strings.Builder
	for i := from; i < to; i++ {
		fmt.Fprintf(&lines, "https://example.com/%d\n", i)
	}
	return lines.String()
}

func newFaultRig(t *testing.T, out string, flags ...string) *faultRig {
	r := &faultRig{t: t, dir: t.TempDir()}
	r.args = append([]string{r.path("in"), "-q", "--threads=1", "--capacity=20k", "--state", r.path("seen"),
		"-o", r.path(out), "--duplicates", r.path("repeats"), "--stats", r.path("stats")}, flags...)
	r.write("in", faultLines(0, 10))
	if code := Run(r.args, nil); code != 0 {
		t.Fatalf("the first run: exit %d", code)
	}
	r.write("in", faultLines(0, faultURLs))
	return r
}

func (r *faultRig) path(name string) string { return filepath.Join(r.dir, name) }

func (r *faultRig) write(name, text string) {
	if err := os.WriteFile(r.path(name), []byte(text), 0o666); err != nil {
		r.t.Fatal(err)
	}
}

// read returns the lines of a file, compressed or not.
func (r *faultRig) read(name string) string {
	if code := Run([]string{"normalize", "--emit=url", "-q", r.path(name), "-o", r.path("plain")}, nil); code != 0 {
		r.t.Fatalf("%s cannot be read", name)
	}
	text, _ := os.ReadFile(r.path("plain"))
	return string(text)
}

// runWith calls step at operation number at, from 0. It returns that operation, or "" if the run had fewer.
func (r *faultRig) runWith(at int, step func(signal func()) error) (code int, operation string, renamed bool) {
	inv, signals, count := new(invocation), make(chan os.Signal), 0
	signal := func() {
		signals <- syscall.SIGTERM
		<-inv.ctx.Done()
	}
	var counting sync.Mutex // a tree finishes its files in the background
	durable.Intercept = func(name string) (err error) {
		counting.Lock()
		defer counting.Unlock()
		if count++; count == at+1 {
			operation, err = name, step(signal)
		}
		renamed = renamed || name == "rename" && count <= at
		return err
	}
	defer func() { durable.Intercept = nil }()
	return inv.run(r.args, signals), operation, renamed
}

// Either the exit code is 0 and all is there, or it is not and a plain rerun gives the whole result.
func TestEveryStepOfARunMayFail(t *testing.T) {
	stderr := os.Stderr
	os.Stderr, _ = os.OpenFile(os.DevNull, os.O_WRONLY, 0)
	defer func() { os.Stderr = stderr }()
	steps := map[string]func(signal func()) error{
		"fault": func(func()) error { return syscall.EIO },
		"signal": func(signal func()) error {
			signal()
			return nil
		},
	}
	for _, c := range []struct{ out, flags string }{
		{"out", ""}, {"out.gz", "--exact --capacity=1000"}, {"out", "--checkpoint=1h"}, {"out.zst", "--checkpoint=1h"},
	} {
		for name, step := range steps {
			t.Run(strings.Join([]string{name, c.out, c.flags}, " "), func(t *testing.T) {
				met := map[string]int{}
				for at := 0; ; at++ {
					r := newFaultRig(t, c.out, strings.Fields(c.flags)...)
					code, operation, renamed := r.runWith(at, step)
					if operation == "" {
						break
					}
					met[operation]++
					r.check(fmt.Sprintf("at step %d (%s), exit %d", at, operation, code), c.out, code, renamed)
				}
				if t.Log(met); len(met) != 3 {
					t.Errorf("only these operations were met: %v", met)
				}
			})
		}
	}
}

func (r *faultRig) check(when, out string, code int, renamed bool) {
	adds := slices.Contains(r.args, "--checkpoint=1h")
	stats, _ := os.ReadFile(r.path("stats"))
	if code != 0 {
		if !bytes.Contains(stats, []byte(`"error":"`)) || !bytes.Contains(stats, []byte(`"exact":false`)) {
			r.t.Errorf("%s: the stats are %s", when, stats)
		}
		if !adds && !renamed && r.read(out) != faultLines(0, 10) {
			r.t.Errorf("%s: the earlier output is gone", when)
		}
		if Run(r.args, nil) != 0 {
			r.t.Fatalf("%s: the rerun failed", when)
		}
		stats, _ = os.ReadFile(r.path("stats"))
	}

	if got := r.read(out); adds {
		lines := map[string]bool{}
		for line := range strings.Lines(got) {
			lines[line] = true
		}
		for line := range strings.Lines(faultLines(0, faultURLs)) {
			if !lines[line] {
				r.t.Fatalf("%s: lost %s", when, line)
			}
		}
	} else if got != faultLines(10, faultURLs) || r.read("repeats") != faultLines(0, 10) {
		r.t.Errorf("%s: the outputs are not whole", when)
	}
	if !bytes.Contains(stats, fmt.Appendf(nil, `"rows":%d,`, faultURLs)) || bytes.Contains(stats, []byte("error")) {
		r.t.Errorf("%s: the stats are %s", when, stats)
	}
	if Run([]string{r.path("in"), "--state", r.path("seen"), "--dry-run", "-o", r.path("left")}, nil) != 0 || r.read("left") != "" {
		r.t.Errorf("%s: the state lacks URLs", when)
	}
	if left, _ := filepath.Glob(r.path("*.tmp")); len(left) > 0 {
		r.t.Errorf("%s: left %v", when, left)
	}
}
