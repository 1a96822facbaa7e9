package flags

import (
	"fmt"
	"strings"
)

// A markup writes the parts of the reference in one language.
type markup struct {
	heading   func(level int, title string) string
	paragraph func(text string) string
	code      func(lines string) string
	terms     func(kind string, terms []Term) string
}

// reference describes each command and flag once: a flag that an earlier command has is only named.
func (p *Program) reference(m markup) string {
	commands := p.Commands
	var out strings.Builder
	var synopses []Term
	for _, c := range commands {
		synopses = append(synopses, Term{c.Synopsis(), c.Summary})
	}
	out.WriteString(m.heading(1, "Synopsis") + m.terms("Command", synopses) + m.paragraph(conventions))

	described, sizes := map[Term]bool{}, map[string]int{}
	for _, c := range commands {
		var examples, shared []string
		for _, e := range c.Examples {
			examples = append(examples, "# "+e.Purpose, e.Line)
		}
		out.WriteString(m.heading(1, c.Title()) + m.code(strings.Join(examples, "\n")))
		var own strings.Builder
		for _, group := range c.Groups {
			if sizes[group.Title] == 0 {
				sizes[group.Title] = len(group.listed())
			}
			var terms []Term
			var known []string
			for _, f := range group.listed() {
				if term := (Term{f.spelling(), f.meaning()}); described[term] {
					known = append(known, dashed(f.Name))
				} else {
					described[term], terms = true, append(terms, term)
				}
			}
			if len(known) == sizes[group.Title] {
				known = []string{"all of " + group.Title}
			}
			if shared = append(shared, known...); terms != nil {
				own.WriteString(m.heading(2, group.Title) + m.terms("Flag", terms))
			}
		}
		if shared != nil {
			out.WriteString(m.paragraph("Flags that are described above: " + strings.Join(shared, ", ") + "."))
		}
		out.WriteString(own.String())
	}
	for _, table := range p.Appendix {
		out.WriteString(m.heading(1, table.Title))
		if table.Intro != "" {
			out.WriteString(m.paragraph(table.Intro))
		}
		out.WriteString(m.terms(table.Kind, table.Terms))
	}
	return out.String()
}

// Reference returns the command reference in Markdown.
func (p *Program) Reference() string {
	prose := func(text string) string {
		words := strings.Split(text, " ")
		for i, word := range words {
			if bare := strings.TrimRight(word, ",.;:)"); strings.HasPrefix(bare, "-") || strings.ContainsAny(bare, "_*<") {
				words[i] = "`" + bare + "`" + word[len(bare):]
			}
		}
		return strings.Join(words, " ")
	}
	return "# Commands\n\n<!-- Made from the flag table by `make docs`. -->\n" + p.reference(markup{
		heading:   func(level int, title string) string { return "\n#" + strings.Repeat("#", level) + " " + title + "\n" },
		paragraph: func(text string) string { return "\n" + wrap("", prose(text), 0) },
		code:      func(lines string) string { return "\n```sh\n" + lines + "\n```\n" },
		terms: func(kind string, terms []Term) string {
			table := "\n| " + kind + " | Meaning |\n|---|---|\n"
			for _, t := range terms {
				table += fmt.Sprintf("| `%s` | %s |\n", strings.ReplaceAll(t.Name, "|", `\|`), strings.ReplaceAll(prose(t.Value), "|", `\|`))
			}
			return table
		},
	})
}

// ManPage returns the command reference in roff.
func (p *Program) ManPage() string {
	escaper := strings.NewReplacer(`\`, `\e`, "-", `\-`, "'", `\(aq`, "^", `\(ha`, "\n", "\n\\&")
	text := func(s string) string { return `\&` + escaper.Replace(s) + "\n" }
	top := fmt.Sprintf(".TH URLSIEVE 1 \"\" \"urlsieve %s\"\n.nh\n.ad l\n.SH NAME\nurlsieve \\- %s\n", p.Version, p.Commands[0].Summary)
	return top + ".SH DESCRIPTION\n" + text(p.Tagline) + p.reference(markup{
		heading: func(level int, title string) string {
			if level > 1 {
				return ".SS " + title + "\n"
			}
			return ".SH " + strings.ToUpper(title) + "\n"
		},
		paragraph: func(s string) string { return ".PP\n" + text(s) },
		code:      func(lines string) string { return ".nf\n" + text(lines) + ".fi\n" },
		terms: func(_ string, terms []Term) (list string) {
			for _, t := range terms {
				list += ".TP\n\\fB" + escaper.Replace(t.Name) + "\\fR\n" + text(t.Value)
			}
			return list
		},
	})
}
