package guess

import (
	"bytes"
	"errors"

	"github.com/urlsieve/urlsieve/internal/hint"
	"github.com/urlsieve/urlsieve/internal/rows"
	"github.com/urlsieve/urlsieve/internal/rows/lex"
)

// jsonLines returns the sample's lines that are JSON objects or arrays, from index start on.
func (s *sample) jsonLines(start, most int) ([][]byte, error) {
	var lines [][]byte
	for seen := 0; start < len(s.data) && seen < most; seen++ {
		line := lex.FirstLine(s.data[start:])
		switch value := bytes.TrimSpace(line); {
		case len(value) == 0 || value[0] != '{' && value[0] != '[':
		case lex.IsTooDeep(value):
			return nil, s.errorAt(start, lex.ErrDeepJSON)
		case lex.IsJSON(value):
			lines = append(lines, value)
		}
		start += len(line)
	}
	return lines, nil
}

// isJSON reports whether the file is JSON Lines, and refuses a JSON document.
func (s *sample) isJSON(start int) (bool, error) {
	if s.Options.Format != rows.Auto {
		return s.Options.Format == rows.JSONL, nil
	}
	line := bytes.TrimSpace(lex.FirstLine(s.data[start:]))
	if string(line) == "{" {
		return false, hint.With(errors.New("is one JSON document, not an array or JSON Lines"),
			"add --format json, and for an array inside it a path, as in --column 'results.#.url' --emit url")
	}
	if s.hasExtension(".jsonl", ".ndjson") && line[0] != '"' {
		return true, nil
	}
	// A log may begin with a banner or, if it is read from its middle, with the rest of a line.
	const looked = 8
	lines, err := s.jsonLines(start, looked)
	if line[0] == '{' || line[len(line)-1] == '}' {
		return len(lines) > 0, err
	}
	objects := indexesOf(lines, func(line []byte) bool { return line[0] == '{' })
	return len(objects) > 0 && 2*len(objects) >= min(looked, lex.CountLineEnds(s.data[start:])), err
}

func (s *sample) detectJSON(layout *rows.Layout, start int, earlier *rows.Layout) error {
	layout.Format = rows.JSONL
	if earlier != nil {
		return nil
	}
	lines, err := s.jsonLines(start, sampleRows)
	if err != nil {
		return err
	}
	err = s.chooseField(layout, lines, s.mayGrow(lex.CountLineEnds(s.data)))
	if _, noField := errors.AsType[*rows.ColumnError](err); noField && len(lines) == 0 {
		return s.errorAt(start, hint.With(rows.BadJSON.Err(), "name the real format with --format; for a JSON array, that is --format json"))
	}
	return err
}
