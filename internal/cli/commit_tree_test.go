package cli

import (
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
)

// Whichever write, sync or rename fails, the same command then gives the tree of an unbroken run.
func TestEveryStepOfATreeMayFail(t *testing.T) {
	stderr := os.Stderr
	os.Stderr, _ = os.OpenFile(os.DevNull, os.O_WRONLY, 0)
	defer func() { os.Stderr = stderr }()
	for _, flags := range []string{"", "--checkpoint=1ns --exact --capacity=5"} {
		for at := 0; ; at++ {
			r := &faultRig{t: t, dir: t.TempDir()}
			r.args = append([]string{r.path("in"), "-q", "--threads=1", "--state", r.path("seen"), "-o", r.path("out") + "/"}, strings.Fields(flags)...)
			_ = os.Mkdir(r.path("in"), 0o777)
			r.write("in/a", faultLines(0, 10))
			r.write("in/b", faultLines(5, 20))
			r.write("in/c", faultLines(0, 30))
			code, operation, _ := r.runWith(at, func(func()) error { return syscall.EIO })
			if operation == "" {
				break
			}
			if code != 0 && Run(r.args, nil) != 0 {
				t.Fatalf("%s, step %d: the rerun failed", flags, at)
			}
			for i, name := range []string{"a", "b", "c"} {
				if got, _ := os.ReadFile(filepath.Join(r.path("out"), name)); string(got) != faultLines(10*i, 10*i+10) {
					t.Errorf("%s, step %d (%s): %s has %q", flags, at, operation, name, got)
				}
			}
			if Run([]string{r.path("in"), "--state", r.path("seen"), "--dry-run", "-o", r.path("left")}, nil) != 0 || r.read("left") != "" {
				t.Errorf("%s, step %d (%s): the state lacks URLs", flags, at, operation)
			}
		}
	}
}
