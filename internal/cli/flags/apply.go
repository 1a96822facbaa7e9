package flags

import (
	"os"
	"slices"

	urfave "github.com/urfave/cli/v2"

	"github.com/urlsieve/urlsieve/internal/hint"
)

// A flagValue lets urfave/cli set a flag. It keeps a failure in our words, since the library would
// quote the value, which may hold a password.
type flagValue struct {
	*Flag
	origin  string
	isSet   bool
	failure *error
}

func (v *flagValue) String() string { return "" }

func (v *flagValue) Set(value string) error {
	v.isSet = v.Value != "" || !isOff(value)
	if err := v.apply(value); err != nil && *v.failure == nil {
		*v.failure = hint.Usagef("%s: %w", v.origin, err)
	}
	return nil
}

func isOff(value string) bool {
	on := true
	return Switch(&on)(value) == nil && !on
}

// Apply sets the flags, from the command line or else from the environment.
func (l *Line) Apply() error {
	var failure error
	values := map[string]*flagValue{}
	app := &urfave.App{Name: "urlsieve", HideHelp: true, HideVersion: true, ExitErrHandler: func(*urfave.Context, error) {}}
	for f := range l.Command.flags() {
		if f.Initial != "" {
			if err := f.apply(f.Initial); err != nil {
				return err
			}
		}
		value := &flagValue{Flag: f, origin: dashed(f.Name), failure: &failure}
		libraryFlag := &urfave.GenericFlag{Name: f.Name, Value: value}
		if l.takesVariable(f) {
			value.origin, libraryFlag.EnvVars = f.variable(), []string{f.variable()}
		}
		values[f.Name], app.Flags = value, append(app.Flags, libraryFlag)
	}
	app.Action = func(*urfave.Context) error {
		if failure != nil {
			return failure
		}
		for f := range l.Command.flags() {
			for _, name := range f.Excludes {
				if one, other := values[f.Name], values[name]; one.isSet && other != nil && other.isSet {
					return hint.With(hint.Usagef("%s cannot be used with %s", one.origin, other.origin), "leave one of them out")
				}
			}
		}
		return nil
	}

	args := []string{app.Name}
	for _, s := range l.settings {
		args = append(args, "--"+s.Name+"="+s.Value)
	}
	return app.Run(args)
}

// Gives reports whether the command line itself has the flag of this name.
func (l *Line) Gives(name string) bool {
	return slices.ContainsFunc(l.settings, func(s Term) bool { return s.Name == name })
}

// Values returns what Apply gives the flag of this name, other than its initial value.
func (l *Line) Values(name string) (values []string) {
	for f := range l.Command.flags() {
		if f.Name == name && l.takesVariable(f) {
			values = append(values, os.Getenv(f.variable()))
		}
	}
	for _, s := range l.settings {
		if s.Name == name {
			values = append(values, s.Value)
		}
	}
	return values
}

func (l *Line) takesVariable(f *Flag) bool {
	return os.Getenv(f.variable()) != "" && !f.NoVariable && !l.overrides(f)
}

// overrides reports whether the command line gives f, or turns on a flag that cannot be used with it.
func (l *Line) overrides(f *Flag) bool {
	for other := range l.Command.flags() {
		if l.turnsOn(other) && (slices.Contains(other.Excludes, f.Name) || slices.Contains(f.Excludes, other.Name)) {
			return true
		}
	}
	return l.Gives(f.Name)
}

// turnsOn reports whether the command line gives f and, if f is a switch, leaves it on.
func (l *Line) turnsOn(f *Flag) bool {
	for _, s := range slices.Backward(l.settings) {
		if s.Name == f.Name {
			return f.Value != "" || !isOff(s.Value)
		}
	}
	return false
}
