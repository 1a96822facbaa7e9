package format

import (
	"bytes"
	"fmt"
	"slices"
	"strconv"
	"sync"
	"unicode/utf8"

	"github.com/tidwall/gjson"
	"github.com/tidwall/pretty"

	"github.com/urlsieve/urlsieve/internal/hint"
	"github.com/urlsieve/urlsieve/internal/pipeline"
	"github.com/urlsieve/urlsieve/internal/rows"
	"github.com/urlsieve/urlsieve/internal/rows/lex"
)

// A Rewriter writes rows anew, cell by cell, as a table or as JSON Lines. A row has two parts, the input's
// cells and the added ones, so that a report can keep a result and join it to other rows. It is safe for
// concurrent use.
type Rewriter struct {
	layout    *rows.Layout
	added     Added
	asJSON    bool
	delimiter byte
	lineEnd   string

	width int      // cells in a row of the input
	names []string // of those that are written
	from  []int    // and their indexes, or -1 for an empty one
}

// NewRewriter returns a rewriter to JSON Lines, or to a table with the layout's delimiter. Without a
// format it is the first of those for rows of JSON.
func NewRewriter(layout *rows.Layout, as rows.Format, added Added) *Rewriter {
	return newRewriter(layout, as == JSONL || as == "" && layout.Kind == rows.Fields, layout.Delimiter, added)
}

// NewObjects returns a rewriter that makes a JSON object of each row.
func NewObjects(layout *rows.Layout, added Added) *Rewriter { return NewRewriter(layout, JSONL, added) }

func newRewriter(layout *rows.Layout, asJSON bool, delimiter byte, added Added) *Rewriter {
	r := &Rewriter{layout: layout, added: added, asJSON: asJSON, delimiter: delimiter, lineEnd: "\n"}
	if layout.LineEnd == "\r\n" && !asJSON {
		r.lineEnd = layout.LineEnd
	}
	names := columnNames(layout)
	r.width = len(names)
	for i, stale := range added.giveWay(names, layout.Column) {
		if !stale {
			r.names, r.from = append(r.names, names[i]), append(r.from, i)
		}
	}
	if asJSON {
		r.makeNamesUnique()
	}
	return r
}

// isOneCell reports whether a table has the whole row in one column, beside its URL.
func isOneCell(layout *rows.Layout) bool {
	return layout.Kind == rows.Fields || layout.Kind == rows.Words
}

func columnNames(layout *rows.Layout) []string {
	if isOneCell(layout) {
		return []string{"url", "row"}
	}
	if layout.Names != nil {
		return slices.Clone(layout.Names)
	}
	names := make([]string, layout.Width)
	for i := range names {
		names[i] = numberedName(i)
	}
	names[layout.Column] = "url"
	return names
}

func numberedName(column int) string { return "column" + strconv.Itoa(column+1) }

func (r *Rewriter) makeNamesUnique() {
	taken := map[string]bool{"": true}
	for i, name := range r.names {
		if taken[name] {
			for name = numberedName(r.from[i]); slices.Contains(r.names, name); {
				name += "_"
			}
		}
		r.names[i], taken[name] = name, true
	}
}

// Header returns nil for JSON Lines.
func (r *Rewriter) Header() (header []byte) {
	if r.asJSON {
		return nil
	}
	if bytes.HasPrefix(r.layout.Preamble, []byte(rows.ByteOrderMark)) {
		header = append(header, rows.ByteOrderMark...)
	}
	for _, name := range r.names {
		header = append(lex.AppendCell(header, []byte(name), r.delimiter), r.delimiter)
	}
	return r.AppendAdded(header, r.added.names())
}

func (a Added) names() (names [][]byte) {
	for _, column := range a.Columns {
		names = append(names, []byte(column.Name))
	}
	return names
}

// A cellBuffer holds the cells of one row.
type cellBuffer struct {
	cells [][]byte
	text  []byte
}

var cellBuffers = sync.Pool{New: func() any { return new(cellBuffer) }}

