package job

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"

	"github.com/urlsieve/urlsieve/internal/choose/lists"
	"github.com/urlsieve/urlsieve/internal/format"
	"github.com/urlsieve/urlsieve/internal/hint"
	"github.com/urlsieve/urlsieve/internal/pipeline"
	"github.com/urlsieve/urlsieve/internal/rows"
	"github.com/urlsieve/urlsieve/internal/source"
	"github.com/urlsieve/urlsieve/internal/sys/mem"
)

// Lists name the rows to include, or those to exclude.
type Lists struct {
	Endings     lists.Endings
	Hosts, URLs []string // files
}

func (c *Choices) listFiles() []string {
	return slices.Concat(c.Include.Hosts, c.Include.URLs, c.Exclude.Hosts, c.Exclude.URLs)
}

// checkListPlaces lets standard output be added to a list, which is read before anything is written.
func (o *Options) checkListPlaces() error {
	readers := 0
	if slices.Contains(o.Inputs, "-") {
		readers++
	}
	for _, path := range o.Choices.listFiles() {
		if path == "-" {
			if readers++; readers > 1 {
				return hint.With(hint.Usagef("a list cannot come from standard input, since that is read for something else"), "name the list's file")
			}
			continue
		}
		list := claimOf("a list", path, os.Stdin)
		for _, out := range o.outputs() {
			if out.value != "-" && list.clashesWith(claimOf(out.name, out.value, os.Stdout)) {
				return hint.With(hint.Usagef("%s %s is the same file as a list", out.name, out.value), "write to another file")
			}
		}
	}
	return nil
}

// A listLoader gives a sieve its filters.
type listLoader struct {
	*sieve
	ctx    context.Context
	plan   *plan
	memory *account
	warn   func(error)
}

type sizedList interface {
	pipeline.List
	Len() int
}

// load adds the cheapest first.
func (l *listLoader) load() error {
	choices := &l.plan.Choices
	for _, kind := range []struct {
		name string
		load func(flag string, given *Lists) (sizedList, error) // nil if the flag was not given
	}{{"ext", endingsOf}, {"hosts", l.loadHosts}, {"urls", l.loadURLs}} {
		for _, given := range []*Lists{&choices.Include, &choices.Exclude} {
			keep, flag := given == &choices.Include, "exclude-"+kind.name
			if keep {
				flag = "include-" + kind.name
			}
			list, err := kind.load("--"+flag, given)
			switch {
			case errors.Is(err, lists.ErrNoRoom):
				return hint.With(hint.Usagef("--%s: the list needs more than the %s that --memory leaves for it", flag, mem.Format(l.room())),
					"raise --memory by 24 bytes for each entry")
			case err != nil:
				return fmt.Errorf("--%s: %w", flag, err)
			case list == nil:
				continue
			case keep && list.Len() == 0:
				return hint.With(hint.Usagef("--%s: the list has no entries, so every row would be dropped", flag), "check the file, or leave the flag out")
			}
			l.Selection.Filters, l.filterFlags = append(l.Selection.Filters, pipeline.Filter{List: list, Keep: keep}), append(l.filterFlags, flag)
		}
	}
	return nil
}

// room returns the bytes that one more list may take from the seen set.
func (l *listLoader) room() int64 {
	const leftForURLs = 2 << 20
	return max(l.memory.rest()-leftForURLs, 4<<10)
}

func endingsOf(_ string, given *Lists) (sizedList, error) {
	if given.Endings.Len() == 0 {
		return nil, nil
	}
	return &given.Endings, nil
}

// A loadedList is filled from files.
type loadedList interface {
	pipeline.Sink
	SetRoom(bytes int64)
}

// read adds one file to a list. Its pages come out of the list's room for as long as it is read.
func (l *listLoader) read(reader *rows.Reader, config pipeline.Config, list loadedList) (Counts, error) {
	reader.Accept = func(file *rows.File) error {
		if warning := file.Layout.Warning; warning != nil {
			l.warn(hint.With(warning, "flags apply to the input, not to this list: "+listCure))
		}
		if l.memory.limit == 0 {
			return nil
		}
		pages, trial := share{"the pages of " + file.Name, format.Memory(file.Layout, nil)}, *l.memory
		if list.SetRoom(l.room() - pages.bytes); pages.bytes == 0 {
			return nil
		}
		return trial.reserve(pages)
	}
	config.Reader, config.Sinks = reader, []pipeline.Sink{list}
	p := pipeline.New(config)
	err := p.Run(l.ctx)
	return p.Counts(), err
}

