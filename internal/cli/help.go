package cli

import (
	"fmt"
	"slices"
	"strings"
)

const (
	tagline = "urlsieve passes on the first row for each URL in a CSV file, a list or JSON Lines, in fixed memory."

	conventions = "No FILE, or -, is standard input. Flags work before and after file names and commands, and -- ends them. " +
		"Each flag is also read from a variable, as in URLSIEVE_MAX_ROW_SIZE; the command line comes first. " +
		"Counts take 500k, 5M, 1e6 or 1_000_000; sizes 512MiB or 2GB; durations 90s, 12h or 7d; rates 5, 0.5 or 30/m."

	helpColumns = 80
	usageIndent = 28
)

// spelling returns a flag's names and value, as in "-o, --output FILE".
func (f *flag) spelling() string {
	names := append([]string{f.name}, f.aliases...)
	slices.SortStableFunc(names, func(a, b string) int { return min(len(a), 2) - min(len(b), 2) })
	for i, name := range names {
		names[i] = dashed(name)
	}
	return strings.TrimSpace(strings.Join(names, ", ") + " " + f.value)
}

func (f *flag) meaning() string {
	meaning := f.usage
	if f.repeatable {
		meaning += "; repeatable"
	}
	if f.initial != "" {
		meaning += " (default: " + f.initial + ")"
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

func shortUsage(c *command) string {
	return fmt.Sprintf("usage: %s\n   eg: %s\nName a file or pipe rows in; %s --help tells more.\n", c.synopsis(), c.examples[0].line, c.title())
}

func helpText(commands []*command, c *command) string {
	var out strings.Builder
	listed := []*command{c}
	if c == commands[0] {
		listed = commands
		out.WriteString(wrap("", tagline, 0))
	} else {
		out.WriteString(wrap("", c.title()+": "+c.summary, 0))
	}
	out.WriteString("\nExamples:\n")
	for _, e := range c.examples {
		fmt.Fprintf(&out, "  # %s\n  %s\n", e.purpose, e.line)
	}
	out.WriteString("\nUsage:\n")
	for _, listed := range listed {
		out.WriteString(wrap("  "+listed.synopsis(), listed.summary, 42))
	}
	for _, group := range c.groups {
		out.WriteString("\n" + group.title + ":\n")
		for _, f := range group.flags {
			out.WriteString(wrap("  "+f.spelling(), f.meaning(), usageIndent))
		}
	}
	out.WriteString("\nAbout:\n" + wrap("  -h, --help", "show a command's flags", usageIndent) + wrap("  --version", "show the version", usageIndent))
	return out.String() + "\n" + wrap("", conventions, 0)
}
