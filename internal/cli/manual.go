package cli

import (
	"fmt"
	"strings"
)

var exitCodes = []setting{
	{"0", "done"},
	{"1", "failed"},
	{"2", "wrong usage, or a URL column that cannot be found"},
	{"3", "fetch finished, but some URLs failed; blocked and invalid ones only warn"},
	{"129, 130, 143", "stopped by SIGHUP, SIGINT or SIGTERM"},
	{"141", "the reader of the output went away; nothing is printed"},
}

var statsFields = []setting{
	{"rows", "unique + duplicates + invalid + filtered"},
	{"unique", "rows that passed as unseen"},
	{"duplicates", "rows whose key was seen before"},
	{"invalid", "rows that are malformed or have no usable URL"},
	{"filtered", "rows left out by --include, --exclude or --shard"},
	{"evicted", "URLs forgotten for lack of room"},
	{"exact", "whether it is certain that no repeat passed"},
	{"seconds", "the wall time of the run"},
	{"ok, failed, blocked, bytes", "fetch only: URLs by their outcome, and the size of the bodies"},
}

// A markup writes the parts of the reference in one language.
type markup struct {
	heading   func(level int, title string) string
	paragraph func(text string) string
	code      func(lines string) string
	terms     func(kind string, terms []setting) string
}

// reference describes each command and flag once: a flag that an earlier command has is only named.
func reference(m markup) string {
	commands := newCommands()
	var out strings.Builder
	var synopses []setting
	for _, c := range commands {
		synopses = append(synopses, setting{c.synopsis(), c.summary})
	}
	out.WriteString(m.heading(1, "Synopsis") + m.terms("Command", synopses) + m.paragraph(conventions))

	described, sizes := map[setting]bool{}, map[string]int{}
	for _, c := range commands {
		var examples, shared []string
		for _, e := range c.examples {
			examples = append(examples, "# "+e.purpose, e.line)
		}
		out.WriteString(m.heading(1, c.title()) + m.code(strings.Join(examples, "\n")))
		var own strings.Builder
		for _, group := range c.groups {
			if sizes[group.title] == 0 {
				sizes[group.title] = len(group.flags)
			}
			var terms []setting
			var known []string
			for _, f := range group.flags {
				if term := (setting{f.spelling(), f.meaning()}); described[term] {
					known = append(known, dashed(f.name))
				} else {
					described[term], terms = true, append(terms, term)
				}
			}
			if len(known) == sizes[group.title] {
				known = []string{"all of " + group.title}
			}
			if shared = append(shared, known...); terms != nil {
				own.WriteString(m.heading(2, group.title) + m.terms("Flag", terms))
			}
		}
		if shared != nil {
			out.WriteString(m.paragraph("Flags that are described above: " + strings.Join(shared, ", ") + "."))
		}
		out.WriteString(own.String())
	}
	out.WriteString(m.heading(1, "Stats") + m.paragraph("The object that --stats writes has these fields.") + m.terms("Field", statsFields))
	return out.String() + m.heading(1, "Exit codes") + m.terms("Code", exitCodes)
}

// Reference returns the command reference in Markdown.
func Reference() string {
	prose := func(text string) string {
		words := strings.Split(text, " ")
		for i, word := range words {
			if bare := strings.TrimRight(word, ",.;:)"); strings.HasPrefix(bare, "-") || strings.ContainsAny(bare, "_*<") {
				words[i] = "`" + bare + "`" + word[len(bare):]
			}
		}
		return strings.Join(words, " ")
	}
	return "# Commands\n\n<!-- Made from the flag table by `make docs`. -->\n" + reference(markup{
		heading:   func(level int, title string) string { return "\n#" + strings.Repeat("#", level) + " " + title + "\n" },
		paragraph: func(text string) string { return "\n" + wrap("", prose(text), 0) },
		code:      func(lines string) string { return "\n```sh\n" + lines + "\n```\n" },
		terms: func(kind string, terms []setting) string {
			table := "\n| " + kind + " | Meaning |\n|---|---|\n"
			for _, t := range terms {
				table += fmt.Sprintf("| `%s` | %s |\n", strings.ReplaceAll(t.name, "|", `\|`), strings.ReplaceAll(prose(t.value), "|", `\|`))
			}
			return table
		},
	})
}

// ManPage returns the command reference in roff.
func ManPage() string {
	escaper := strings.NewReplacer(`\`, `\e`, "-", `\-`, "'", `\(aq`, "^", `\(ha`, "\n", "\n\\&")
	text := func(s string) string { return `\&` + escaper.Replace(s) + "\n" }
	top := fmt.Sprintf(".TH URLSIEVE 1 \"\" \"urlsieve %s\"\n.nh\n.ad l\n.SH NAME\nurlsieve \\- %s\n", Version, newCommands()[0].summary)
	return top + ".SH DESCRIPTION\n" + text(tagline) + reference(markup{
		heading: func(level int, title string) string {
			if level > 1 {
				return ".SS " + title + "\n"
			}
			return ".SH " + strings.ToUpper(title) + "\n"
		},
		paragraph: func(s string) string { return ".PP\n" + text(s) },
		code:      func(lines string) string { return ".nf\n" + text(lines) + ".fi\n" },
		terms: func(_ string, terms []setting) (list string) {
			for _, t := range terms {
				list += ".TP\n\\fB" + escaper.Replace(t.name) + "\\fR\n" + text(t.value)
			}
			return list
		},
	})
}
