package pipeline_test

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/urlsieve/urlsieve/dedup"
	"github.com/urlsieve/urlsieve/internal/guess"
	"github.com/urlsieve/urlsieve/internal/pipeline"
	"github.com/urlsieve/urlsieve/internal/rows"
	"github.com/urlsieve/urlsieve/internal/seen"
	"github.com/urlsieve/urlsieve/normalize"
)

// An outcome is a row as a sink sees it.
type outcome struct {
	raw, key string
	line     int64
	status   pipeline.Status
}

// A trial is an input whose rows' keys are known.
type trial []outcome

func newTrial(seed uint64, size, resources int) trial {
	random := rand.New(rand.NewPCG(seed, 0))
	all := make(trial, size)
	line := int64(2)
	for i := range all {
		key := fmt.Sprintf("https://example.com/%d", random.IntN(1+random.IntN(resources)))
		url := []string{key, key + "#top", `"` + key + `?utm_source=a,b"`, strings.ToUpper(key)}[random.IntN(4)]
		if random.IntN(50) == 0 {
			key, url = "", "n/a"
		}
		note := []string{"", "5\" disk", "\"two\nlines, \"\"quoted\"\"\"", "\"\n\""}[random.IntN(4)]
		all[i] = outcome{raw: url + "," + note + "\n", key: key, line: line}
		line += int64(strings.Count(all[i].raw, "\n"))
	}
	return all
}

func (all trial) text() string {
	var text strings.Builder
	text.WriteString("url,note\n")
	for _, o := range all {
		text.WriteString(o.raw)
	}
	return text.String()
}

// judged returns the outcomes under a plain LRU that stamps each key with its last use.
func (all trial) judged(capacity int) trial {
	all = slices.Clone(all)
	lastUse, oldest := map[string]int{}, 0
	for i, o := range all {
		if o.key == "" {
			all[i].status = pipeline.Invalid
			continue
		}
		if _, found := lastUse[o.key]; found {
			all[i].status = pipeline.Duplicate
		}
		for lastUse[o.key] = i; len(lastUse) > capacity; oldest++ {
			if lastUse[all[oldest].key] == oldest {
				delete(lastUse, all[oldest].key)
			}
		}
	}
	return all
}

func newConfig(t *testing.T, input string, chunkSize int, set seen.Config) pipeline.Config {
	t.Helper()
	reader, err := guess.NewReader([]string{"-"}, strings.NewReader(input), rows.Options{ChunkSize: chunkSize, MaxRow: 1000})
	if err != nil {
		t.Fatal(err)
	}
	keys, err := normalize.New(normalize.Options{Level: normalize.Standard})
	if err != nil {
		t.Fatal(err)
	}
	set.AgreeKeys = func([]byte) ([]byte, error) { return []byte("{}"), nil }
	opened, err := seen.Open(t.Context(), set)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = opened.Close() })
	return pipeline.Config{Reader: reader, Keys: keys, Seen: opened, TempDir: set.TempDir}
}

func collect(t *testing.T, config pipeline.Config) (got trial, counts pipeline.Counts, err error) {
	config.Sinks = append(config.Sinks, pipeline.SinkFunc(func(b *pipeline.Batch) error {
		for i, status := range b.Status {
			got = append(got, outcome{string(b.Raw(i)), string(b.Key(i)), b.Line(i), status})
		}
		return nil
	}))
	p := pipeline.New(config)
	err = p.Run(t.Context())
	return got, p.Counts(), err
}

func (all trial) count(status pipeline.Status) (n int64) {
	for _, o := range all {
		if o.status == status {
			n++
		}
	}
	return n
}

func TestVerdictsAreThoseOfAPlainLRU(t *testing.T) {
	for round, capacity := range []int{1, 2, 17, 300, 1500, 5000} {
		input := newTrial(uint64(round), 12_000, 4000)
		want := input.judged(capacity)
		for _, threads := range []int{1, 2, 7} {
			config := newConfig(t, input.text(), []int{61, 4096, 0}[(round+threads)%3], seen.Config{Capacity: capacity})
			config.Threads = threads
			got, counts, err := collect(t, config)
			if err != nil || !slices.Equal(got, want) {
				t.Fatalf("capacity %d on %d threads: the outcomes differ; %v", capacity, threads, err)
			}
			first := want[slices.IndexFunc(want, func(o outcome) bool { return o.status == pipeline.Invalid })]
			if counts.Rows() != int64(len(want)) || counts.Unique != want.count(pipeline.Unique) || counts.Invalid != want.count(pipeline.Invalid) ||
				counts.FirstInvalid != fmt.Sprintf("stdin:%d", first.line) {
				t.Errorf("capacity %d on %d threads: the counts are %+v", capacity, threads, counts)
			}
		}
	}
}

