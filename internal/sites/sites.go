// Package sites reads the file of --sites: TOML with a table for each host. What a setting means is
// up to the caller.
package sites

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/pelletier/go-toml/v2/unstable" // the decoder proper cannot tell the line of a table or a value

	"github.com/urlsieve/urlsieve/internal/choose/facet"
	"github.com/urlsieve/urlsieve/internal/hint"
	"github.com/urlsieve/urlsieve/internal/redact"
)

// MaxSize is that of the largest file that is read.
const MaxSize = 64 << 20

// A Setting is a name that a site's table may hold.
type Setting struct {
	Name string
	// Repeatable makes the value a list of strings, or one.
	Repeatable bool
	// Set is called once for each site that has the setting, with the host as a key spells it and the
	// values as a command line would. It may keep both, but not change them.
	Set func(site string, values []string) error
}

// Read gives the contents of a file to settings, of which there are at most 64. An error names the line,
// and quotes no value unless a Setting does.
func Read(path string, settings []Setting) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	var text bytes.Buffer
	if info, err := file.Stat(); err == nil {
		text.Grow(int(min(info.Size(), MaxSize)) + bytes.MinRead)
	}
	if _, err := text.ReadFrom(io.LimitReader(file, MaxSize+1)); err != nil {
		return err
	}
	if text.Len() > MaxSize {
		return fmt.Errorf("%s is larger than %d MiB", path, MaxSize>>20)
	}
	if line, err := parse(bytes.TrimPrefix(text.Bytes(), []byte("\ufeff")), settings); err != nil {
		return fmt.Errorf("%s:%d: %w", path, line, err)
	}
	return nil
}

type reader struct {
	unstable.Parser
	settings []Setting
	at       int // the offset of the name that was read last

	places map[string]int // in given
	given  []uint64       // for each site, a bit for each setting that it has
	values []string       // of the last setting, for the next to share if it has the same
}

// A table is a site whose settings are being read. The zero value is the top of the file.
type table struct {
	site  string
	place int
}

func parse(text []byte, settings []Setting) (line int, err error) {
	r := reader{settings: settings, places: make(map[string]int, bytes.Count(text, []byte("\n[")))}
	r.Reset(text)
	var current table
	for err == nil && r.NextExpression() {
		if node := r.Expression(); node.Kind == unstable.KeyValue {
			err = r.assign(current, node)
		} else {
			current, err = r.open(node)
		}
	}
	if syntax, found := errors.AsType[*unstable.ParserError](r.Error()); found && err == nil {
		r.at, err = min(cap(text)-cap(syntax.Highlight), len(text)), fmt.Errorf("not TOML: %s", syntax.Message)
	}
	if err != nil {
		return 1 + bytes.Count(text[:r.at], []byte("\n")), err
	}
	return 0, r.Error()
}

// keyOf returns the parts of a dotted key.
func (r *reader) keyOf(node *unstable.Node, parts [][]byte) [][]byte {
	for key := node.Key(); key.Next(); {
		r.at, parts = int(key.Node().Raw.Offset), append(parts, key.Node().Data)
	}
	return parts
}

func (r *reader) open(header *unstable.Node) (table, error) {
	key := r.keyOf(header, make([][]byte, 0, 2))
	if len(key) > 1 || header.Kind != unstable.Table {
		return table{}, hint.With(errors.New("a table's name is one host, in quotes"), "write [%q]", redact.URL(string(bytes.Join(key, []byte(".")))))
	}
	t, isNew, err := r.tableOf(key[0])
	if err == nil && !isNew {
		err = hint.With(fmt.Errorf("%s has a table already", t.site), "put its settings into one")
	}
	return t, err
}

func (r *reader) tableOf(name []byte) (t table, isNew bool, err error) {
	if t.site = string(facet.ParseHost(name)); t.site == "" {
		return t, false, hint.With(fmt.Errorf("%q is not a host", redact.URL(string(name))),
			`write it as ["example.com"], with no scheme, port, path or *; it covers its subdomains`)
	}
	var known bool
	if t.place, known = r.places[t.site]; !known {
		t.place, r.places[t.site], r.given = len(r.given), len(r.given), append(r.given, 0)
	}
	return t, !known, nil
}

// assign reads KEY = VALUE. At the top of the file, the key begins with a site.
func (r *reader) assign(t table, pair *unstable.Node) (err error) {
	key, value := r.keyOf(pair, make([][]byte, 0, 2)), pair.Value()
	if t.site == "" {
		isTable := value.Kind == unstable.InlineTable
		if len(key) > 2 || isTable != (len(key) == 1) {
			return hint.With(errors.New("this setting belongs to no site"), `put a line such as ["example.com"] above it; for all sites, give the flag`)
		}
		t, _, err = r.tableOf(key[0])
		if key = key[1:]; err != nil || isTable {
			for pairs := value.Children(); err == nil && pairs.Next(); {
				err = r.assign(t, pairs.Node())
			}
			return err
		}
	}
	i := slices.IndexFunc(r.settings, func(s Setting) bool { return len(key) == 1 && s.Name == string(key[0]) })
	if i < 0 {
		return r.unknown(bytes.Join(key, []byte(".")))
	}
	setting := &r.settings[i]
	if r.given[t.place]&(1<<i) != 0 {
		return fmt.Errorf("%s has %s already", t.site, setting.Name)
	}
	r.given[t.place] |= 1 << i
	if err = r.readValues(setting, value); err == nil {
		err = setting.Set(t.site, r.values)
	}
	if err != nil {
		return fmt.Errorf("%s: %w", setting.Name, err)
	}
	return nil
}

func (r *reader) unknown(name []byte) error {
	var names []string
	for _, s := range r.settings {
		names = append(names, s.Name)
	}
	return hint.With(fmt.Errorf("unknown setting %q", name), "a site can have %s", strings.Join(names, ", "))
}

func (r *reader) readValues(setting *Setting, value *unstable.Node) error {
	items := make([][]byte, 0, 8)
	switch {
	case value.Kind == unstable.String:
		items = append(items, value.Data)
	case setting.Repeatable:
		allStrings := value.Kind == unstable.Array
		for list := value.Children(); allStrings && list.Next(); {
			allStrings, items = list.Node().Kind == unstable.String, append(items, list.Node().Data)
		}
		if !allStrings {
			return errors.New(`the value must be a list of strings, such as ["a", "b"]`)
		}
	case value.Kind == unstable.Integer:
		number, err := strconv.ParseInt(string(value.Data), 0, 64)
		if err != nil {
			return errors.New("the number is too large")
		}
		items = append(items, strconv.AppendInt(nil, number, 10))
	case value.Kind == unstable.Float, value.Kind == unstable.Bool:
		items = append(items, value.Data)
	default:
		return errors.New("the value must be one number, string, true or false")
	}
	if !slices.EqualFunc(items, r.values, func(item []byte, last string) bool { return string(item) == last }) || r.values == nil {
		r.values = make([]string, len(items))
		for i, item := range items {
			r.values[i] = string(item)
		}
	}
	return nil
}
