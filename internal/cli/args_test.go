package cli

import (
	"fmt"
	"strings"
	"testing"
)

func TestArrange(t *testing.T) {
	for args, want := range map[string]string{
		"a.csv -o b -":                    " [{output b}] [a.csv -]",
		"--emit=key normalize a.csv -q":   "normalize [{emit key} {quiet true}] [a.csv]",
		"-qnd; -s2":                       " [{quiet true} {no-header true} {delimiter ;} {column 2}] []",
		"--select normalize -- -q fetch":  " [{column normalize}] [-q fetch]",
		"-- normalize":                    " [] [normalize]",
		"--exclude -x --exact=false ./hm": " [{exclude -x} {exact false}] [./hm]",
	} {
		line, err := arrange(newCommands(), strings.Fields(args))
		if err != nil {
			t.Errorf("%s: %v", args, err)
		} else if got := fmt.Sprint(line.command.name, " ", line.settings, line.operands); got != want {
			t.Errorf("%s: got %q, want %q", args, got, want)
		}
	}
}

// The command line is sorted before its command is known, so a name must mean one thing.
func TestFlagsAgreeAcrossCommands(t *testing.T) {
	commands := newCommands()
	for _, c := range commands {
		for f := range c.flags() {
			for _, name := range append([]string{f.name}, f.aliases...) {
				if first := findFlag(commands, name); first.name != f.name || (first.value == "") != (f.value == "") {
					t.Errorf("%s of %s is elsewhere %s", f.spelling(), c.title(), first.spelling())
				}
			}
			for _, name := range f.excludes {
				if findFlag(commands, name) == nil {
					t.Errorf("--%s excludes the unknown --%s", f.name, name)
				}
			}
		}
	}
}