func TestHeldRowsComeOutInOrder(t *testing.T) {
	input := newTrial(9, 20_000, 9000)
	config := newConfig(t, input.text(), 4096, seen.Config{Capacity: 500, Exact: true, TempDir: t.TempDir()})
	config.Threads = 3
	got, counts, err := collect(t, config)
	want := input.judged(len(input))
	if err != nil || !slices.Equal(got, want) || counts.Held != 0 || counts.Duplicates != want.count(pipeline.Duplicate) {
		t.Fatalf("got %d of %d rows, %+v, %v", len(got), len(want), counts, err)
	}
}

func TestRowsBeforeAFailureComeOutAndNoneAfter(t *testing.T) {
	before := strings.Repeat("a.com\n", 3*rows.MaxTableRows)
	for bad, message := range map[string]string{"n/a": "no usable URL", strings.Repeat("x", 5000): "the row is longer"} {
		config := newConfig(t, before+bad+"\n"+before, 0, seen.Config{Capacity: 9})
		config.FailOnInvalid, config.Threads = true, 4
		got, _, err := collect(t, config)
		if len(got) != 3*rows.MaxTableRows || err == nil || !strings.HasPrefix(err.Error(), fmt.Sprintf("stdin:%d: %s", len(got)+1, message)) {
			t.Errorf("got %d rows, %v", len(got), err)
		}
	}
}

func TestHeldRowsBeforeBadInputComeOut(t *testing.T) {
	input := newTrial(13, 3000, 2000)
	config := newConfig(t, input.text()+strings.Repeat("x", 5000), 4096, seen.Config{Capacity: 50, Exact: true, TempDir: t.TempDir()})
	if got, _, err := collect(t, config); err == nil || !slices.Equal(got, input.judged(len(input))) {
		t.Fatalf("got %d rows, %v", len(got), err)
	}
}

// A watchedSet counts the prints that it has judged, and can be made to fail.
type watchedSet struct {
	seen.Set
	judged, failAt int
}

var errInjected = errors.New("injected")

func (s *watchedSet) Sift(prints []dedup.Fingerprint, verdicts []dedup.Verdict) error {
	if s.judged += len(prints); s.failAt > 0 && s.judged >= s.failAt {
		return errInjected
	}
	return s.Set.Sift(prints, verdicts)
}

func TestAFailedSetPassesNoUnjudgedRow(t *testing.T) {
	input := newTrial(10, 9000, 3000)
	config := newConfig(t, input.text(), 512, seen.Config{Capacity: 5000})
	config.Seen, config.Threads = &watchedSet{Set: config.Seen, failAt: 6000}, 4
	got, _, err := collect(t, config)
	if !errors.Is(err, errInjected) || len(got) < 5000 || len(got) > 7000 || !slices.Equal(got, input.judged(5000)[:len(got)]) {
		t.Fatalf("got %d rows, %v", len(got), err)
	}
}

func TestACheckpointCoversOnlyWrittenRows(t *testing.T) {
	config := newConfig(t, newTrial(11, 20_000, 3000).text(), 256, seen.Config{Capacity: 5000})
	set := &watchedSet{Set: config.Seen}
	written, checkpoints := 0, 0
	config.Seen, config.Threads, config.CheckpointEvery = set, 4, 50*time.Microsecond
	config.Sinks = []pipeline.Sink{pipeline.SinkFunc(func(b *pipeline.Batch) error {
		if checkpoints >= 10 {
			return errInjected
		}
		time.Sleep(200 * time.Microsecond) // lets the other workers run ahead
		for _, status := range b.Status {
			if status != pipeline.Invalid {
				written++
			}
		}
		return nil
	})}
	config.Checkpoint = func() error {
		if checkpoints++; set.judged != written {
			t.Errorf("a checkpoint with %d rows judged and %d written", set.judged, written)
		}
		return nil
	}
	if _, _, err := collect(t, config); !errors.Is(err, errInjected) {
		t.Fatalf("got %v after %d checkpoints", err, checkpoints)
	}
}

func TestNothingIsAllocatedForEachRow(t *testing.T) {
	allocations := func(size int) float64 {
		text := newTrial(12, size, 500).text()
		return testing.AllocsPerRun(1, func() {
			config := newConfig(t, text, 0, seen.Config{Capacity: 100})
			config.Threads = 1
			if err := pipeline.New(config).Run(t.Context()); err != nil {
				t.Error(err)
			}
		})
	}
	if few, many := allocations(20_000), allocations(120_000); many-few > 1000 {
		t.Errorf("%v allocations for 20,000 rows, and %v for 120,000", few, many)
	}
}
