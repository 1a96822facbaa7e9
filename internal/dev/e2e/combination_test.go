package e2e

import (
	"bytes"
	"cmp"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"io"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"

	"github.com/urlsieve/urlsieve/internal/pipeline"
)

// TestCombinations draws inputs and flags, and holds the binary to a plain model. $COMBINATIONS sets how many.
func TestCombinations(t *testing.T) {
	t.Parallel()
	cases, err := strconv.Atoi(cmp.Or(os.Getenv("COMBINATIONS"), "120"))
	if err != nil {
		t.Fatal(err)
	}
	for seed := range cases {
		t.Run(strconv.Itoa(seed), func(t *testing.T) {
			t.Parallel()
			c := &combination{t: t, random: rand.New(rand.NewPCG(uint64(seed), 22)), dir: t.TempDir()}
			c.draw()
			c.runAndCheck()
			if c.state {
				c.runAndCheck()
			}
		})
	}
}

type combination struct {
	t      *testing.T
	random *rand.Rand
	dir    string

	plainSieve
	formats            []string // that each file is drawn from
	pipe, split, base  bool
	state, duplicates  bool
	union              bool
	spread             string // "", tree, parts or shards
	flags              []string
	mentions, numFiles int
}

func (c *combination) oneIn(n int) bool           { return c.random.IntN(n) == 0 }
func (c *combination) oneOf(all ...string) string { return all[c.random.IntN(len(all))] }

func (c *combination) maybe(n int, flags ...string) bool {
	chosen := c.oneIn(n)
	if chosen {
		c.flags = append(c.flags, flags...)
	}
	return chosen
}

func (c *combination) draw() {
	c.spread, c.keep, c.seen = c.oneOf("", "", "tree", "tree", "parts", "shards"), "first", map[string]bool{}
	c.pipe = c.spread != "tree" && c.oneIn(4)
	c.state = c.maybe(3, "--state", "seen")
	if !c.state {
		c.keep = c.oneOf("first", "first", "last", "max:score", "min:score")
		c.flags = append(c.flags, "--keep", c.keep)
		c.count = c.maybe(3, "--count")
	} else if c.spread == "tree" {
		c.maybe(2, "--checkpoint", "1ns")
	}
	c.also, c.split, c.base = c.maybe(4, "--also", "lang"), c.maybe(3, "--split", "|"), c.maybe(3, "--base", "https://h0.example.com/")
	if !c.maybe(3, "--exact", "--capacity", "5") {
		c.maybe(3, "--memory", "256MiB")
	}
	c.drawSelection()
	c.drawOutput()
}

func (c *combination) drawSelection() {
	if mayStop := !c.state || c.spread != "tree"; mayStop && c.maybe(4, "--max-per", "host=4") {
		c.perHost = 4
	} else if mayStop && c.maybe(5, "--limit", "9") {
		c.limit = 9
	}
	if c.spread != "shards" && c.maybe(6, "--shard", "2/2") {
		c.shard = 2
	}
	if c.excludesHost = c.maybe(4, "--exclude-hosts", "blocked"); c.excludesHost {
		c.write("blocked/a.txt", []byte("h1.example.com\n"))
	}
	if c.maybe(4, "--exclude-urls", "done.csv") {
		c.excludedPages = []string{"https://h0.example.com/p1", "https://h2.example.com/p2"}
		c.write("done.csv", []byte("link,n\n"+strings.Join(c.excludedPages, ",1\n")+",2\n"))
	}
}

