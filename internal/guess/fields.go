package guess

import (
	"bytes"
	"errors"
	"slices"

	"github.com/urlsieve/urlsieve/internal/format"
	"github.com/urlsieve/urlsieve/internal/format/json"
	"github.com/urlsieve/urlsieve/internal/hint"
	"github.com/urlsieve/urlsieve/internal/rows"
	"github.com/urlsieve/urlsieve/internal/rows/lex"
)

func (s *sample) detectJSON(layout *rows.Layout, start int) error {
	layout.Kind = rows.Fields
	if first, _ := json.Lines(s.data, start, 1); s.hasEarlierField(first) {
		return s.chooseField(layout, first, false)
	}
	lines, err := json.Lines(s.data, start, sampleRows)
	if err != nil {
		return err
	}
	err = s.chooseField(layout, lines, s.mayGrow(lex.CountLineEnds(s.data)))
	if _, noField := errors.AsType[*rows.ColumnError](err); noField && len(lines) == 0 {
		return s.errorAt(start, hint.With(rows.BadJSON.Err(), "name the real format with --format; for a JSON array, that is --format json"))
	}
	return err
}

// fieldsOf returns the places in the given rows, and the path of each.
func (s *sample) fieldsOf(lines ...[]byte) (t table, paths []string) {
	byField := map[json.Field]*place{}
	for row, line := range lines {
		for field := range json.Fields(line) {
			value := []byte(field.Text)
			field.Text = ""
			like, p := s.likenessOf(value), byField[field]
			if p == nil && len(t) < rows.MaxColumns && (!field.InArray || like == surelyURL) {
				p = &place{name: field.Name, label: jsonLabel(field.Name), index: len(t), inArray: field.InArray, field: rows.JSONField(field.Path)}
				byField[field], t, paths = p, append(t, p), append(paths, field.Path)
			}
			if p != nil {
				p.add(row, value, like)
			}
		}
	}
	return t, paths
}

func (s *sample) hasEarlierField(lines [][]byte) bool {
	return s.Earlier != nil && s.Earlier.Kind == rows.Fields &&
		slices.ContainsFunc(lines, func(line []byte) bool { return rows.JSONValue(line, s.Earlier.Path).Exists() })
}

// chooseField sets the path of the URL in rows such as the given ones, which are valid JSON. It is that
// of the file before, unless they lack it and have another.
func (s *sample) chooseField(layout *rows.Layout, lines [][]byte, mayGrow bool) error {
	earlier := s.Earlier
	if earlier == nil || earlier.Kind != rows.Fields {
		return s.chooseOwnField(layout, lines, mayGrow)
	}
	if s.hasEarlierField(lines) || s.chooseOwnField(layout, lines, false) != nil {
		layout.Path, layout.Arrays, layout.FindPath = earlier.Path, earlier.Arrays, earlier.FindPath
		layout.Alternatives, layout.Elsewhere = earlier.Alternatives, earlier.Elsewhere
	}
	return nil
}

func (s *sample) chooseOwnField(layout *rows.Layout, lines [][]byte, mayGrow bool) error {
	asked := s.Options.Column
	layout.FindPath = json.Finder(lines, s.within)
	layout.Path, layout.Arrays = json.ParsePath(asked)
	hasPath := func(line []byte) bool {
		if len(layout.Arrays) == 0 {
			return rows.JSONValue(line, layout.Path).Exists()
		}
		return rows.JSONValue(line, layout.Arrays[0]).IsArray()
	}
	texts := count(lines, func(line []byte) bool { return bytes.HasPrefix(bytes.TrimSpace(line), []byte(`"`)) })
	switch {
	case asked != "" && slices.ContainsFunc(lines, hasPath):
		return nil
	case texts > 0 && texts == len(lines) && (asked == "" || isCalled(asked, "url")):
		layout.Path = "url" // for any objects among the strings
		return nil
	}

	t, paths := s.fieldsOf(lines...)
	switch chosen, err := s.choose(t, mayGrow); {
	case err == nil:
		if layout.Path, layout.Arrays = paths[chosen.index], nil; chosen.inArray {
			_, layout.Arrays = json.ParsePath(chosen.name)
		}
		s.adopt(layout, chosen, func(alone *sample, raw []byte) table { t, _ := alone.fieldsOf(raw); return t })
		return nil
	case asked != "" && s.Options.Format != format.Auto && !s.Whole: // with both flags, a rare field need not be in the sample
		return nil
	case errors.As(err, new(offer)) && !t.has(func(p *place) bool { return p.kind >= hosts && !p.inArray }):
		return hint.With(err, "%s; or, %s", hint.Of(err), asText)
	case errors.Is(err, rows.ErrUnsure), errors.As(err, new(offer)):
		return err
	case asked == "" && countURLs(s.Data) > 0:
		return hint.With(err, asText)
	default:
		return hint.With(err, "choose a field with --column, as in --column page.url or --column links.0")
	}
}
