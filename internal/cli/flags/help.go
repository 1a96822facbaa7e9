package flags

import (
	"fmt"
	"slices"
	"strings"
)

const (
	conventions = "No FILE, or -, is standard input. Flags work before and after file names and commands, and -- ends them. " +
		"Each flag is also read from a variable, as in URLSIEVE_MAX_ROW_SIZE; the command line comes first. " +
		"Counts take 500k, 5M, 1e6 or 1_000_000; sizes 512MiB or 2GB; durations 90s, 12h or 7d; rates 5, 0.5 or 30/m."

	helpColumns = 80
	usageIndent = 28
)

// spelling returns a flag's names and value, as in "-o, --output FILE".
func (f *Flag) spelling() string {
	names := append([]string{f.Name}, f.Aliases...)
	slices.SortStableFunc(names, func(a, b string) int { return min(len(a), 2) - min(len(b), 2) })
	for i, name := range names {
		names[i] = dashed(name)
	}
	return strings.TrimSpace(strings.Join(names, ", ") + " " + f.Value)
}

func (f *Flag) meaning() string {
	meaning := f.Usage
	if f.Repeatable {
		meaning += "; repeatable"
	}
	if f.Initial != "" {
		meaning += " (default: " + f.Initial + ")"
	}
	return meaning
}

// wrap returns lead, then text in lines that begin at the given column.
func wrap(lead, text string, indent int) string {
	var out strings.Builder
	line := lead
	if len(line) > max(0, indent-2) {
		out.WriteString(line + "\n")
		line = ""
	}
	line += strings.Repeat(" ", indent-len(line))
	for i, word := range strings.Fields(text) {
		switch {
		case i == 0:
		case len(line)+1+len(word) < helpColumns:
			line += " "
		default:
			out.WriteString(line + "\n")
			line = strings.Repeat(" ", indent)
		}
		line += word
	}
	return out.String() + line + "\n"
}

// ShortUsage is for a user who gave the command nothing to read.
func (c *Command) ShortUsage() string {
	return fmt.Sprintf("usage: %s\n   eg: %s\nName a file or pipe rows in; %s --help tells more.\n", c.Synopsis(), c.Examples[0].Line, c.Title())
}

// briefFlags is the most flags that Brief shows.
const briefFlags = 12

// Brief returns the examples of a command, and the flags that most of its runs need.
func (p *Program) Brief(c *Command) string {
	var shown []string
	for _, name := range p.Common {
		if f := findFlag([]*Command{c}, name); f != nil && !f.Unlisted && len(shown) < briefFlags {
			shown = append(shown, wrap("  "+f.spelling(), f.meaning(), usageIndent))
		}
	}
	if len(shown) < briefFlags/2 { // it has few
		return p.Help(c)
	}
	more := "all its flags"
	if c == p.Commands[0] {
		more = "all flags and commands"
	}
	return fmt.Sprintf("%s\nUsage:\n  %s\n\nCommon flags:\n%s\n%s --help shows %s.\n", p.opening(c), c.Synopsis(), strings.Join(shown, ""), c.Title(), more)
}

func (p *Program) opening(c *Command) string {
	text := wrap("", c.Title()+": "+c.Summary, 0)
	if c == p.Commands[0] {
		text = wrap("", p.Tagline, 0)
	}
	text += "\nExamples:\n"
	for _, e := range c.Examples {
		text += fmt.Sprintf("  # %s\n  %s\n", e.Purpose, e.Line)
	}
	return text
}

// Help returns all the help of one command.
func (p *Program) Help(c *Command) string {
	var out strings.Builder
	listed := []*Command{c}
	if c == p.Commands[0] {
		listed = p.Commands
	}
	out.WriteString(p.opening(c))
	out.WriteString("\nUsage:\n")
	for _, listed := range listed {
		out.WriteString(wrap("  "+listed.Synopsis(), listed.Summary, 42))
	}
	for _, group := range c.Groups {
		out.WriteString("\n" + group.Title + ":\n")
		for _, f := range group.listed() {
			out.WriteString(wrap("  "+f.spelling(), f.meaning(), usageIndent))
		}
	}
	out.WriteString("\nAbout:\n" + wrap("  -h, --help", "show a command's common flags, or with --help all of them", usageIndent) + wrap("  --version", "show the version", usageIndent))
	return out.String() + "\n" + wrap("", conventions, 0)
}