// split returns the cells that are written. What a malformed row has beyond its width stays in its last.
func (r *Rewriter) split(buffer *cellBuffer, row, url []byte) [][]byte {
	row = rows.TrimLineEnd(row)
	cells, text := buffer.cells[:0], slices.Grow(buffer.text[:0], len(row)+1)
	switch {
	case isOneCell(r.layout):
		cells = append(cells, url, row)
	case r.layout.Kind == rows.Line:
		cells = append(cells, row)
	default:
		start, filled := 0, 0
		for cell := range r.layout.Syntax().Cells(row) {
			if len(cells) < r.width {
				cells, start = append(cells, nil), len(text)
			} else {
				text = append(text, r.layout.Delimiter)
			}
			before := len(text)
			if text = cell.AppendText(text); len(text) > before || before == start {
				filled = len(text)
			}
			cells[len(cells)-1] = text[start:filled]
		}
	}
	for len(cells) < r.width {
		cells = append(cells, nil)
	}
	for _, index := range r.from {
		if cells = append(cells, nil); index >= 0 {
			cells[len(cells)-1] = cells[index]
		}
	}
	buffer.cells, buffer.text = cells, text
	return cells[r.width:]
}

// AppendInput appends the first part of a row.
func (r *Rewriter) AppendInput(dst, row, url []byte) []byte {
	onlyURL := false
	if r.asJSON {
		dst = append(dst, '{')
		if value := bytes.TrimSpace(row); r.layout.Kind == rows.Fields && len(value) > 0 {
			if value[0] == '{' && !lex.IsTooDeep(value) && gjson.ValidBytes(value) {
				return r.appendFields(dst, value)
			}
			onlyURL = r.layout.Decoded && value[0] == '"'
		}
	}
	buffer := cellBuffers.Get().(*cellBuffer)
	defer cellBuffers.Put(buffer)
	for i, cell := range r.split(buffer, row, url) {
		switch {
		case !r.asJSON:
			dst = append(lex.AppendCell(dst, cell, r.delimiter), r.delimiter)
		case i == 0 || !onlyURL:
			dst = append(lex.AppendJSONString(dst, validUTF8([]byte(r.names[i]))), ':')
			dst = append(lex.AppendJSONString(dst, validUTF8(cell)), ',')
		}
	}
	return dst
}

// appendFields appends the fields of an object as they were written, each with a comma.
func (r *Rewriter) appendFields(dst, text []byte) []byte {
	if bytes.ContainsAny(text, "\r\n") { // an element of an array may span lines
		text = pretty.Ugly(text)
	}
	object := gjson.ParseBytes(text)
	var names []string
	for name := range object.ForEach {
		names = append(names, name.Str)
	}
	stale, i := r.added.giveWay(names, -1), 0
	for name, value := range object.ForEach {
		if names[i] != name.Str {
			name.Raw = `"` + names[i] + `"`
		}
		if !stale[i] {
			dst = append(dst, name.Raw+":"+value.Raw+","...)
		}
		i++
	}
	return dst
}

// AppendAdded appends the second part of a row, with its ending. There may be no cells only if dst ends
// in the first part.
func (r *Rewriter) AppendAdded(dst []byte, cells [][]byte) []byte {
	for i, cell := range cells {
		if column := &r.added.Columns[i]; r.asJSON {
			dst = append(column.appendMember(dst, validUTF8(cell)), ',')
		} else {
			dst = append(column.appendCell(dst, cell, r.delimiter), r.delimiter)
		}
	}
	if dst = dst[:len(dst)-1]; r.asJSON {
		dst = append(dst, '}')
	}
	return append(dst, r.lineEnd...)
}

func (r *Rewriter) record() pipeline.Record {
	values := r.added.values()
	return func(dst []byte, b *pipeline.Batch, i int) []byte {
		return r.AppendAdded(r.AppendInput(dst, b.Raw(i), b.URL(i)), values(b, i))
	}
}

func validUTF8(text []byte) []byte {
	if utf8.Valid(text) {
		return text
	}
	return bytes.ToValidUTF8(text, []byte("\ufffd"))
}

// checkUTF8 refuses a row of a table that a format which holds only UTF-8 would spoil.
func (w *Writer) checkUTF8(b *pipeline.Batch) error {
	for i := 0; i < b.Len() && b.File.Layout.Kind != rows.Fields; i++ {
		if w.pick.Has(b.Status[i]) && !utf8.Valid(b.Raw(i)) {
			return hint.With(fmt.Errorf("%s: the row is not UTF-8, so it cannot be written as %s", b.Place(i), w.plan.as.title),
				"name the file's encoding, as in --encoding windows-1252")
		}
	}
	return nil
}
