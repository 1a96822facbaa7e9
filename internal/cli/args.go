package cli

import (
	"os"
	"slices"
	"strings"

	"github.com/xrash/smetrics"

	"github.com/urlsieve/urlsieve/internal/hint"
)

// A commandLine is the arguments in the order that urfave/cli needs: it stops reading flags at the
// first operand, and knows none of a command's flags before its name.
type commandLine struct {
	command       *command
	settings      []setting
	operands      []string
	help, version bool
}

// A setting is a flag as it was given, under its full name.
type setting struct{ name, value string }

func (l *commandLine) gives(name string) bool {
	return slices.ContainsFunc(l.settings, func(s setting) bool { return s.name == name })
}

func findFlag(commands []*command, name string) *flag {
	for _, c := range commands {
		for f := range c.flags() {
			if f.isCalled(name) {
				return f
			}
		}
	}
	return nil
}

// arrange sorts args into a command, its flags and its operands. The first command is the default.
func arrange(commands []*command, args []string) (*commandLine, error) {
	line := &commandLine{}
	var literal []string
	for len(args) > 0 {
		var err error
		switch arg := args[0]; {
		case arg == "--":
			literal, args = args[1:], nil
		case arg == "-" || !strings.HasPrefix(arg, "-"):
			line.operands, args = append(line.operands, arg), args[1:]
		default:
			if args, err = line.takeFlag(commands, arg, args[1:]); err != nil {
				return nil, err
			}
		}
	}
	if err := line.takeCommand(commands); err != nil {
		return nil, err
	}
	line.operands = append(line.operands, literal...)
	for _, s := range line.settings {
		if findFlag([]*command{line.command}, s.name) == nil && !line.help {
			owner := commands[slices.IndexFunc(commands, func(c *command) bool { return findFlag([]*command{c}, s.name) != nil })]
			return nil, hint.With(usageErrorf("%s has no flag --%s", line.command.title(), s.name), "it is a flag of %s", owner.title())
		}
	}
	return line, nil
}

// takeFlag reads one flag, with its value if that is the first of rest, and returns what is left.
func (l *commandLine) takeFlag(commands []*command, arg string, rest []string) ([]string, error) {
	name, value, hasValue := strings.Cut(strings.TrimPrefix(arg[1:], "-"), "=")
	if name == "help" || name == "h" || name == "version" {
		l.help, l.version = l.help || name != "version", l.version || name == "version"
		return rest, nil
	}
	f := findFlag(commands, name)
	if short := findFlag(commands, arg[1:2]); f == nil && short != nil {
		// A short flag joined to its value, as in -d, or to more short flags, as in -qn.
		if short.value != "" {
			f, value, hasValue = short, arg[2:], true
		} else if findFlag(commands, arg[2:3]) != nil {
			f, hasValue, rest = short, false, append([]string{"-" + arg[2:]}, rest...)
		}
	}
	switch {
	case f == nil:
		return nil, unknownFlag(commands, name)
	case hasValue:
	case f.value == "":
		value = "true"
	case len(rest) == 0 || strings.HasPrefix(rest[0], "--") && findFlag(commands, rest[0][2:]) != nil:
		return nil, hint.With(usageErrorf("%s needs a value", arg), "write %s %s", arg, f.value)
	default:
		value, rest = rest[0], rest[1:]
	}
	l.settings = append(l.settings, setting{f.name, value})
	return rest, nil
}

func unknownFlag(commands []*command, name string) error {
	names := []string{"help", "version"}
	for _, c := range commands {
		for f := range c.flags() {
			names = append(names, f.name)
		}
	}
	err := usageErrorf("there is no flag %s", dashed(name))
	if near := nearest(name, names); near != "" {
		return hint.With(err, "did you mean --%s?", near)
	}
	return hint.With(err, "urlsieve --help lists the flags")
}

// takeCommand takes the command's name off the operands.
func (l *commandLine) takeCommand(commands []*command) error {
	if len(l.operands) > 0 && l.operands[0] == "help" {
		l.help, l.operands = true, l.operands[1:]
	}
	l.command = commands[0]
	if len(l.operands) == 0 {
		return nil
	}
	first := l.operands[0]
	var firstWords []string
	var family []*command
	for _, c := range commands[1:] {
		words := strings.Fields(c.name)
		if len(l.operands) >= len(words) && slices.Equal(l.operands[:len(words)], words) {
			l.command, l.operands = c, l.operands[len(words):]
			return nil
		}
		if firstWords = append(firstWords, words[0]); words[0] == first {
			family = append(family, c)
		}
	}
	if _, err := os.Lstat(first); l.help || err == nil && family == nil {
		return nil
	}
	if family != nil {
		var forms []string
		for _, c := range family {
			forms = append(forms, c.synopsis())
		}
		return hint.With(usageErrorf("%s needs one of its commands", first), "write %s", strings.Join(forms, ", or "))
	}
	if near := nearest(first, firstWords); near != "" && !strings.ContainsAny(first, "./") {
		return hint.With(usageErrorf("there is no command or file %q", first), "did you mean urlsieve %s?", near)
	}
	return nil
}

// nearest returns the name that word is most likely a slip for, or "".
func nearest(word string, names []string) string {
	best, bestDistance := "", 3
	if len(word) < 4 {
		bestDistance = len(word) - 1
	}
	for _, name := range names {
		distance := smetrics.WagnerFischer(strings.ToLower(word), name, 1, 1, 1)
		if len(word) > 2 && strings.HasPrefix(name, word) {
			distance = 1
		}
		if distance < bestDistance {
			best, bestDistance = name, distance
		}
	}
	return best
}