func (c *combination) drawOutput() {
	tables, all := []string{"csv", "tsv", "parquet"}, []string{"csv", "tsv", "parquet", "jsonl", "json"}
	if !c.also && !strings.Contains(c.keep, ":") && !c.split && !c.base {
		all = append(all, "txt")
	}
	c.formats = []string{c.oneOf(all...)}
	switch {
	case c.maybe(4, "--emit", "url"):
		c.formats = all
	case c.maybe(4, "--to", c.oneOf("jsonl", "json")):
		c.formats, c.duplicates = all, c.oneIn(2)
	case c.spread == "tree":
		c.formats, c.duplicates = all, c.oneIn(2)
		c.maybe(3, "--add-columns", "line,host")
	case !c.pipe && c.maybe(3, "--union"):
		c.formats, c.union, c.duplicates = tables, true, c.oneIn(2)
	case !strings.HasPrefix(c.formats[0], "json"):
		c.maybe(2, "--to", c.oneOf(tables...))
		c.maybe(3, "--add-columns", "file,domain")
	}
	ending := c.oneOf("", "", ".gz", ".zst")
	c.flags = append(c.flags, map[string][]string{
		"": {"-o", "out/all" + ending}, "tree": {"-o", "out/"},
		"parts": {"--part-size", "500", "-o", "out/{}" + ending}, "shards": {"--shard", "all/2", "-o", "out/{}" + ending},
	}[c.spread]...)
	if c.duplicates {
		c.flags = append(c.flags, "--duplicates", "repeats/"+map[bool]string{false: "all"}[c.spread == "tree"])
	}
}

func (c *combination) write(name string, data []byte) {
	path := filepath.Join(c.dir, name)
	if err := cmp.Or(os.MkdirAll(filepath.Dir(path), 0o777), os.WriteFile(path, data, 0o666)); err != nil {
		c.t.Fatal(err)
	}
}

// drawRows returns a header and rows, and their mentions.
func (c *combination) drawRows(count int) (table [][]string, all []mention) {
	table = [][]string{{"lang", "url", "score"}}
	for range count {
		m, urls := mention{lang: c.oneOf("de", "en, gb"), score: c.random.IntN(20)}, []string(nil)
		for more := true; more; more = c.split && c.oneIn(3) {
			c.mentions++
			m.number, m.host, m.page = c.mentions, c.random.IntN(4), c.random.IntN(8)
			url := m.key() + c.oneOf("", "?utm_source=news") + fmt.Sprintf("#m%d.", m.number)
			if c.base && c.oneIn(2) {
				url = strings.TrimPrefix(url, "https://h0.example.com")
			}
			urls, all = append(urls, url), append(all, m)
		}
		table = append(table, []string{m.lang, strings.Join(urls, "|"), strconv.Itoa(m.score)})
	}
	if c.union && c.oneIn(2) {
		for i, row := range table {
			table[i] = []string{row[2], row[1], row[0], "note"}
		}
	}
	return table, all
}

func (c *combination) encode(format string, table [][]string) []byte {
	var text bytes.Buffer
	var objects []string
	for _, row := range table[1:] {
		objects = append(objects, fmt.Sprintf(`{"lang":%q,"url":%q,"score":%s}`, row[0], row[1], row[2]))
		text.WriteString(row[1] + "\n")
	}
	switch format {
	case "txt":
		return text.Bytes()
	case "jsonl":
		return []byte(strings.Join(append(objects, ""), "\n"))
	case "json":
		return []byte("[" + strings.Join(objects, ",\n ") + "]\n")
	}
	text.Reset()
	writer := csv.NewWriter(&text)
	if format == "tsv" {
		writer.Comma = '\t'
	}
	if _ = writer.WriteAll(table); format != "parquet" {
		return text.Bytes()
	}
	return []byte(sieve(c.t, c.dir, []string{text.String()}, "-q", "--always", ".", "--to", "parquet"))
}

func (c *combination) compress(data []byte) (packed []byte, ending string) {
	switch ending = c.oneOf("", "", ".gz", ".zst"); ending {
	case ".gz":
		var out bytes.Buffer
		writer := gzip.NewWriter(&out)
		_, _ = writer.Write(data)
		_ = writer.Close()
		return out.Bytes(), ending
	case ".zst":
		return zstd.EncodeTo(nil, data), ending
	}
	return data, ending
}

