package text

import (
	"cmp"

	"github.com/urlsieve/urlsieve/internal/format/document"
	"github.com/urlsieve/urlsieve/internal/format/xml"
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
	parse, declared := Parser(s.Options.MaxRow), xml.ReadProlog(s.Data).Encoding
	if kind != Plain {
		parse, declared = HTMLParser(kind, s.Options.MaxRow, s.Options.Base), cmp.Or(declared, DeclaredEncoding(s.Data))
	}
	if _, err := source.EncodingByName(declared); err != nil {
		declared = "" // as a browser does
	}
	parse, err := document.InEncoding(s, declared, parse)
	if err != nil {
		return rows.Reading{}, err
	}
	return rows.Reading{Layout: rows.NewLayout(rows.Line, "\n"), Decoder: document.NewDecoder(s, parse)}, nil
}
