package text

import (
	"cmp"
	"fmt"

	"github.com/urlsieve/urlsieve/internal/format/document"
	"github.com/urlsieve/urlsieve/internal/format/xml"
	"github.com/urlsieve/urlsieve/internal/hint"
	"github.com/urlsieve/urlsieve/internal/rows"
	"github.com/urlsieve/urlsieve/internal/source"
)

// Open returns how the URLs in a text are read. isPage says that the file's name is that of a web page.
func Open(s rows.Sample, isPage bool) (rows.Reading, error) {
	kind, sure := KindOf(s.Data)
	if !sure && s.Stalled && s.CanGrow() {
		return rows.Reading{}, rows.ErrUnsure
	}
	if kind == Plain && isPage {
		kind = Mixed
	}
	declared := xml.ReadProlog(s.Data).Encoding
	if kind != Plain {
		declared = cmp.Or(declared, DeclaredEncoding(s.Data))
	}
	original, err := source.EncodingByName(declared)
	if err != nil {
		declared = "" // as a browser does
	}
	if document.IgnoresDeclaration(s) {
		original = s.Input.Encoding
	}
	parse := Parser(s.Options.MaxRow)
	if kind != Plain {
		parse = HTMLParser(kind, s.Options.MaxRow, s.Options.Base, original)
	}
	parse, err = document.InEncoding(s, declared, parse)
	if err != nil {
		return rows.Reading{}, err
	}
	layout := rows.NewLayout(rows.Line, "\n")
	if column := s.Options.Column; column != "" && column != "1" && !rows.SameName(column, "url") && s.Earlier == nil {
		layout.Warning = hint.With(fmt.Errorf("%s: text has no columns, so --column %.60q is ignored, and all its URLs are taken", s.Input.Name, column),
			"for the URLs in the prose of one column, pass --split urls in place of --format text")
	}
	return rows.Reading{Layout: layout, Decoder: document.NewDecoder(s, parse)}, nil
}
