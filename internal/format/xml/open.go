package xml

import (
	"strings"

	"github.com/urlsieve/urlsieve/internal/format/document"
	"github.com/urlsieve/urlsieve/internal/hint"
	"github.com/urlsieve/urlsieve/internal/rows"
)

// Open returns how the entries of a sitemap or a feed are read.
func Open(s rows.Sample) (rows.Reading, error) {
	prolog := ReadProlog(s.Data)
	if !prolog.Sure && s.CanGrow() {
		return rows.Reading{}, rows.ErrUnsure
	}
	layout := rows.NewLayout(rows.Cells, "\n")
	layout.Header, layout.Names = []byte(Header), strings.Split(strings.TrimSpace(Header), ",")
	layout.Separator, layout.Width, layout.Filled = ',', len(layout.Names), len(layout.Names)
	layout.Lists = prolog.Lists
	if asked := s.Options.Column; asked != "" && asked != "1" && !rows.SameName(asked, "url") {
		return rows.Reading{}, hint.With(&rows.ColumnError{Problem: `the URLs of a sitemap or a feed are in the column "url"`},
			"leave out --column, or take every URL in the file with --format text")
	}
	parse, err := document.InEncoding(s, prolog.Encoding, Parser(s.Options.MaxRow, s.Options.Base))
	if err != nil {
		return rows.Reading{}, err
	}
	return rows.Reading{Layout: layout, Decoder: document.NewDecoder(s, parse)}, nil
}
