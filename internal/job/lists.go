package job

import (
	"errors"
	"fmt"
	"io/fs"
	"math"
	"os"
	"slices"
	"strings"

	"github.com/urlsieve/urlsieve/internal/choose/lists"
	"github.com/urlsieve/urlsieve/internal/hint"
	"github.com/urlsieve/urlsieve/internal/pipeline"
	"github.com/urlsieve/urlsieve/internal/rows"
	"github.com/urlsieve/urlsieve/internal/seen"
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
func (r *run) checkListPlaces() error {
	readers := 0
	if slices.Contains(r.Inputs, "-") {
		readers++
	}
	for _, path := range r.Choices.listFiles() {
		if path == "-" {
			if readers++; readers > 1 {
				return hint.With(hint.Usagef("a list cannot come from standard input, since that is read for something else"), "name the list's file")
			}
			continue
		}
		list := claimOf("a list", path, os.Stdin)
		for _, out := range r.outputs() {
			if out.value != "-" && list.clashesWith(claimOf(out.name, out.value, os.Stdout)) {
				return hint.With(hint.Usagef("%s %s is the same file as a list", out.name, out.value), "write to another file")
			}
		}
	}
	return nil
}

// loadLists gives the pipeline its filters, the cheapest first.
func (r *run) loadLists() error {
	if len(r.Choices.listFiles()) > 0 {
		if err := r.adoptStoredKeys(); err != nil {
			return err
		}
	}
	for _, kind := range []struct {
		name string
		load func(l *Lists) (sizedList, error) // nil if the flag was not given
	}{{"ext", endingsOf}, {"hosts", r.loadHosts}, {"urls", r.loadURLs}} {
		for _, l := range []*Lists{&r.Choices.Include, &r.Choices.Exclude} {
			keep, flag := l == &r.Choices.Include, "exclude-"+kind.name
			if keep {
				flag = "include-" + kind.name
			}
			list, err := kind.load(l)
			switch {
			case errors.Is(err, lists.ErrNoRoom):
				return hint.With(hint.Usagef("--%s: the list needs more than the %s that --memory leaves for it", flag, mem.Format(r.listRoom())),
					"raise --memory by 24 bytes for each entry")
			case err != nil:
				return fmt.Errorf("--%s: %w", flag, err)
			case list == nil:
				continue
			case keep && list.Len() == 0:
				return hint.With(hint.Usagef("--%s: the list has no entries, so every row would be dropped", flag), "check the file, or leave the flag out")
			}
			r.config.Selection.Filters = append(r.config.Selection.Filters, pipeline.Filter{List: list, Keep: keep})
			r.chooser.filterFlags = append(r.chooser.filterFlags, flag)
		}
	}
	return nil
}

type sizedList interface {
	pipeline.List
	Len() int
}

// adoptStoredKeys learns early how a state makes its keys, since the lists must make theirs alike.
func (r *run) adoptStoredKeys() error {
	if r.Seen.StateDir == "" && r.Seen.RedisURL == "" {
		return nil
	}
	stored, err := seen.StoredKeys(r.ctx, r.Seen)
	if err != nil || stored == nil {
		return err
	}
	if _, err := r.Keys.agree(stored); err != nil {
		return err
	}
	r.config.Keys, err = r.Keys.Normalizer()
	return err
}

// listRoom returns the bytes that one more list may take from the seen set.
func (r *run) listRoom() int64 {
	if r.Memory == 0 {
		return math.MaxInt64
	}
	const leftForURLs = 2 << 20
	return max(r.Seen.Memory-leftForURLs, 4<<10)
}

func (r *run) chargeList(bytes int64) {
	if r.Memory > 0 {
		r.Seen.Memory -= bytes
	}
}

func endingsOf(l *Lists) (sizedList, error) {
	if l.Endings.Len() == 0 {
		return nil, nil
	}
	return &l.Endings, nil
}

// openList returns a reader of one file that knows its layout. Of the run's own input flags, only the
// bounds apply unless the options have more.
func (r *run) openList(path string, options rows.Options) (*rows.Reader, *rows.Layout, error) {
	list := Options{Inputs: []string{path}, Input: options, Seen: r.Seen}
	list.Input.MaxRow, list.Input.MaxWindow = r.Input.MaxRow, r.Input.MaxWindow
	list.Input.ChunkSize, list.Input.ReadAhead = r.Input.ChunkSize, r.Input.ReadAhead
	reader, err := list.openInputs()
	if err != nil {
		return nil, nil, err
	}
	layout, err := detectLayout(r.ctx, reader, func(error) {})
	if err != nil && r.ctx.Err() == nil { // else it may still be reading
		reader.Close()
	}
	return reader, layout, err
}

func (r *run) loadHosts(l *Lists) (sizedList, error) {
	if len(l.Hosts) == 0 {
		return nil, nil
	}
	hosts := lists.NewHosts(r.listRoom(), r.config.Keys)
	r.chooser.closers = append(r.chooser.closers, hosts.Close)
	for _, path := range l.Hosts {
		reader, _, err := r.openList(path, rows.Options{Format: rows.Lines, NoHeader: true})
		if errors.Is(err, fs.ErrNotExist) || strings.Contains(hint.Of(err), "--format") { // a list has no such flag
			return nil, hint.With(err, "give a text file with one name a line, or for one name <(echo example.com)")
		}
		if err != nil {
			return nil, err
		}
		if err := pipeline.New(pipeline.Config{Reader: reader, Threads: 1, Sinks: []pipeline.Sink{hosts}}).Run(r.ctx); err != nil {
			return nil, err
		}
	}
	if hosts.Strays > 0 {
		r.Warn(hint.With(skipped(hosts.FirstStray, hosts.Strays, "line that is no host name", "lines that are no host names"),
			"write one name a line, such as example.com; urlsieve --emit host FILE makes that of URLs"))
	}
	r.chargeList(hosts.Bytes())
	return hosts, nil
}

func skipped(first string, n int64, one, many string) error {
	if n == 1 {
		return fmt.Errorf("%s: skipped 1 %s", first, one)
	}
	return fmt.Errorf("%s: skipped %d %s; the first is on this line", first, n, many)
}

func (r *run) loadURLs(l *Lists) (sizedList, error) {
	if len(l.URLs) == 0 {
		return nil, nil
	}
	urls := lists.NewURLs(r.listRoom())
	r.chooser.closers = append(r.chooser.closers, urls.Close)
	var strays Counts
	for _, path := range l.URLs {
		reader, err := r.openURLList(path)
		if err != nil {
			return nil, err
		}
		p := pipeline.New(pipeline.Config{Reader: reader, Keys: r.config.Keys, Threads: r.Threads, Sinks: []pipeline.Sink{urls}})
		if err := p.Run(r.ctx); err != nil {
			return nil, err
		}
		counts := p.Counts()
		if strays.Invalid += counts.Invalid; strays.FirstInvalid == "" {
			strays.FirstInvalid, strays.FirstInvalidReason = counts.FirstInvalid, counts.FirstInvalidReason
		}
	}
	if strays.Invalid > 0 {
		r.Warn(fmt.Errorf("%w: %w",
			skipped(strays.FirstInvalid, strays.Invalid, "row of a list with no usable URL", "rows of a list with no usable URL"), strays.FirstInvalidReason))
	}
	r.chargeList(urls.Bytes())
	return urls, nil
}

// openURLList reads a file that is laid out like the input with the input's flags, and detects all
// about any other.
func (r *run) openURLList(path string) (*rows.Reader, error) {
	if info, err := os.Stat(path); err == nil && info.Mode().IsRegular() && r.Input.Column != "" {
		input, err := detectLayout(r.ctx, r.config.Reader, func(error) {})
		if err != nil {
			return nil, err
		}
		reader, layout, err := r.openList(path, r.Input)
		if err == nil && isAlike(layout, input) {
			return reader, nil
		}
		if err == nil {
			reader.Close()
		}
	}
	reader, layout, err := r.openList(path, rows.Options{})
	const cure = "give the list's URLs alone, as in <(urlsieve --column NAME --emit url FILE)"
	if _, unclear := errors.AsType[*rows.ColumnError](err); unclear {
		return nil, hint.With(err, cure)
	}
	if err == nil && layout.Warning != nil {
		r.Warn(hint.With(layout.Warning, "flags apply to the input, not to this list: "+cure))
	}
	return reader, err
}

// isAlike reports whether the same --column means the same in both.
func isAlike(list, input *rows.Layout) bool {
	if len(list.Names) > list.Column && len(input.Names) > input.Column {
		return rows.SameName(list.Names[list.Column], input.Names[input.Column])
	}
	return list.Format == input.Format && list.Width == input.Width
}