func (l *listLoader) loadHosts(flag string, given *Lists) (sizedList, error) {
	if len(given.Hosts) == 0 {
		return nil, nil
	}
	hosts := lists.NewHosts(l.room(), l.Keys)
	l.closers = append(l.closers, hosts.Close)
	reader, err := l.plan.open(given.Hosts, format.PlainLines(), l.memory)
	if err == nil {
		_, err = l.read(reader, pipeline.Config{Threads: 1}, hosts)
	}
	if _, noText := errors.AsType[format.MismatchError](err); noText || errors.Is(err, fs.ErrNotExist) {
		return nil, hint.With(err, "give a text file with one name a line, or for one name <(echo example.com)")
	}
	if err != nil {
		return nil, err
	}
	if hosts.Strays > 0 {
		l.warn(hint.With(skipped(hosts.FirstStray, hosts.Strays, "line that is no host name", "lines that are no host names"),
			"write one name a line, such as example.com; urlsieve --emit host FILE makes that of URLs"))
	}
	l.memory.take(share{flag, hosts.Bytes()})
	return hosts, nil
}

func skipped(first string, n int64, one, many string) error {
	if n == 1 {
		return fmt.Errorf("%s: skipped 1 %s", first, one)
	}
	return fmt.Errorf("%s: skipped %d %s; the first is on this line", first, n, many)
}

const listCure = "give the list's URLs alone, as in <(urlsieve --column NAME --emit url FILE)"

func (l *listLoader) loadURLs(flag string, given *Lists) (sizedList, error) {
	if len(given.URLs) == 0 {
		return nil, nil
	}
	urls := lists.NewURLs(l.room())
	l.closers = append(l.closers, urls.Close)
	var strays Counts
	for _, path := range given.URLs {
		reader, err := l.plan.open([]string{path}, l.optionsFor(path), l.memory)
		if err != nil {
			return nil, err
		}
		counts, err := l.read(reader, pipeline.Config{Keys: l.Keys, Threads: l.Threads}, urls)
		if _, unclear := errors.AsType[*rows.ColumnError](err); unclear {
			return nil, hint.With(err, listCure)
		} else if err != nil {
			return nil, err
		}
		if strays.Invalid += counts.Invalid; strays.FirstInvalid == "" {
			strays.FirstInvalid, strays.FirstInvalidReason = counts.FirstInvalid, counts.FirstInvalidReason
		}
	}
	if strays.Invalid > 0 {
		l.warn(fmt.Errorf("%w: %w",
			skipped(strays.FirstInvalid, strays.Invalid, "row of a list with no usable URL", "rows of a list with no usable URL"), strays.FirstInvalidReason))
	}
	l.memory.take(share{flag, urls.Bytes()})
	return urls, nil
}

// optionsFor returns the input's flags for a file that is laid out like the input. Any other is read by
// guesses, with only the flags that say what a cell means.
func (l *listLoader) optionsFor(path string) rows.Options {
	input := l.plan.Input
	if source.Peek(path) != nil && (slices.Contains(l.plan.Inputs, path) || input.Column != "" && l.isLikeInput(path)) {
		return input
	}
	return rows.Options{Base: input.Base, Split: input.Split}
}

// isLikeInput reports whether --column means the same in the list, and finds a URL in its first rows.
func (l *listLoader) isLikeInput(path string) bool {
	reader, err := l.plan.open([]string{path}, l.plan.Input, l.memory)
	if err != nil {
		return false
	}
	defer reader.Close()
	var chunk rows.Chunk
	defer chunk.Release()
	first, err := firstFile(l.ctx, l.Reader)
	if err != nil || reader.Next(&chunk) != nil {
		return false
	}
	list, input := chunk.File.Layout, first.Layout
	isAlike := list.Kind == input.Kind && list.Width == input.Width
	if len(list.Names) > list.Column && len(input.Names) > input.Column {
		isAlike = rows.SameName(list.Names[list.Column], input.Names[input.Column])
	}
	_ = chunk.Split() // the rows before a fault are enough
	for i := 0; isAlike && i < chunk.Len(); i++ {
		if rows.IsURL(chunk.URL(i)) {
			return true
		}
	}
	return isAlike && (chunk.Len() == 0 || list.Kind != rows.Words)
}
