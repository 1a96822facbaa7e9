package guess

import (
	"bytes"
	"cmp"
	"errors"
	"strings"

	"github.com/urlsieve/urlsieve/internal/format/document"
	"github.com/urlsieve/urlsieve/internal/format/json"
	prose "github.com/urlsieve/urlsieve/internal/format/text"
	"github.com/urlsieve/urlsieve/internal/format/xml"
	"github.com/urlsieve/urlsieve/internal/hint"
	"github.com/urlsieve/urlsieve/internal/rows"
	"github.com/urlsieve/urlsieve/internal/rows/lex"
	"github.com/urlsieve/urlsieve/internal/source"
)

// detectDocument finds a JSON array, a sitemap or a feed, or reads the file as the options say. A blank
// file is none of them.
func (s *sample) detectDocument() (reading rows.Reading, found bool, err error) {
	start := bytes.TrimPrefix(s.Data, []byte(rows.ByteOrderMark))
	if s.Whole && len(bytes.TrimSpace(start)) == 0 && s.Options.Format != rows.Text {
		return reading, false, nil
	}
	format := s.Options.Format
	if format == rows.Auto {
		if format, err = s.sniffDocument(start); err != nil {
			return reading, true, err
		}
	}
	var parse document.Parser
	switch format {
	case rows.JSON:
		reading.Layout, parse, err = s.readJSONArray()
	case rows.XML:
		reading.Layout, parse, err = s.readXML()
	case rows.Text:
		reading.Layout, parse, err = s.readText()
	default:
		return reading, false, nil
	}
	if err == nil {
		reading.Layout.Origin, reading.Decoder = format, document.NewDecoder(s.Sample, parse)
	}
	return reading, true, err
}

func (s *sample) canGrow() bool { return !s.Whole && !s.Full }

func (s *sample) sniffDocument(start []byte) (rows.Format, error) {
	isArray, sureOfJSON := json.Begins(start)
	prolog := xml.ReadProlog(start)
	switch {
	case (!sureOfJSON || !prolog.Sure) && s.canGrow():
		return "", rows.ErrUnsure
	case isArray && !s.hasExtension(".jsonl", ".ndjson"):
		return rows.JSON, nil
	case prolog.IsXML:
		return rows.XML, nil
	case isCommentedArray(start):
		return "", hint.With(errors.New("has a comment or a code fence above a JSON array, which JSON does not allow"),
			"take that line out, or take each URL from the text with --format text")
	}
	return rows.Auto, nil
}

func isCommentedArray(start []byte) bool {
	rest := start
	for bytes.HasPrefix(rest, []byte("//")) || bytes.HasPrefix(rest, []byte("#")) || bytes.HasPrefix(rest, []byte("```")) {
		rest = rest[len(lex.FirstLine(rest)):]
	}
	isArray, sure := json.Begins(rest)
	return len(rest) < len(start) && isArray && sure
}

func (s *sample) readJSONArray() (*rows.Layout, document.Parser, error) {
	parse := json.Parser(s.Options.MaxRow)
	layout := rows.NewLayout(rows.JSONL, "\n")
	if bytes.HasSuffix(lex.FirstLine(s.Data), []byte("\r\n")) {
		layout.LineEnd = "\r\n"
	}
	if s.Earlier != nil {
		return layout, parse, nil
	}
	elements, goesOn, err := json.Sample(s.Data, sampleRows, s.Options.MaxRow)
	goesOn = goesOn && !s.Whole
	switch {
	case len(elements) > 0:
		return layout, parse, s.chooseField(layout, elements, goesOn && s.mayGrow(len(elements)))
	case goesOn && s.canGrow():
		return nil, nil, rows.ErrUnsure
	case goesOn:
		return nil, nil, s.errorAt(0, rows.LongRowError(s.Options.MaxRow))
	}
	layout.Empty = true
	return layout, parse, err
}

func (s *sample) readXML() (*rows.Layout, document.Parser, error) {
	prolog := xml.ReadProlog(s.Data)
	if !prolog.Sure && s.canGrow() {
		return nil, nil, rows.ErrUnsure
	}
	layout := rows.NewLayout(rows.CSV, "\n")
	layout.Header, layout.Names = []byte(xml.Header), strings.Split(strings.TrimSpace(xml.Header), ",")
	layout.Separator, layout.Width, layout.Filled = ',', len(layout.Names), len(layout.Names)
	if asked := s.Options.Column; asked != "" && asked != "1" && !rows.SameName(asked, "url") {
		return nil, nil, hint.With(&rows.ColumnError{Problem: `the URLs of a sitemap or a feed are in the column "url"`},
			"leave out --column, or take every URL in the file with --format text")
	}
	parse, err := document.InEncoding(s.Sample, prolog.Encoding, xml.Parser(s.Options.MaxRow, s.Options.Base))
	return layout, parse, err
}

func (s *sample) readText() (*rows.Layout, document.Parser, error) {
	kind, sure := prose.KindOf(s.Data)
	if !sure && s.Stalled && s.canGrow() {
		return nil, nil, rows.ErrUnsure
	}
	if kind == prose.Plain && s.hasExtension(".html", ".htm", ".xhtml") {
		kind = prose.Mixed
	}
	parse, declared := prose.Parser(s.Options.MaxRow), xml.ReadProlog(s.Data).Encoding
	if kind != prose.Plain {
		parse, declared = prose.HTMLParser(kind, s.Options.MaxRow, s.Options.Base), cmp.Or(declared, prose.DeclaredEncoding(s.Data))
	}
	if _, err := source.EncodingByName(declared); err != nil {
		declared = "" // as a browser does
	}
	parse, err := document.InEncoding(s.Sample, declared, parse)
	return rows.NewLayout(rows.Lines, "\n"), parse, err
}
