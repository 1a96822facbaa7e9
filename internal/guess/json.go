package guess

import (
	"bytes"
	"errors"

	"github.com/urlsieve/urlsieve/internal/format"
	"github.com/urlsieve/urlsieve/internal/format/json"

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
	if s.Options.Format != format.Auto {
		return s.Options.Format == format.JSONL, nil
	}
	line := bytes.TrimSpace(lex.FirstLine(s.data[start:]))
	if isCommentedArray(bytes.TrimPrefix(s.Data, []byte(rows.ByteOrderMark))) {
		return false, hint.With(errors.New("has a comment or a code fence above a JSON array, which JSON does not allow"),
			"take that line out, or take each URL from the text with --format text")
	}
	if string(line) == "{" {
		return false, hint.With(errors.New("is one JSON document, not an array or JSON Lines"),
			"add --format json, and for an array inside it a path, as in --column 'results.#.url' --emit url")
	}
	if s.isNamed(format.JSONL) && line[0] != '"' {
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

func (s *sample) detectJSON(layout *rows.Layout, start int) error {
	layout.Kind = rows.Fields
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

func isCommentedArray(start []byte) bool {
	rest := start
	for bytes.HasPrefix(rest, []byte("//")) || bytes.HasPrefix(rest, []byte("#")) || bytes.HasPrefix(rest, []byte("```")) {
		rest = rest[len(lex.FirstLine(rest)):]
	}
	isArray, sure := json.Begins(rest)
	return len(rest) < len(start) && isArray && sure
}
