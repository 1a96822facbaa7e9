package cli

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// A flag is one row of the table from which parsing, help, completions and the manual are made.
type flag struct {
	name       string
	aliases    []string
	value      string // what the value is called in help; "" for a switch
	initial    string // is given to set before the command line is, unless empty
	usage      string
	repeatable bool
	excludes   []string // flags that cannot be given with this one
	set        func(string) error
}

type flagGroup struct {
	title string
	flags []flag
}

// only returns the group with none but the named flags.
func (g flagGroup) only(names ...string) flagGroup {
	g.flags = slices.DeleteFunc(g.flags, func(f flag) bool { return !slices.Contains(names, f.name) })
	return g
}

// without returns the group less the named flags.
func (g flagGroup) without(names ...string) flagGroup {
	g.flags = slices.DeleteFunc(g.flags, func(f flag) bool { return slices.Contains(names, f.name) })
	return g
}

func (f *flag) isCalled(name string) bool { return name == f.name || slices.Contains(f.aliases, name) }

func (f *flag) variable() string {
	return "URLSIEVE_" + strings.ToUpper(strings.ReplaceAll(f.name, "-", "_"))
}

// choices returns the values that the flag takes, if its value is written a|b|c.
func (f *flag) choices() []string {
	if !strings.Contains(f.value, "|") || f.value != strings.ToLower(f.value) {
		return nil
	}
	return strings.Split(f.value, "|")
}

func dashed(name string) string {
	if len(name) == 1 {
		return "-" + name
	}
	return "--" + name
}

// apply checks a value against the flag's choices, and sets it.
func (f *flag) apply(value string) error {
	if choices := f.choices(); choices != nil {
		if value = strings.ToLower(value); !slices.Contains(choices, value) {
			return fmt.Errorf("%q is not one of %s", value, strings.Join(choices, ", "))
		}
	}
	return f.set(value)
}

// into returns a setter that parses a value into target.
func into[T any](target *T, parse func(string) (T, error)) func(string) error {
	return func(value string) (err error) {
		*target, err = parse(value)
		return err
	}
}

// onto returns a setter for a repeatable flag.
func onto[T any](target *[]T, parse func(string) (T, error)) func(string) error {
	return func(value string) error {
		parsed, err := parse(value)
		*target = append(*target, parsed)
		return err
	}
}

func setText[T ~string](target *T) func(string) error {
	return func(value string) error {
		if value == "" {
			return errors.New("the value is empty") // most likely a shell variable that is not set
		}
		*target = T(value)
		return nil
	}
}

// setList takes items that are separated by commas, or given one by one.
func setList(target *[]string) func(string) error {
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

func setSwitch(target *bool) func(string) error {
	return into(target, func(value string) (bool, error) {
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

func setPatterns(target *[]*regexp.Regexp) func(string) error { return onto(target, regexp.Compile) }
