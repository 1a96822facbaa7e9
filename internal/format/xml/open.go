package xml

import (
	"bytes"
	"fmt"
	"strings"

	"github.com/urlsieve/urlsieve/internal/format/document"
	"github.com/urlsieve/urlsieve/internal/hint"
	"github.com/urlsieve/urlsieve/internal/rows"
)

// A Chooser returns the path of the URLs among values, unless that is known, and the Review of a run that
// fills census. It may return rows.ErrUnsure to be shown more.
type Chooser func(values document.Values, census *document.Census, known string) (path string, review func(passed, dropped int) error, err error)

// Open returns how XML is read: a sitemap or a feed by its entries, and any other by the values at a path.
func Open(s rows.Sample, choose Chooser) (rows.Reading, error) {
	prolog, asked := ReadProlog(s.Data), s.Options.Column
	byEntries := prolog.dialect != 0 && (asked == "" || asked == "1" || rows.SameName(asked, "url"))
	if s.CanGrow() && (!prolog.Sure || !byEntries && len(s.Data) < document.SampleSize) {
		return rows.Reading{}, rows.ErrUnsure
	}
	var census *document.Census
	var err error
	layout := rows.NewLayout(rows.Line, "\n")
	switch {
	case byEntries:
		layout.Kind, layout.Header, layout.Names = rows.Cells, []byte(Header), strings.Split(strings.TrimSpace(Header), ",")
		layout.Separator, layout.Width, layout.Filled = ',', len(layout.Names), len(layout.Names)
		if layout.Lists = prolog.Lists; asked == "" && prolog.dialect != sitemap {
			census, layout.Alternatives = new(document.Census), entryAlternatives(layout)
			_, layout.Review, err = choose(nil, census, entryURL)
		}
	case asked == "":
		census = new(document.Census)
		asked, layout.Review, err = choose(Values(s.Data), census, "")
	default:
		err = checkPath(s, asked)
	}
	if err != nil {
		return rows.Reading{}, err
	}
	parse := PathParser(asked, s.Options.MaxRow, census)
	if byEntries {
		parse = Parser(s.Options.MaxRow, s.Options.Base, census)
	}
	if parse, err = document.InEncoding(s, prolog.Encoding, parse); err != nil {
		return rows.Reading{}, err
	}
	return rows.Reading{Layout: layout, Decoder: document.NewDecoder(s, parse)}, nil
}

// checkPath refuses a path that a whole document lacks.
func checkPath(s rows.Sample, asked string) error {
	for path := range Values(s.Data) {
		if isAt(path, asked) {
			return nil
		}
	}
	if !s.Whole {
		return nil
	}
	return hint.With(&rows.ColumnError{Problem: fmt.Sprintf("no element or attribute %.60q holds a value", asked)},
		"leave out --column, or take every URL in the file with --format text")
}

// entryAlternatives are what tells apart the entries of a feed that have one key.
func entryAlternatives(layout *rows.Layout) []rows.Alternative {
	url := layout.CellField(0)
	fragment := func(dst, raw []byte) []byte {
		start := len(dst)
		dst = url(dst, raw)
		_, after, _ := bytes.Cut(dst[start:], []byte("#"))
		return append(dst[:start], after...)
	}
	return []rows.Alternative{
		{Field: fragment, AnyText: true, IsMany: rows.IsAny, Where: "in the fragment of their URL", Cure: "to keep each, pass --also url; if not, --column url"},
		{
			Field: layout.CellField(2), AnyText: true, IsMany: func(lost, passed int) bool { return lost >= passed || rows.IsMany(lost, passed) },
			Where: "in their title", Cure: "to keep each, pass --also title; if not, --column url",
		},
	}
}
