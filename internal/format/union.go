package format

import (
	"bytes"
	"slices"

	"github.com/urlsieve/urlsieve/internal/format/parquet"
	"github.com/urlsieve/urlsieve/internal/rows"
	"github.com/urlsieve/urlsieve/internal/rows/lex"
	"github.com/urlsieve/urlsieve/internal/source"
)

// A union is the columns of several tables, in the order of their first appearance. The URL columns are one.
type union struct {
	names []string
	url   int
	typed *parquet.Union // nil unless all the tables so far are Parquet, and so is the output
}

// placesOf returns the index in the union of each column of a layout. With grow it adds those that it lacks,
// and without gives -1 for them.
func (u *union) placesOf(layout *rows.Layout, grow bool) []int {
	names := columnNames(layout)
	url := layout.Column
	if isOneCell(layout) {
		url = 0
	}
	if u.names == nil {
		u.names, u.url = slices.Clone(names), url
	}
	places := make([]int, len(names))
	free := map[string][]int{}
	for place, name := range u.names {
		if place != u.url {
			free[rows.FoldName(name)] = append(free[rows.FoldName(name)], place)
		}
	}
	for i, name := range names {
		if i != url && rows.SameName(name, u.names[u.url]) && len(free[rows.FoldName(name)]) == 0 {
			name = "input_" + name
		}
		switch key := rows.FoldName(name); {
		case i == url:
			places[i] = u.url
		case len(free[key]) > 0:
			places[i], free[key] = free[key][0], free[key][1:]
		case grow:
			places[i], u.names = len(u.names), append(u.names, name)
		default:
			places[i] = -1
		}
	}
	return places
}

// Unite adds the columns of a file to those of the output. All files must be given before any row, the
// first one first.
func (p *Plan) Unite(file *rows.File) error {
	layout, table := p.asText(file.Layout), parquet.TableOf(file.Layout)
	if p.isAnyText || layout.Kind == rows.Fields || file.Layout.Empty && file.Number != p.first.Number || file.Layout.Format == "" {
		return p.Accept(file)
	}
	if p.union == nil {
		if p.union = new(union); p.as.name == Parquet {
			p.union.typed = new(parquet.Union)
		}
	}
	if p.union.placesOf(layout, true); table == nil {
		p.union.typed = nil
	} else if p.union.typed != nil {
		if err := p.union.typed.Add(table); err != nil {
			return source.NameError(file.Name, err)
		}
	}
	return p.Accept(file)
}

// layout returns that of the united rows, which are written as the first file's are.
func (u *union) layout(first *rows.Layout) *rows.Layout {
	l := rows.NewLayout(rows.Cells, first.LineEnd)
	l.Separator, l.Delimiter, l.Width, l.Filled, l.Column, l.Names = first.Delimiter, first.Delimiter, len(u.names), len(u.names), u.url, u.names
	if bytes.HasPrefix(first.Preamble, []byte(rows.ByteOrderMark)) {
		l.Preamble = []byte(rows.ByteOrderMark)
	}
	for _, name := range u.names {
		l.Header = append(lex.AppendCell(l.Header, []byte(name), l.Delimiter), l.Delimiter)
	}
	l.Header = append(l.Header[:len(l.Header)-1], l.LineEnd...)
	return l
}

// rewriter returns what writes the rows of a layout as those of united.
func (u *union) rewriter(layout, united *rows.Layout) *Rewriter {
	places := u.placesOf(layout, false)
	r := &Rewriter{layout: layout, delimiter: united.Delimiter, lineEnd: united.LineEnd, width: len(places), from: slices.Repeat([]int{-1}, len(u.names))}
	for i, place := range places {
		r.from[place] = i
	}
	return r
}
