package flags

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// A Flag is one row of the table from which parsing, help, completions and the manual are made.
type Flag struct {
	Name       string
	Aliases    []string
	Value      string // what the value is called in help; "" for a switch
	Initial    string // is given to Set before the command line is, unless empty
	Usage      string
	Repeatable bool
	NoVariable bool     // scripts may export its variable for another command, which had the flag first
	Unlisted   bool     // it is taken, for the sake of old scripts, but of no use
	Excludes   []string // flags that cannot be given with this one
	Set        func(string) error
}

// A Group is the flags under one heading.
type Group struct {
	Title string
	Flags []Flag
}

// Only returns the group with none but the named flags.
func (g Group) Only(names ...string) Group {
	g.Flags = slices.DeleteFunc(g.Flags, func(f Flag) bool { return !slices.Contains(names, f.Name) })
	return g
}

// Without returns the group less the named flags.
func (g Group) Without(names ...string) Group {
	g.Flags = slices.DeleteFunc(g.Flags, func(f Flag) bool { return slices.Contains(names, f.Name) })
	return g
}

// With returns the group with more flags at its end.
func (g Group) With(more ...Flag) Group {
	g.Flags = slices.Concat(g.Flags, more)
	return g
}

// Rewording returns the group with another usage for the named flag.
func (g Group) Rewording(name, usage string) Group {
	g.Flags[slices.IndexFunc(g.Flags, func(f Flag) bool { return f.Name == name })].Usage = usage
	return g
}

// Unlisting returns the group with the named flags left out of help, completions and the manual.
func (g Group) Unlisting(names ...string) Group {
	for i := range g.Flags {
		g.Flags[i].Unlisted = slices.Contains(names, g.Flags[i].Name)
	}
	return g
}

// listed returns the flags that help shows.
func (g Group) listed() []Flag {
	return slices.DeleteFunc(slices.Clone(g.Flags), func(f Flag) bool { return f.Unlisted })
}

func (f *Flag) isCalled(name string) bool { return name == f.Name || slices.Contains(f.Aliases, name) }

func (f *Flag) variable() string {
	return "URLSIEVE_" + strings.ToUpper(strings.ReplaceAll(f.Name, "-", "_"))
}

// choices returns the values that the flag takes, if its value is written a|b|c.
func (f *Flag) choices() []string {
	if !strings.Contains(f.Value, "|") || f.Value != strings.ToLower(f.Value) {
		return nil
	}
	return strings.Split(f.Value, "|")
}

func dashed(name string) string {
	if len(name) == 1 {
		return "-" + name
	}
	return "--" + name
}

// apply checks a value against the flag's choices, and sets it.
func (f *Flag) apply(value string) error {
	if choices := f.choices(); choices != nil {
		if value = strings.ToLower(value); !slices.Contains(choices, value) {
			return fmt.Errorf("%q is not one of %s", value, strings.Join(choices, ", "))
		}
	}
	return f.Set(value)
}

// Into returns a setter that parses a value into target.
func Into[T any](target *T, parse func(string) (T, error)) func(string) error {
	return func(value string) (err error) {
		*target, err = parse(value)
		return err
	}
}

// Onto returns a setter for a repeatable flag.
func Onto[T any](target *[]T, parse func(string) (T, error)) func(string) error {
	return func(value string) error {
		parsed, err := parse(value)
		*target = append(*target, parsed)
		return err
	}
}

// Text returns a setter that takes any text but none.
func Text[T ~string](target *T) func(string) error {
	return func(value string) error {
		if value == "" {
			return errors.New("the value is empty") // most likely a shell variable that is not set
		}
		*target = T(value)
		return nil
	}
}

// List takes items that are separated by commas, or given one by one.
func List(target *[]string) func(string) error {
	return func(value string) error {
		for item := range strings.SplitSeq(value, ",") {
			if item = strings.TrimSpace(item); item == "" {
				return fmt.Errorf("%q has an empty item", value)
			}
			*target = append(*target, item)
		}
		return nil
	}
}

// Switch returns a setter for a flag that has no value.
func Switch(target *bool) func(string) error {
	return Into(target, func(value string) (bool, error) {
		switch value = strings.ToLower(value); value {
		case "yes", "on":
			return true, nil
		case "no", "off":
			return false, nil
		}
		on, err := strconv.ParseBool(value)
		if err != nil {
			return false, fmt.Errorf("%q is neither true nor false", value)
		}
		return on, nil
	})
}

// Patterns returns a setter that collects regular expressions.
func Patterns(target *[]*regexp.Regexp) func(string) error { return Onto(target, regexp.Compile) }
