package guess

import (
	"bytes"
	"errors"
	"slices"
	"strings"

	"github.com/tidwall/gjson"

	"github.com/urlsieve/urlsieve/internal/format"
	"github.com/urlsieve/urlsieve/internal/hint"
	"github.com/urlsieve/urlsieve/internal/rows"
)

// eachElement is the step of a path that stands for every element of an array.
const eachElement = "#"

// jsonFields gathers the fields of sample rows, as if they were columns.
type jsonFields struct {
	*sample
	columns table    // named by dotted paths
	paths   []string // of the columns, in gjson's syntax
	index   map[string]int
	lists   table // named by the dotted paths that lead through an array to a URL
}

func (s *sample) fieldsOf(lines [][]byte) *jsonFields {
	f := &jsonFields{sample: s, index: map[string]int{}}
	for row, line := range lines {
		f.add(row, gjson.ParseBytes(line), "", "", 0)
	}
	return f
}

const deepestField = 8

func (f *jsonFields) add(row int, value gjson.Result, name, path string, depth int) {
	if value.IsObject() && depth < deepestField {
		value.ForEach(func(key, inner gjson.Result) bool {
			f.add(row, inner, name+"."+key.Str, path+"."+gjson.Escape(key.Str), depth+1)
			return len(f.columns) < rows.MaxColumns
		})
		return
	}
	if value.IsArray() {
		f.findList(row, value, name, depth)
	}
	if depth == 0 {
		f.addCells(row, value)
		return
	}
	i, known := f.index[path]
	if !known {
		i, f.index[path] = len(f.columns), len(f.columns)
		f.columns, f.paths = append(f.columns, column{name: name[1:], field: rows.JSONField(path[1:])}), append(f.paths, path[1:])
	}
	f.columns[i].add(row, []byte(value.Str), f.likenessOf([]byte(value.Str)))
}

// addCells takes the strings of a row that is an array for its columns.
func (f *jsonFields) addCells(row int, value gjson.Result) {
	if !value.IsArray() {
		return
	}
	for index, cell := range value.ForEach {
		if index.Num >= mostWeighed {
			break
		}
		if step := "." + index.String(); cell.Type == gjson.String {
			f.add(row, cell, step, step, 1)
		}
	}
}

// findList looks for URLs in the first element of an array.
func (f *jsonFields) findList(row int, value gjson.Result, name string, depth int) {
	switch {
	case depth > deepestField:
	case value.IsArray():
		f.findList(row, value.Get("0"), name+"."+eachElement, depth+1)
	case value.IsObject():
		for key, inner := range value.ForEach {
			f.findList(row, inner, name+"."+key.Str, depth+1)
		}
	case f.likenessOf([]byte(value.Str)) == surelyURL:
		i := slices.IndexFunc(f.lists, func(c column) bool { return c.name == name[1:] })
		if i < 0 && len(f.lists) < mostWeighed {
			path, _ := parsePath(name[1:])
			i, f.lists = len(f.lists), append(f.lists, column{name: name[1:], field: rows.JSONField(path), inArray: true})
		}
		if i >= 0 {
			f.lists[i].add(row, []byte(value.Str), surelyURL)
		}
	}
}

// parsePath turns a dotted path into gjson's syntax. It leads to the first element of each array whose
// elements are all meant, and the paths of those arrays are returned too.
func parsePath(dotted string) (path string, arrays []string) {
	steps := strings.Split(dotted, ".")
	for i, step := range steps {
		switch {
		case step == eachElement && i == 0:
			arrays, steps[i] = append(arrays, rows.Itself), "0"
		case step == eachElement:
			arrays, steps[i] = append(arrays, strings.Join(steps[:i], ".")), "0"
		default:
			steps[i] = gjson.Escape(step)
		}
	}
	return strings.Join(steps, "."), arrays
}

// chooseField sets the path of the URL in rows such as the given ones, which are valid JSON. It is that
// of the file before, unless they lack it and have another.
func (s *sample) chooseField(layout *rows.Layout, lines [][]byte, mayGrow bool) error {
	earlier := s.Earlier
	if earlier == nil || earlier.Kind != rows.Fields {
		return s.chooseOwnField(layout, lines, mayGrow)
	}
	hasPath := func(line []byte) bool { return rows.JSONValue(line, earlier.Path).Exists() }
	if slices.ContainsFunc(lines, hasPath) || s.chooseOwnField(layout, lines, false) != nil {
		layout.Path, layout.Arrays, layout.FindField, layout.Alternatives = earlier.Path, earlier.Arrays, earlier.FindField, earlier.Alternatives
	}
	return nil
}

func (s *sample) chooseOwnField(layout *rows.Layout, lines [][]byte, mayGrow bool) error {
	layout.FindField = fieldFinder(lines)
	asked := s.Options.Column
	layout.Path, layout.Arrays = parsePath(asked)
	hasPath := func(line []byte) bool {
		if len(layout.Arrays) == 0 {
			return rows.JSONValue(line, layout.Path).Exists()
		}
		return rows.JSONValue(line, layout.Arrays[0]).IsArray()
	}
	texts := indexesOf(lines, func(line []byte) bool { return bytes.HasPrefix(bytes.TrimSpace(line), []byte(`"`)) })
	switch {
	case asked != "" && slices.ContainsFunc(lines, hasPath):
		return nil
	case len(texts) > 0 && len(texts) == len(lines) && (asked == "" || isCalled(asked, "url")):
		layout.Path = "url" // for any objects among the strings
		return nil
	}

	fields := s.fieldsOf(lines)
	// With both flags given, a field that is rare need not be in the sample.
	trusted := asked != "" && s.Options.Format != format.Auto && !s.Whole
	chosen, err := s.choose(slices.Concat(fields.columns, fields.lists), mayGrow)
	_, isBare := errors.Unwrap(err).(*rows.ColumnError) //nolint:errorlint // one that is wrapped again has a better cure
	switch {
	case err == nil:
		layout.Path, layout.Arrays = fields.paths[chosen.index], nil
		s.adopt(layout, fields.columns, chosen)
	case trusted:
		return nil
	case !isBare:
	case len(fields.lists) > 0:
		return hint.With(err, "choose a field with --column; for each URL in an array, as in --column %s", shellWord(fields.lists[0].name))
	default:
		return hint.With(err, "choose a field with --column, as in --column page.url or --column links.0")
	}
	return err
}

// fieldFinder returns a Layout.FindField that knows the fields of the first of the given rows.
func fieldFinder(lines [][]byte) func(string) (rows.Field, error) {
	const room = 256 << 10
	var kept [][]byte
	size := 0
	for _, line := range lines {
		if size > room {
			break
		}
		kept, size = append(kept, slices.Clone(line)), size+len(line)
	}
	return func(name string) (rows.Field, error) {
		path, _ := parsePath(name)
		if len(kept) == 0 || slices.ContainsFunc(kept, func(line []byte) bool { return rows.JSONValue(line, path).Exists() }) {
			return rows.JSONField(path), nil
		}
		columns := new(sample).fieldsOf(kept).columns
		if i := slices.IndexFunc(columns, func(c column) bool { return rows.SameName(c.name, name) }); i >= 0 {
			return columns[i].field, nil
		}
		return nil, rows.NoSuchColumn(name, columns.names())
	}
}
