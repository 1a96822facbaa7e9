package parquet

import (
	"slices"
	"strconv"
	"strings"

	"github.com/parquet-go/parquet-go/format"
	"github.com/tidwall/gjson"

	"github.com/urlsieve/urlsieve/internal/rows"
	"github.com/urlsieve/urlsieve/internal/rows/lex"
)

// A Printer writes rows of Tables as CSV, with nested values as JSON, or as JSON Lines.
type Printer struct {
	AsJSON bool

	table  *Table
	walker walker
	err    error // of the row being read

	// The row that was read last: its cells, unquoted, or else one JSON object.
	row   int64
	text  []byte
	cells []span
	url   span // the place of the URL cell's value in text

	piece, scratch []byte
}

type span struct {
	start, end int
	null       bool
}

// Layout returns how the rows of t are printed.
func (p *Printer) Layout(t *Table) *rows.Layout {
	if p.AsJSON {
		layout := rows.NewLayout(rows.Fields, "\n")
		layout.FindField = t.printedField
		return layout
	}
	layout, fields := rows.NewLayout(rows.Cells, "\n"), t.file.root.children
	layout.Separator, layout.Width, layout.Filled = ',', len(fields), len(fields)
	layout.Column = slices.IndexFunc(fields, t.holdsURLs)
	for _, field := range fields {
		layout.Names, layout.Header = append(layout.Names, field.name), append(appendCell(layout.Header, []byte(field.name)), ',')
	}
	layout.Header[len(layout.Header)-1] = '\n'
	return layout
}

// printedField finds a column in rows that are printed as JSON.
func (t *Table) printedField(name string) (rows.Field, error) {
	var names []string
	for i, field := range t.file.root.children {
		if rows.SameName(name, field.name) || name == strconv.Itoa(i+1) {
			return rows.JSONField(gjson.Escape(field.name)), nil
		}
		if len(field.children) > 0 && strings.HasPrefix(name, field.name+".") {
			return rows.JSONField(name), nil
		}
		names = append(names, field.name)
	}
	return nil, rows.NoSuchColumn(name, names)
}

func (t *Table) holdsURLs(field *node) bool {
	return field.first <= t.url.first && t.url.first < field.end
}

// Append appends a row of t with its line ending, given the line and raw form that it had in the
// pipeline. It is fastest if rows come in order.
func (p *Printer) Append(dst []byte, t *Table, line int64, raw []byte) ([]byte, error) {
	if t != p.table {
		p.Close()
		f, err := t.reopen()
		if err != nil {
			return dst, err
		}
		p.walker.start(f, f.leaves)
		p.table, p.row = t, -1
	}
	if row := line - 1; row != p.row {
		if err := p.read(row); err != nil {
			return dst, p.walker.file.place(row, err)
		}
		p.row = row
	}
	p.piece = p.table.appendPiece(p.piece[:0], raw)
	if p.AsJSON {
		return append(p.appendWithPiece(dst, p.cells[0]), '\n'), nil
	}
	for i, cell := range p.cells {
		switch {
		case len(p.piece) > 0 && t.holdsURLs(t.file.root.children[i]):
			p.scratch = p.appendWithPiece(p.scratch[:0], cell)
			dst = appendCell(dst, p.scratch)
		case !cell.null || len(p.cells) == 1: // a blank line would be no row
			dst = appendCell(dst, p.text[cell.start:cell.end])
		}
		dst = append(dst, ',')
	}
	dst[len(dst)-1] = '\n'
	return dst, nil
}

// appendWithPiece appends the cell that holds the URL, with the piece, if any, in place of its value.
func (p *Printer) appendWithPiece(dst []byte, cell span) []byte {
	if len(p.piece) == 0 {
		return append(dst, p.text[cell.start:cell.end]...)
	}
	dst = append(dst, p.text[cell.start:p.url.start]...)
	switch url := p.table.url; {
	case url.MaxRep > 0:
		dst = append(lex.AppendJSONString(append(dst, '['), p.piece), ']')
	case p.AsJSON || len(url.storedPath) > 1:
		dst = lex.AppendJSONString(dst, p.piece)
	default:
		dst = append(dst, p.piece...)
	}
	return append(dst, p.text[p.url.end:cell.end]...)
}

// Close frees its memory.
func (p *Printer) Close() {
	if p.table != nil {
		p.table.release(p.walker.file)
		p.walker.close()
		p.table, p.walker = nil, walker{}
	}
}

