// Package python lets tests ask programs in Python for a second opinion. The interpreter is the one that
// URLSIEVE_TEST_PYTHON names, or else python3.
package python

import (
	"cmp"
	"os"
	"os/exec"
	"testing"
)

// With skips the test unless some modules are installed. The function that it returns runs Python with some
// arguments, and ends the test if that fails.
func With(t testing.TB, modules ...string) func(args ...string) {
	t.Helper()
	program := cmp.Or(os.Getenv("URLSIEVE_TEST_PYTHON"), "python3")
	const find = "import sys, importlib.util as u; sys.exit(not all(map(u.find_spec, sys.argv[1:])))"
	if exec.Command(program, append([]string{"-c", find}, modules...)...).Run() != nil {
		t.Skipf("%s lacks one of %s: set URLSIEVE_TEST_PYTHON to a Python that has them", program, modules)
	}
	return func(args ...string) {
		t.Helper()
		if out, err := exec.Command(program, append([]string{"-B"}, args...)...).CombinedOutput(); err != nil {
			t.Fatalf("Python: %v\n%s", err, out)
		}
	}
}
