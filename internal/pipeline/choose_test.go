package pipeline_test

import (
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/urlsieve/urlsieve/internal/choose/caps"
	"github.com/urlsieve/urlsieve/internal/choose/facet"
	"github.com/urlsieve/urlsieve/internal/choose/keep"
	"github.com/urlsieve/urlsieve/internal/choose/lists"
	"github.com/urlsieve/urlsieve/internal/dev/redistest"
	"github.com/urlsieve/urlsieve/internal/format"
	"github.com/urlsieve/urlsieve/internal/guess"
	"github.com/urlsieve/urlsieve/internal/pipeline"
	"github.com/urlsieve/urlsieve/internal/rows"
	"github.com/urlsieve/urlsieve/internal/seen"
	"github.com/urlsieve/urlsieve/normalize"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

var keys = must(normalize.New(normalize.Options{}))

type sinkFunc func(*pipeline.Batch) error

func (f sinkFunc) Write(b *pipeline.Batch) error { return f(b) }

func open(path string, stdin io.Reader, options rows.Options) *rows.Reader {
	return must(guess.NewReader([]string{path}, stdin, options))
}

func textOf(all []row) string {
	text := []string{"url,score,lang\n"}
	for _, r := range all {
		text = append(text, r.raw)
	}
	return strings.Join(text, "")
}

func newChoices(random *rand.Rand, all []row) *choices {
	sometimes := func() bool { return random.IntN(4) == 0 }
	c := &choices{Also: sometimes(), Always: sometimes()}
	for per := range facet.Shape + 1 {
		if sometimes() {
			c.Caps = append(c.Caps, caps.Cap{Per: per, Rows: pick(random, 1, 2, 15)})
		}
	}
	if random.IntN(3) == 0 {
		c.Limit = pick(random, 1, 7, 60)
	}
	someKeys := func(n int) (some []string) {
		for range n {
			some = append(some, pick(random, all...).facets[facet.Path])
		}
		return some
	}
	for _, list := range []struct {
		flag    *[]string
		entries []string
	}{
		{&c.IncludeExt, []string{"jpg", "PDF"}}, {&c.ExcludeExt, []string{"pdf"}},
		{&c.IncludeHosts, []string{"uk", "a.example.com"}}, {&c.ExcludeHosts, []string{"a.example.co.uk", "ample.org"}},
		{&c.IncludeURLs, someKeys(200)}, {&c.ExcludeURLs, someKeys(30)},
	} {
		if random.IntN(7) == 0 {
			*list.flag = list.entries
		}
	}
	if random.IntN(7) == 0 {
		c.Shard = pipeline.Shard{Index: 1 + random.IntN(2), Count: 2}
	}
	return c
}

func (c *choices) selection(t *testing.T) pipeline.Selection {
	s := pipeline.Selection{Shard: c.Shard}
	if c.Always {
		s.Always = []*regexp.Regexp{regexp.MustCompile("/feed/")}
	}
	load := func(list pipeline.Sink, keys *normalize.Normalizer, lines []string) {
		reader := open("-", strings.NewReader(strings.Join(lines, "\n")), rows.Options{Format: format.Lines, ChunkSize: 4096})
		check(t, pipeline.New(pipeline.Config{Reader: reader, Keys: keys, Sinks: []pipeline.Sink{list}}).Run(t.Context()))
	}
	for n, entries := range [][]string{c.IncludeExt, c.ExcludeExt, c.IncludeHosts, c.ExcludeHosts, c.IncludeURLs, c.ExcludeURLs} {
		filter := pipeline.Filter{Keep: n%2 == 0}
		switch {
		case entries == nil:
			continue
		case n < 2:
			endings := &lists.Endings{}
			for _, ending := range entries {
				check(t, endings.Add(ending))
			}
			filter.List = endings
		case n < 4:
			hosts := lists.NewHosts(math.MaxInt64, keys)
			t.Cleanup(hosts.Close)
			load(hosts, nil, entries)
			filter.List = hosts
		default:
			urls := lists.NewURLs(math.MaxInt64)
			t.Cleanup(urls.Close)
			load(urls, keys, entries)
			filter.List = urls
		}
		s.Filters = append(s.Filters, filter)
	}
	return s
}

// run reads the rows from a file or a pipe, in chunks and on threads that are chosen at random.
func (c *choices) run(t *testing.T, random *rand.Rand, all []row, config pipeline.Config) (fates []fate, counts pipeline.Counts) {
	path, text := "-", textOf(all)
	if config.TempDir = t.TempDir(); random.IntN(2) == 0 {
		path = filepath.Join(config.TempDir, "in.csv")
		check(t, os.WriteFile(path, []byte(text), 0o666))
	}
	config.Reader = open(path, strings.NewReader(text), rows.Options{ChunkSize: pick(random, 97, 1000, 1<<16), MaxRow: 1000})
	config.Keys, config.Selection, config.Threads = keys, c.selection(t), pick(random, 1, 2, 5)
	config.Reader.Accept = func(file *rows.File) error {
		if c.Also {
			file.Also = []rows.Field{must(file.Layout.Field("lang"))}
		}
		if c.Rule.IsRanked() {
			file.RankBy = must(file.Layout.Field("score"))
		}
		return nil
	}
	if len(c.Caps) > 0 || c.Limit > 0 {
		config.Caps = caps.New(caps.Options{Caps: c.Caps, Limit: int64(c.Limit), Counters: 2 * len(all)})
		defer config.Caps.Close()
	}
	config.Sinks = []pipeline.Sink{sinkFunc(func(b *pipeline.Batch) error {
		for i, status := range b.Status {
			if status == pipeline.Filtered {
				continue
			}
			f := fate{status: status, raw: string(b.Raw(i)), key: string(b.Key(i)), line: b.Line(i)}
			if status != pipeline.Duplicate {
				f.count = b.Count(i)
			}
			if status == pipeline.Invalid && b.Reason(i) == nil || !strings.HasPrefix(string(b.Identity(i)), f.key) {
				t.Errorf("line %d lacks its reason or identity", f.line)
			}
			fates = append(fates, f)
		}
		return nil
	})}
	p := pipeline.New(config)
	check(t, p.Run(t.Context()))
	counts = p.Counts()
	counts = pipeline.Counts{
		Unique: counts.Unique, Duplicates: counts.Duplicates, Invalid: counts.Invalid, Filtered: counts.Filtered, Held: counts.Held,
		ByFilter: counts.ByFilter, OverCap: counts.OverCap, LimitReached: counts.LimitReached,
	}
	return fates, counts
}

// inShare asks a plain run which rows the shard has.
func (c *choices) inShare(t *testing.T, random *rand.Rand, all []row) func(row) bool {
	if c.Shard.Count == 0 {
		return func(row) bool { return true }
	}
	fates, _ := (&choices{Shard: c.Shard}).run(t, random, all, pipeline.Config{})
	share := map[string]bool{}
	for _, f := range fates {
		share[f.key] = true
	}
	return func(r row) bool { return share[r.key] }
}

func (c *choices) holdTo(t *testing.T, m *model, random *rand.Rand, all []row, config pipeline.Config) {
	t.Helper()
	want, wantCounts := m.run(c, all, c.inShare(t, random, all), len(c.selection(t).Filters))
	got, counts := c.run(t, random, all, config)
	if !slices.Equal(got, want) || !reflect.DeepEqual(counts, wantCounts) {
		same := 0
		for same < min(len(got), len(want)) && got[same] == want[same] {
			same++
		}
		t.Fatalf("%+v\nafter %d rows alike, got %+v\nwant %+v\ngot  %+v\nwant %+v",
			*c, same, got[same:min(same+1, len(got))], want[same:min(same+1, len(want))], counts, wantCounts)
	}
}

// holdRunsTo makes three runs that share a seen set, so that what one must not remember shows in the next.
func holdRunsTo(t *testing.T, m *model, random *rand.Rand, set seen.Config) {
	all := newRows(random, 400)
	also := random.IntN(4) == 0
	set.AgreeKeys = func([]byte) ([]byte, error) { return []byte("{}"), nil }
	for range 3 {
		c := newChoices(random, all)
		c.Also = also
		opened := must(seen.Open(t.Context(), set))
		c.holdTo(t, m, random, all, pipeline.Config{Seen: opened})
		check(t, opened.Commit())
		check(t, opened.Close())
	}
}

func forEachSeed(t *testing.T, seeds uint64, test func(t *testing.T, random *rand.Rand, capacity int)) {
	t.Parallel()
	for seed := range seeds {
		capacity := []int{1, 2, 3, 20, 150, 5000}[seed%6]
		t.Run(fmt.Sprintf("seed %d capacity %d", seed, capacity), func(t *testing.T) { test(t, rand.New(rand.NewPCG(seed, 16)), capacity) })
	}
}

func TestChoicesInABoundedSet(t *testing.T) {
	forEachSeed(t, 30, func(t *testing.T, random *rand.Rand, capacity int) {
		holdRunsTo(t, &model{capacity: capacity}, random, seen.Config{Capacity: capacity, StateDir: t.TempDir()})
	})
}

func TestChoicesInAnExactSet(t *testing.T) {
	forEachSeed(t, 30, func(t *testing.T, random *rand.Rand, capacity int) {
		holdRunsTo(t, &model{capacity: math.MaxInt}, random, seen.Config{Capacity: capacity, Exact: true, StateDir: t.TempDir()})
	})
}

func TestChoicesOnRedis(t *testing.T) {
	server := redistest.New(t)
	forEachSeed(t, 12, func(t *testing.T, random *rand.Rand, capacity int) {
		holdRunsTo(t, &model{capacity: math.MaxInt}, random, seen.Config{Capacity: capacity, RedisURL: server.URL(), RedisPrefix: fmt.Sprint(random.Uint64())})
	})
}

func TestChoicesInAContest(t *testing.T) {
	forEachSeed(t, 48, func(t *testing.T, random *rand.Rand, capacity int) {
		all := newRows(random, 400)
		c := newChoices(random, all)
		c.Chooser, c.Rule = true, pick(random, keep.First, keep.Last, keep.Max, keep.Min)
		alternatives := must(keep.New(keep.Options{Rule: c.Rule, Memory: int64(capacity) * 100, TempDir: t.TempDir()}))
		defer alternatives.Close()
		c.holdTo(t, &model{}, random, all, pipeline.Config{Chooser: alternatives})
	})
}
