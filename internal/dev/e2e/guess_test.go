package e2e

import (
	"encoding/json"
	"flag"
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// A part is a column of a made-up table.
type part struct {
	names []string // one of which heads it
	cell  func(r *rand.Rand, page, row int) string
}

func pageURL(_ *rand.Rand, page, _ int) string {
	return fmt.Sprintf("https://example.com/item/%d", page)
}

// subjects are the ways in which a table names the page of a row.
var subjects = [][]part{
	{{[]string{"url"}, pageURL}},
	{{[]string{"Address", "link", "href"}, pageURL}},
	{{[]string{"target", "Final URL", "homepage"}, pageURL}},
	{{[]string{"Domain", "indicator", "site"}, func(_ *rand.Rand, page, _ int) string { return fmt.Sprintf("h%d.example.org", page) }}},
	{{[]string{"ip", "server"}, func(_ *rand.Rand, page, _ int) string { return fmt.Sprintf("10.0.%d.%d", page/250, page%250) }}},
	{{[]string{"Landing page", "path"}, func(_ *rand.Rand, page, _ int) string { return fmt.Sprintf("/item/%d", page) }}},
	{
		{[]string{"Hostname", "domain"}, func(_ *rand.Rand, page, _ int) string { return fmt.Sprintf("h%d.example.org", page%3) }},
		{[]string{"Page path", "uri_path"}, func(_ *rand.Rand, page, _ int) string { return fmt.Sprintf("/item/%d", page/3) }},
	},
}

var extras = []part{
	{[]string{"licence", "terms", "see"}, func(*rand.Rand, int, int) string { return "https://example.net/terms" }},
	{[]string{"reference", "family"}, func(_ *rand.Rand, page, _ int) string { return fmt.Sprintf("https://example.net/family/%d", page%2) }},
	{[]string{"provider", "origin"}, func(*rand.Rand, int, int) string { return "example.net" }},
	{[]string{"views"}, func(r *rand.Rand, _, _ int) string { return strconv.Itoa(r.IntN(1000)) }},
	{[]string{"status"}, func(*rand.Rand, int, int) string { return "ok" }},
	{[]string{"caption", "title"}, func(r *rand.Rand, _, _ int) string {
		texts := []string{"a cat", "a dog", "red, white; blue", "this | that", `"Jaws" poster`, `"Best day`, `a plate of 12"`, "sad :(", ""}
		return texts[r.IntN(len(texts))]
	}},
}

// A madeTable knows the page of each of its rows, each of which has a mark that is found nowhere else.
type madeTable struct {
	file, content string
	pages         []int
	subject       []string // the flags that name its subject
}

func makeTable(r *rand.Rand) madeTable {
	subject := subjects[r.IntN(len(subjects))]
	parts := append(slices.Clone(subject), part{[]string{"id"}, func(_ *rand.Rand, _, row int) string { return fmt.Sprintf("row-%d-", row) }})
	for _, i := range r.Perm(len(extras))[:r.IntN(4)] {
		parts = append(parts, extras[i])
	}
	order, delimiter := r.Perm(len(parts)), string(",;\t|"[r.IntN(4)])
	isJSON, headed := r.IntN(6) == 0, r.IntN(3) > 0
	made := madeTable{file: []string{"in", "in.csv"}[r.IntN(2)]}
	names := make([]string, len(parts))
	for place, i := range order {
		names[place] = parts[i].names[r.IntN(len(parts[i].names))]
		if name := names[place]; i < len(subject) {
			if !headed && !isJSON {
				name = strconv.Itoa(place + 1)
			}
			made.subject = append(made.subject, []string{"--column", "--also"}[len(made.subject)/2], name)
		}
	}

	var lines []string
	if headed && !isJSON {
		lines = append(lines, strings.Join(names, delimiter))
	}
	// A long table shows its other pages only after the sample.
	size, sameFirst := 2+r.IntN(40), 0
	if r.IntN(8) == 0 {
		size, sameFirst = 1100, 1050
	}
	for row := range size {
		page := 0
		if row >= sameFirst {
			page = r.IntN(size)
		}
		cells, object := make([]string, len(parts)), map[string]string{}
		for place, i := range order {
			cell := parts[i].cell(r, page, row)
			object[names[place]] = cell
			if delimiter != "\t" && strings.ContainsAny(cell, `"`+delimiter) { // TSV is written with no quoting
				cell = `"` + strings.ReplaceAll(cell, `"`, `""`) + `"`
			}
			cells[place] = cell
		}
		line := []byte(strings.Join(cells, delimiter))
		if isJSON {
			line, _ = json.Marshal(object)
		}
		lines, made.pages = append(lines, string(line)), append(made.pages, page)
	}
	made.content = strings.Join(lines, "\n") + "\n"
	return made
}

var rowMark = regexp.MustCompile(`row-(\d+)-`)

func (m madeTable) judge(output string) (lost, repeats int) {
	missing := map[int]bool{}
	for _, page := range m.pages {
		missing[page] = true
	}
	for _, mark := range rowMark.FindAllStringSubmatch(output, -1) {
		row, _ := strconv.Atoi(mark[1])
		if !missing[m.pages[row]] {
			repeats++
		}
		delete(missing, m.pages[row])
	}
	return len(missing), repeats
}

var (
	hintedFlags = regexp.MustCompile(`(?m)^hint: .*?pass((?: --?[a-z]+ (?:'[^']*'|[^ ;,\n]+))+)`)
	shellWords  = regexp.MustCompile(`'[^']*'|\S+`)
)

// flagsFrom does what the hints tell a user who knows the table. It returns nil if they tell nothing.
func (m madeTable) flagsFrom(messages string) (flags []string) {
	if strings.Contains(messages, "hint: choose ") {
		return m.subject
	}
	for _, hinted := range hintedFlags.FindAllStringSubmatch(messages, -1) {
		for _, word := range shellWords.FindAllString(hinted[1], -1) {
			flags = append(flags, strings.Trim(word, "'"))
		}
	}
	return flags
}

var guessTables = flag.Uint64("tables", 120, "made-up tables in TestNoPageIsLostToAGuess")

func TestNoPageIsLostToAGuess(t *testing.T) {
	t.Parallel()
	const mostHints = 2
	dir, outcomes := t.TempDir(), map[string]int{}
	for seed := range *guessTables {
		made := makeTable(rand.New(rand.NewPCG(seed, 12)))
		writeFile(t, filepath.Join(dir, made.file), made.content)
		flags, outcome := []string{made.file, "--capacity", "2000"}, "kept each page"
		for hints := 0; ; hints++ {
			run := urlsieve(t, dir, flags...).start()
			code, messages := run.wait(), run.stderr.String()
			swallowed := strings.Contains(messages, "spans lines") // such rows come out, but as one
			lost, repeats := made.judge(run.stdout.String())
			if code == 0 && lost == 0 && !swallowed {
				if repeats > 0 && messages == "" {
					t.Errorf("seed %d with %q: %d repeats pass in silence\n%.400s", seed, flags, repeats, made.content)
				}
				break
			}
			more := made.flagsFrom(messages)
			if code == 1 || more == nil || hints == mostHints {
				t.Errorf("seed %d with %q: exit %d, and pages are lost\n%s%.400s", seed, flags, code, messages, made.content)
				break
			}
			if flags = append(flags, more...); hints == 0 {
				outcome = map[int]string{0: "warned", 2: "stopped"}[code]
			}
		}
		outcomes[outcome]++
	}
	t.Logf("of %d tables: %v", *guessTables, outcomes)
	if outcomes["kept each page"] < int(*guessTables/4) || outcomes["warned"] == 0 || outcomes["stopped"] == 0 {
		t.Errorf("the outcomes are lopsided: %v", outcomes)
	}
}

func TestAGuessIsCheckedToTheEndOfALongRun(t *testing.T) {
	t.Parallel()
	const sound = 110_000
	var table strings.Builder
	table.WriteString("name,reference\n")
	for i := range sound {
		fmt.Fprintf(&table, "h%d.org,https://example.com/%d\n", i%60_000, i%60_000)
	}
	if messages := urlsieve(t, t.TempDir()).reading(table.String()).exits(0).stderr.String(); messages != "" {
		t.Errorf("a sound table gives %q", messages)
	}
	for i := range sound {
		fmt.Fprintf(&table, "late%d.org,https://example.com/0\n", i)
	}
	urlsieve(t, t.TempDir()).reading(table.String()).exits(0).says(`differ in column "name"`)
}

func TestURLsThatBeginAfterTheSampleAreNoticed(t *testing.T) {
	t.Parallel()
	for _, header := range []string{"url,Data\n", "Source,Data\n"} {
		var notes, links strings.Builder
		for i := range 1200 {
			fmt.Fprintf(&notes, "h%d.example.com,note\n", i)
			fmt.Fprintf(&links, "h%d.example.com,https://example.org/%d\n", i, i)
		}
		urlsieve(t, t.TempDir()).reading(header + notes.String() + links.String()).exits(0).says("pass --column Data")
		// Rows that an earlier run saw, and rows that are equal, have lost nothing.
		dir, late := t.TempDir(), strings.ReplaceAll(links.String(), ".com,", ".net,")
		for range 2 {
			if messages := urlsieve(t, dir, "--state", "seen").reading(header + notes.String() + late + late).exits(0).stderr.String(); messages != "" {
				t.Errorf("under %q, a sound table gives %q", header, messages)
			}
		}
	}
}
