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

	briefRows     = 40
	briefExamples = 3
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

// Brief returns the help of a command if that fits one screen. Else it has the first examples, and as
// many of the common flags as fit.
func (p *Program) Brief(c *Command) string {
	if whole := p.Help(c); screenRows(whole) <= briefRows {
		return whole
	}
	text := p.opening(c, c.Examples[:min(len(c.Examples), briefExamples)]) + "\nUsage:\n  " + c.Synopsis() + "\n"
	more := "all its flags"
	if c == p.Commands[0] {
		text += "  urlsieve " + strings.Join(p.otherCommands(), "|") + " ...\n"
		more = "all flags and commands"
	}
	text += "\nCommon flags:\n"
	closing := fmt.Sprintf("\n%s --help shows %s.\n", c.Title(), more)
	for _, name := range p.Common {
		if f := findFlag([]*Command{c}, name); f != nil && !f.Unlisted {
			if longer := text + f.entry(); screenRows(longer+closing) <= briefRows {
				text = longer
			}
		}
	}
	return text + closing
}

// screenRows counts the rows that text takes on a terminal, where a long line takes several.
func screenRows(text string) (rows int) {
	for line := range strings.Lines(text) {
		rows += 1 + max(0, len(line)-2)/helpColumns
	}
	return rows
}

// otherCommands returns the first word of each command but the default one.
func (p *Program) otherCommands() (words []string) {
	for _, c := range p.Commands[1:] {
		word, _, _ := strings.Cut(c.Name, " ")
		words = append(words, word)
	}
	return slices.Compact(words)
}

func (f *Flag) entry() string { return wrap("  "+f.spelling(), f.meaning(), usageIndent) }

func (p *Program) opening(c *Command, examples []Example) string {
	text := wrap("", c.Title()+": "+c.Summary, 0)
	if c == p.Commands[0] {
		text = wrap("", p.Tagline, 0)
	}
	text += "\nExamples:\n"
	for _, e := range examples {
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
	out.WriteString(p.opening(c, c.Examples))
	out.WriteString("\nUsage:\n")
	for _, listed := range listed {
		out.WriteString(wrap("  "+listed.Synopsis(), listed.Summary, 42))
	}
	for _, group := range c.Groups {
		out.WriteString("\n" + group.Title + ":\n")
		for _, f := range group.listed() {
			out.WriteString(f.entry())
		}
	}
	out.WriteString("\nAbout:\n" + wrap("  -h, --help", "show a command's common flags, or with --help all of them", usageIndent) + wrap("  --version", "show the version", usageIndent))
	return out.String() + "\n" + wrap("", conventions, 0)
}
