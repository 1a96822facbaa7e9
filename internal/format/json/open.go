package json

import (
	"bytes"

	"github.com/urlsieve/urlsieve/internal/format/document"
	"github.com/urlsieve/urlsieve/internal/rows"
	"github.com/urlsieve/urlsieve/internal/rows/lex"
)

// sampleElements is how many elements a Chooser is shown.
const sampleElements = 1000

// A Chooser sets the path of the URL in rows such as the given ones. If mayGrow, it may return
// rows.ErrUnsure to be shown more.
type Chooser func(layout *rows.Layout, elements [][]byte, mayGrow bool) error

// Open returns how the elements of an array are read.
func Open(s rows.Sample, choose Chooser) (rows.Reading, error) {
	layout := rows.NewLayout(rows.Fields, "\n")
	if bytes.HasSuffix(lex.FirstLine(s.Data), []byte("\r\n")) {
		layout.LineEnd = "\r\n"
	}
	elements, goesOn, err := Sample(s.Data, sampleElements, s.Options.MaxRow)
	goesOn = goesOn && !s.Whole
	switch {
	case len(elements) > 0:
		err = choose(layout, elements, goesOn && s.CanGrow() && len(elements) < sampleElements)
	case goesOn && s.CanGrow():
		err = rows.ErrUnsure
	case goesOn:
		err = rows.AtLine(1, rows.LongRowError(s.Options.MaxRow))
	default:
		layout.Empty = true
	}
	if err != nil {
		return rows.Reading{}, err
	}
	return rows.Reading{Layout: layout, Decoder: document.NewDecoder(s, Parser(s.Options.MaxRow))}, nil
}