// runAndCheck adds some files to the input, and runs the command.
func (c *combination) runAndCheck() {
	var all []mention
	var piped []byte
	if c.spread != "tree" {
		_ = cmp.Or(os.RemoveAll(filepath.Join(c.dir, "in")), os.RemoveAll(filepath.Join(c.dir, "out")))
	}
	files := 1 + c.random.IntN(4)
	if c.pipe {
		files = 1
	}
	for range files {
		c.numFiles++
		table, mentions := c.drawRows(c.random.IntN(5) * c.random.IntN(12))
		format := c.oneOf(c.formats...)
		data, ending := c.compress(c.encode(format, table))
		c.write(fmt.Sprintf("in/%d/%d.%s%s", c.numFiles/3, c.numFiles, format, ending), data)
		all, piped = append(all, mentions...), data
	}
	_ = cmp.Or(os.MkdirAll(filepath.Join(c.dir, "out"), 0o777), os.MkdirAll(filepath.Join(c.dir, "repeats"), 0o777))
	p := urlsieve(c.t, c.dir, append(c.flags, map[bool]string{true: "-", false: "in"}[c.pipe])...).reading(string(piped)).exits(0)
	if p.stderr.String() != "" {
		c.t.Errorf("%s: said %s", c.flags, &p.stderr)
	}

	passed, repeats := c.run(all)
	if c.spread == "shards" {
		shardOf := func(v verdict) int { return pipeline.ShardOf([]byte(all[v.number-all[0].number].key()), 2) }
		slices.SortStableFunc(passed, func(a, b verdict) int { return shardOf(a) - shardOf(b) })
	}
	before := c.mentions - len(all)
	if got, outputs := c.verdictsIn("out", before, c.count); !slices.Equal(got, passed) || c.spread == "tree" && c.limit == 0 && outputs != c.numFiles {
		c.t.Errorf("%s on %s: %d files of %d have\n%v, want\n%v", c.flags, c.formats, outputs, c.numFiles, got, passed)
	}
	if got, _ := c.verdictsIn("repeats", before, false); c.duplicates && !slices.Equal(got, repeats) {
		c.t.Errorf("%s on %s: the repeats are\n%v, want\n%v", c.flags, c.formats, got, repeats)
	}
}

var (
	mentionPattern = regexp.MustCompile(`#m(\d+)\.`)
	countPattern   = regexp.MustCompile(`^(\d+)\thttp\S*$|^(\d+)\t/\S*$|[,\t:](\d+)(,http[^,]*|\}?,?)$`)
)

// verdictsIn returns the mentions after a number that the files of a folder hold, and how many files it has.
func (c *combination) verdictsIn(folder string, after int, counted bool) (found []verdict, files int) {
	err := filepath.WalkDir(filepath.Join(c.dir, folder), func(path string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		files++
		for line := range strings.Lines(c.textOf(path)) {
			for _, match := range mentionPattern.FindAllStringSubmatch(line, -1) {
				var v verdict
				if v.number, _ = strconv.Atoi(match[1]); counted {
					count := append(countPattern.FindStringSubmatch(strings.TrimSpace(line)), "", "", "", "")
					v.count, _ = strconv.Atoi(cmp.Or(count[1], count[2], count[3]))
				}
				if v.number > after {
					found = append(found, v)
				}
			}
		}
		return nil
	})
	if err != nil {
		c.t.Fatal(err)
	}
	return found, files
}

// textOf also checks that the file is valid in its format.
func (c *combination) textOf(path string) string {
	data, err := []byte(readFile(c.t, path)), error(nil)
	switch filepath.Ext(path) {
	case ".zst":
		data, err = zstd.DecodeTo(nil, data)
	case ".gz":
		var reader io.Reader
		if reader, err = gzip.NewReader(bytes.NewReader(data)); err == nil {
			data, err = io.ReadAll(reader)
		}
	}
	text := string(data)
	switch first, _, _ := strings.Cut(text, "\n"); {
	case strings.HasPrefix(text, "PAR1"):
		text = sieve(c.t, c.dir, []string{text}, "-q", "--always", ".", "--base", "https://example.com")
	case strings.HasPrefix(text, "["), strings.HasPrefix(text, "{"):
		for values := json.NewDecoder(strings.NewReader(text)); values.More() && err == nil; {
			err = values.Decode(new(json.RawMessage))
		}
	case strings.Contains(first, "url"):
		reader := csv.NewReader(strings.NewReader(text))
		if strings.Contains(first, "\t") {
			reader.Comma = '\t'
		}
		_, err = reader.ReadAll()
	}
	if err != nil {
		c.t.Errorf("%s: %s: %v", c.flags, path, err)
	}
	return text
}
