//go:build unix

package e2e

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

// manualPages returns the paths of the README and of each page of the manual.
func manualPages() []string {
	pages, _ := filepath.Glob(filepath.Join(root, "docs", "*.md"))
	reference, _ := filepath.Glob(filepath.Join(root, "docs", "reference", "*.md"))
	return slices.Concat([]string{filepath.Join(root, "README.md")}, pages, reference)
}

func forEachPage(t *testing.T, test func(t *testing.T, path, page string)) {
	for _, path := range manualPages() {
		name, _ := filepath.Rel(root, path)
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			test(t, path, readFile(t, path))
		})
	}
}

// TestManualExamples runs each console block in a folder that holds the sample file. The lines under
// a command are its output, where "..." stands for any lines.
func TestManualExamples(t *testing.T) {
	blocks := regexp.MustCompile("(?s)```console(\n.*?)\n```")
	sample := readFile(t, filepath.Join(root, "testdata", "sample.csv"))
	forEachPage(t, func(t *testing.T, _, page string) {
		for _, block := range blocks.FindAllStringSubmatch(page, -1) {
			dir := t.TempDir()
			if err := os.Mkdir(filepath.Join(dir, "testdata"), 0o777); err != nil {
				t.Fatal(err)
			}
			writeFile(t, filepath.Join(dir, "testdata", "sample.csv"), sample)
			for _, step := range strings.Split(block[1], "\n$ ")[1:] {
				command, want, _ := strings.Cut(step+"\n", "\n")
				shell := exec.Command("sh", "-c", command)
				shell.Dir, shell.Env = dir, append(os.Environ(), "PATH="+filepath.Dir(binary)+":"+os.Getenv("PATH"))
				got, _ := shell.CombinedOutput()
				pattern := strings.ReplaceAll("\n"+regexp.QuoteMeta(want), "\n"+`\.\.\.`+"\n", "\n(?:.*\n)*")
				if !regexp.MustCompile(`\A` + pattern + `\z`).MatchString("\n" + string(got)) {
					t.Errorf("$ %s\ngot:\n%swant:\n%s", command, got, want)
				}
			}
		}
	})
}

var (
	fencedCode   = regexp.MustCompile("(?s)```.*?```")
	inlineCode   = regexp.MustCompile("``.*?``|`[^`]*`")
	linkTargets  = regexp.MustCompile(`\]\(([^)]*)\)`)
	headingLines = regexp.MustCompile(`(?m)^#+ (.*)$`)
	notInAnchor  = regexp.MustCompile(`[^\pL\pN_ -]`)
)

// localLinks returns the targets of a page's links, but for those to other hosts.
func localLinks(page string) (targets []string) {
	prose := inlineCode.ReplaceAllString(fencedCode.ReplaceAllString(page, ""), "")
	for _, link := range linkTargets.FindAllStringSubmatch(prose, -1) {
		if !strings.HasPrefix(link[1], "https://") {
			targets = append(targets, link[1])
		}
	}
	return targets
}

// anchors returns those that GitHub gives a page's headings.
func anchors(page string) (names []string) {
	for _, heading := range headingLines.FindAllStringSubmatch(fencedCode.ReplaceAllString(page, ""), -1) {
		names = append(names, strings.ReplaceAll(notInAnchor.ReplaceAllString(strings.ToLower(heading[1]), ""), " ", "-"))
	}
	return names
}

func TestManualLinks(t *testing.T) {
	forEachPage(t, func(t *testing.T, path, page string) {
		for _, link := range localLinks(page) {
			name, anchor, hasAnchor := strings.Cut(link, "#")
			target := path
			if name != "" {
				target = filepath.Join(filepath.Dir(path), name)
			}
			if text, err := os.ReadFile(target); err != nil {
				t.Errorf("%s leads to no file: %v", link, err)
			} else if hasAnchor && !slices.Contains(anchors(string(text)), anchor) {
				t.Errorf("%s leads to no heading", link)
			}
		}
	})
}

func TestManualHasEveryPageInTheReadme(t *testing.T) {
	links := localLinks(readFile(t, filepath.Join(root, "README.md")))
	for _, path := range manualPages()[1:] {
		if name, _ := filepath.Rel(root, path); !slices.Contains(links, name) {
			t.Errorf("the README has no link to %s", name)
		}
	}
}

// TestManualIsShort holds the pages that are read through. What is looked up belongs in docs/reference.
func TestManualIsShort(t *testing.T) {
	pages, _ := filepath.Glob(filepath.Join(root, "docs", "*.md"))
	words := 0
	for _, path := range pages {
		words += len(strings.Fields(readFile(t, path)))
	}
	if len(pages) > 10 || words > 11_000 {
		t.Errorf("docs has %d pages and %d words; at most 10 and 11,000 are allowed", len(pages), words)
	}
}
