package cli

import (
	"iter"
	"os"
	"slices"
	"strings"
	"time"

	urfave "github.com/urfave/cli/v2"

	"github.com/urlsieve/urlsieve/internal/hint"
)

// A command is one thing that urlsieve does. Its flags write into options that only run reads.
type command struct {
	name     string // one or two words; "" for the default command
	operands string
	summary  string
	examples []example
	groups   []flagGroup
	grace    time.Duration // how long run may take to end after a signal, if not defaultGrace
	run      func(*invocation) error
}

type example struct{ purpose, line string }

// newCommands returns every command, the default one first.
func newCommands() []*command {
	return []*command{
		newFilterCommand(),
		newFetchCommand(),
		newNormalizeCommand(),
		newExplainCommand(),
		newTuneCommand(),
		newStateInfoCommand(),
		newStateForgetCommand(),
		newCompletionCommand(),
	}
}

func (c *command) title() string { return strings.TrimSpace("urlsieve " + c.name) }

func (c *command) synopsis() string {
	if len(c.groups) == 0 {
		return c.title() + " " + c.operands
	}
	return c.title() + " [flags] " + c.operands
}

func (c *command) flags() iter.Seq[*flag] {
	return func(yield func(*flag) bool) {
		for _, group := range c.groups {
			for i := range group.flags {
				if !yield(&group.flags[i]) {
					return
				}
			}
		}
	}
}

// A flagValue lets urfave/cli set a flag. It keeps a failure in our words, since the library would
// quote the value, which may hold a password.
type flagValue struct {
	*flag
	origin  string
	isSet   bool
	failure *error
}

func (v *flagValue) String() string { return "" }

func (v *flagValue) Set(value string) error {
	v.isSet = v.value != "" || !isOff(value)
	if err := v.apply(value); err != nil && *v.failure == nil {
		*v.failure = usageErrorf("%s: %w", v.origin, err)
	}
	return nil
}

func isOff(value string) bool {
	on := true
	return setSwitch(&on)(value) == nil && !on
}

// execute sets the flags, from the command line or else from the environment, and runs the command.
func (l *commandLine) execute(inv *invocation) error {
	var failure error
	values := map[string]*flagValue{}
	app := &urfave.App{Name: "urlsieve", HideHelp: true, HideVersion: true, ExitErrHandler: func(*urfave.Context, error) {}}
	for f := range l.command.flags() {
		if f.initial != "" {
			if err := f.apply(f.initial); err != nil {
				return err
			}
		}
		value := &flagValue{flag: f, origin: dashed(f.name), failure: &failure}
		libraryFlag := &urfave.GenericFlag{Name: f.name, Value: value}
		if os.Getenv(f.variable()) != "" && !l.overrides(f) {
			value.origin, libraryFlag.EnvVars = f.variable(), []string{f.variable()}
		}
		values[f.name], app.Flags = value, append(app.Flags, libraryFlag)
	}
	app.Action = func(c *urfave.Context) error {
		if failure != nil {
			return failure
		}
		for f := range l.command.flags() {
			for _, name := range f.excludes {
				if one, other := values[f.name], values[name]; one.isSet && other != nil && other.isSet {
					return hint.With(usageErrorf("%s cannot be used with %s", one.origin, other.origin), "leave one of them out")
				}
			}
		}
		inv.command, inv.operands = l.command, c.Args().Slice()
		return l.command.run(inv)
	}

	args := []string{app.Name}
	for _, s := range l.settings {
		args = append(args, "--"+s.name+"="+s.value)
	}
	return app.Run(append(append(args, "--"), l.operands...))
}

// overrides reports whether the command line gives f, or a flag that cannot be used with it.
func (l *commandLine) overrides(f *flag) bool {
	for other := range l.command.flags() {
		if l.gives(other.name) && (other == f || slices.Contains(other.excludes, f.name) || slices.Contains(f.excludes, other.name)) {
			return true
		}
	}
	return false
}
