package cli

import (
	goflag "flag"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

var update = goflag.Bool("update", false, "rewrite docs/reference/commands.md")

func TestManualIsCurrent(t *testing.T) {
	const path = "../../docs/reference/commands.md"
	if *update {
		if err := os.WriteFile(path, []byte(Program().Reference()), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	if page, err := os.ReadFile(path); err != nil || string(page) != Program().Reference() {
		t.Errorf("docs/reference/commands.md is out of date: run make docs (%v)", err)
	}
}

// TestExamplesParse covers the examples that cannot be run, since they name other hosts or giant files.
func TestExamplesParse(t *testing.T) {
	pages, _ := filepath.Glob("../../docs/*.md")
	reference, _ := filepath.Glob("../../docs/reference/*.md")
	blocks := regexp.MustCompile("(?s)```sh\n(.*?)```")
	commandLines := regexp.MustCompile(`(?m)(?:^|[ (])urlsieve((?: +(?:'[^']*'|"[^"]*"|[^ \n|<>&;#)]+))*)`)
	words := regexp.MustCompile(`'[^']*'|"[^"]*"|[^ ]+`)
	checked := 0
	for _, path := range slices.Concat(pages, reference, []string{"../../README.md"}) {
		page, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		for _, block := range blocks.FindAllStringSubmatch(string(page), -1) {
			for _, match := range commandLines.FindAllStringSubmatch(strings.ReplaceAll(block[1], "\\\n", " "), -1) {
				args := words.FindAllString(match[1], -1)
				for i := range args {
					args[i] = strings.Trim(args[i], `'"`)
				}
				line, err := Program().Arrange(args)
				if checked++; err == nil && !strings.Contains(match[1], "$") {
					err = line.Apply()
				}
				if err != nil {
					t.Errorf("%s: urlsieve%s: %v", path, match[1], err)
				}
			}
		}
	}
	if checked < 10 {
		t.Errorf("found only %d examples", checked)
	}
}