func (p *Printer) read(row int64) error {
	if err := p.walker.seek(row); err != nil {
		return err
	}
	p.text, p.cells, p.err = p.text[:0], p.cells[:0], nil
	if root := p.walker.file.root; p.AsJSON {
		p.readValue(root)
		p.cells = append(p.cells, span{end: len(p.text)})
	} else {
		for _, field := range root.children {
			p.readCell(field)
		}
	}
	if p.err != nil {
		return p.err
	}
	return p.walker.endRow()
}

func (p *Printer) readCell(field *node) {
	cell := span{start: len(p.text)}
	switch {
	case field.repetition == format.Optional && p.isMissing(field):
		cell.null = true
	case field.isLeaf() && field.repetition != format.Repeated:
		p.readLeaf(field, (*node).appendText)
	default:
		p.readField(field)
	}
	cell.end = len(p.text)
	p.cells = append(p.cells, cell)
}

// isMissing reports whether n is null or has no items, and if so passes the entries that say it.
func (p *Printer) isMissing(n *node) bool {
	if p.walker.cursors[n.first].Def >= n.def {
		return false
	}
	for i := n.first; i < n.end; i++ {
		p.pass(i, p.walker.cursors[i].Def < n.def)
	}
	return true
}

// pass goes past the entry of a leaf, which is sound if it agrees with those of the other leaves.
func (p *Printer) pass(leaf int, sound bool) {
	c := &p.walker.cursors[leaf]
	switch {
	case p.err != nil:
	case !sound || c.Ended:
		p.err = failureOf(p.walker.leaves[leaf], c)
	case len(p.text) > p.table.maxRow:
		p.err = rows.LongRowError(p.table.maxRow)
	}
	c.Next()
}

func (p *Printer) readLeaf(leaf *node, appendValue func(*node, []byte, []byte) []byte) {
	c, start := &p.walker.cursors[leaf.first], len(p.text)
	present := c.Def == leaf.MaxDef && !c.Ended
	if present && len(c.Value) > p.table.maxRow {
		p.err = rows.LongRowError(p.table.maxRow)
	} else if present && p.err == nil {
		p.text = appendValue(leaf, p.text, c.Value)
	}
	if leaf.first == p.table.url.first {
		p.url = span{start: start, end: len(p.text)}
	}
	p.pass(leaf.first, present)
}

// readField reads n as JSON, with its nulls or repeats.
func (p *Printer) readField(n *node) {
	switch {
	case n.repetition == format.Repeated:
		p.readItems(n, "[]", func() { p.readValue(n) })
	case n.repetition == format.Optional && p.isMissing(n):
		p.text = append(p.text, "null"...)
	default:
		p.readValue(n)
	}
}

// readValue reads one n that is present as JSON.
func (p *Printer) readValue(n *node) {
	switch items := n.items(); {
	case n.isLeaf():
		p.readLeaf(n, (*node).appendJSON)
	case items != nil && n.kind == mapping && len(items.children) == 2:
		p.readItems(items, "{}", func() { p.readPair(items.children[0], items.children[1]) })
	case items != nil && n.element() != nil:
		p.readItems(items, "[]", func() { p.readField(n.element()) })
	case items != nil:
		p.readField(items)
	default:
		p.text = append(p.text, '{')
		for _, child := range n.children {
			p.text = append(lex.AppendJSONString(p.text, []byte(child.name)), ':')
			p.readField(child)
			p.text = append(p.text, ',')
		}
		p.text[len(p.text)-1] = '}'
	}
}

func (p *Printer) readItems(items *node, brackets string, readItem func()) {
	start := len(p.text)
	p.text = append(p.text, brackets[0])
	if !p.isMissing(items) {
		for readItem(); p.err == nil && p.walker.cursors[items.first].Rep == items.rep; readItem() {
			p.text = append(p.text, ',')
		}
	}
	if p.text = append(p.text, brackets[1]); items.first == p.table.url.first {
		p.url = span{start: start, end: len(p.text)}
	}
}

// readPair reads an entry of a map. A key that is no string becomes one.
func (p *Printer) readPair(key, value *node) {
	start := len(p.text)
	if p.readField(key); p.err == nil && p.text[start] != '"' {
		p.scratch = append(p.scratch[:0], p.text[start:]...)
		p.text = lex.AppendJSONString(p.text[:start], p.scratch)
	}
	p.text = append(p.text, ':')
	p.readField(value)
}
