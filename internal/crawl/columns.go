package crawl

import (
	"encoding/hex"
	"fmt"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"

	"github.com/urlsieve/urlsieve/fetch"
)

const duplicate fetch.Outcome = "duplicate"

const columnPrefix = "fetch_"

// resultColumns are a stored format, described in docs/reference/formats.md.
var resultColumns = []string{
	"fetch_outcome", "fetch_status", "fetch_final_url", "fetch_content_type", "fetch_size",
	"fetch_sha256", "fetch_path", "fetch_error", "fetch_time",
}

// An optionalColumn is a result column that a report has only when asked for.
type optionalColumn struct {
	name    string
	numeric bool // JSON has it as a number
	cell    func(r *fetch.Result, key []byte) string
}

// optionalColumns follow the others, always in this order.
var optionalColumns = []optionalColumn{
	{name: "fetch_key", cell: func(_ *fetch.Result, key []byte) string { return inert(string(key)) }},
	{name: "fetch_change", cell: func(r *fetch.Result, _ []byte) string { return string(r.Change) }},
	{name: "fetch_filename", cell: func(r *fetch.Result, _ []byte) string { return inert(r.Filename) }},
	{name: "fetch_modified", cell: modifiedCell},
	{name: "fetch_redirects", numeric: true, cell: func(r *fetch.Result, _ []byte) string {
		return numberIf(r.Status != 0 || r.Redirects > 0, r.Redirects)
	}},
	{name: "fetch_offset", numeric: true, cell: func(r *fetch.Result, _ []byte) string { return numberIf(isPacked(r), r.Offset) }},
	{name: "fetch_canonical", cell: func(r *fetch.Result, _ []byte) string { return inert(r.Canonical) }},
}

// Added is a set of the report's optional columns, with a bit for each.
type Added uint64

// The optional columns that bear on more than their own cells.
var (
	KeyColumn       = columnNamed("fetch_key")
	ChangeColumn    = columnNamed("fetch_change")
	OffsetColumn    = columnNamed("fetch_offset")
	CanonicalColumn = columnNamed("fetch_canonical")
)

// columnNamed returns the set of one optional column, which is empty if there is no such column.
func columnNamed(name string) Added {
	for i, column := range optionalColumns {
		if column.name == name {
			return 1 << i
		}
	}
	return 0
}

// Set adds the columns of a list such as "key,redirects".
func (a *Added) Set(list string) error {
	for name := range strings.SplitSeq(strings.ToLower(list), ",") {
		name = strings.TrimSpace(name)
		column := columnNamed(columnPrefix + strings.TrimPrefix(name, columnPrefix))
		if column == 0 {
			all := (^Added(0)).names()[len(resultColumns):]
			return fmt.Errorf("%q is not one of %s", name, strings.ReplaceAll(strings.Join(all, ", "), columnPrefix, ""))
		}
		*a |= column
	}
	return nil
}

// columns yields those of the set, in the report's order.
func (a Added) columns(yield func(optionalColumn) bool) {
	for i, column := range optionalColumns {
		if a&(1<<i) != 0 && !yield(column) {
			return
		}
	}
}

// names returns all the result columns of a report.
func (a Added) names() []string {
	names := slices.Clone(resultColumns)
	for column := range a.columns {
		names = append(names, column.name)
	}
	return names
}

// cells returns a text for each of the names, empty where there is nothing to tell.
func (a Added) cells(r *fetch.Result, key []byte) []string {
	var size, sum, failure, when string
	if r.Err != nil {
		failure = r.Err.Error()
	} else if r.Status != 0 {
		size = numberIf(r.Size >= 0, r.Size)
	}
	if r.SHA256 != [len(r.SHA256)]byte{} {
		sum = hex.EncodeToString(r.SHA256[:])
	}
	if !r.Time.IsZero() {
		when = r.Time.UTC().Format(time.RFC3339)
	}
	cells := []string{
		string(r.Outcome), numberIf(r.Status != 0, r.Status), inert(r.FinalURL), inert(r.ContentType), size,
		sum, r.Path, inert(failure), when,
	}
	for column := range a.columns {
		cells = append(cells, column.cell(r, key))
	}
	return cells
}

func modifiedCell(r *fetch.Result, _ []byte) string {
	if modified, err := http.ParseTime(r.LastModified); err == nil {
		return modified.UTC().Format(time.RFC3339)
	}
	return inert(r.LastModified)
}

// isPacked reports whether r's file holds many bodies. A file of one is always in a folder.
func isPacked(r *fetch.Result) bool {
	return r.Offset > 0 || r.Path != "" && !strings.Contains(r.Path, "/")
}

func isNumeric(name string) bool {
	return name == "fetch_status" || name == "fetch_size" ||
		slices.ContainsFunc(optionalColumns, func(c optionalColumn) bool { return c.numeric && c.name == name })
}

func isResultColumn(name string) bool {
	return slices.Contains(resultColumns, name) || columnNamed(name) != 0
}

func numberIf[T int | int64](known bool, n T) string {
	if !known {
		return ""
	}
	return strconv.FormatInt(int64(n), 10)
}

// inert keeps text from a server from acting in a terminal or a spreadsheet.
func inert(text string) string {
	text = strings.TrimSpace(strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, text))
	if text != "" && strings.IndexByte("=+-@", text[0]) >= 0 {
		return "'" + text
	}
	return text
}
