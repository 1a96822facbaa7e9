package cli

import (
	"strings"
	"testing"
)

func TestBriefHelpFitsOneScreen(t *testing.T) {
	needed := map[string][]string{
		"":         {"--output", "--column", "--state", "--exact", "--memory", "--normalize"},
		"fetch":    {"--output", "--out-dir", "--state", "--if-changed", "--host-rate", "--verbose"},
		"discover": {"--output", "--host-rate", "--allow-private"},
		"explain":  {"--normalize", "--drop-param"},
		"tune":     {"--memory", "--json"},
	}
	program := Program()
	for _, c := range program.Commands {
		help, rows := program.Brief(c), 0
		for line := range strings.Lines(help) {
			rows += max(1, (len(strings.TrimSuffix(line, "\n"))+79)/80)
		}
		if rows > 40 {
			t.Errorf("%s -h takes %d rows of 80 columns:\n%s", c.Title(), rows, help)
		}
		_, flagList, _ := strings.Cut(help, "Usage:")
		for _, name := range needed[c.Name] {
			if !strings.Contains(flagList, "  "+name) && !strings.Contains(flagList, ", "+name) {
				t.Errorf("%s -h lacks %s:\n%s", c.Title(), name, help)
			}
		}
	}
}

func TestHelpHasEachHeadingOnce(t *testing.T) {
	for _, c := range Program().Commands {
		titles := map[string]bool{}
		for _, group := range c.Groups {
			if titles[group.Title] {
				t.Errorf("%s has two groups called %s", c.Title(), group.Title)
			}
			titles[group.Title] = true
		}
	}
}
