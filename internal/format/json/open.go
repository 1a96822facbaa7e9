package json

import (
	"bytes"
	"fmt"

	"github.com/urlsieve/urlsieve/internal/format/document"
	"github.com/urlsieve/urlsieve/internal/rows"
	"github.com/urlsieve/urlsieve/internal/rows/lex"
)

// sampleElements is how many elements a Chooser is shown.
const sampleElements = 1000

// A Chooser sets the path of the URL in rows such as the given ones. If mayGrow, it may return
// rows.ErrUnsure to be shown more.
type Chooser func(layout *rows.Layout, elements [][]byte, mayGrow bool) error

// Open returns how the elements of an array are read. within and census are as Parser takes them.
func Open(s rows.Sample, within string, census *document.Census, choose Chooser) (rows.Reading, error) {
	layout := rows.NewLayout(rows.Fields, "\n")
	if layout.IsExcerpt = within != ""; bytes.HasSuffix(lex.FirstLine(s.Data), []byte("\r\n")) {
		layout.LineEnd = "\r\n"
	}
	elements, goesOn, err := Sample(s.Data, within, sampleElements, s.Options.MaxRow)
	goesOn = goesOn && !s.Whole
	switch {
	case len(elements) > 0:
		err = choose(layout, elements, goesOn && s.CanGrow() && len(elements) < sampleElements)
	case goesOn && s.CanGrow():
		err = rows.ErrUnsure
	case goesOn:
		err = rows.AtLine(1, rows.LongRowError(s.Options.MaxRow))
	case within != "" && err != nil:
	case within != "" && !hasArray(s.Data, within):
		err = rows.NewColumnError(fmt.Sprintf("there is no array %.60q", within), nil)
	default:
		layout.Empty = true
	}
	if err != nil {
		return rows.Reading{}, err
	}
	return rows.Reading{Layout: layout, Decoder: document.NewDecoder(s, Parser(s.Options.MaxRow, within, census))}, nil
}

func hasArray(text []byte, path string) bool { return rows.JSONValue(text, path).IsArray() }
