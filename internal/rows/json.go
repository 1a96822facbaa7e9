package rows

import (
	"bytes"
	"strings"
	"unsafe"

	"github.com/tidwall/gjson"

	"github.com/urlsieve/urlsieve/internal/rows/lex"
)

// readJSON points s at the URL in a JSON line. The whole line is checked, since a cut or doubled
// line could hide a second URL.
func (c *Chunk) readJSON(s *span, row []byte) error {
	line := bytes.TrimPrefix(row, []byte(ByteOrderMark))
	switch {
	case c.layout.Decoded:
	case lex.IsTooDeep(line):
		return lex.ErrDeepJSON
	case !lex.IsJSON(line):
		s.fault = BadJSON
		return nil
	}
	url, fault := urlText(c.layout.urlValue(line))
	if s.fault = fault; fault == 0 {
		from := len(c.unescaped)
		c.unescaped = append(c.unescaped, url...)
		c.setUnescaped(s, from)
	}
	return nil
}

// Itself is the path of a whole JSON row.
const Itself = "@this"

// JSONValue returns the value at a path in gjson's syntax, with its Index in row. Unlike
// gjson.GetBytes it copies nothing, so the result is valid only as long as row is.
func JSONValue(row []byte, path string) gjson.Result {
	text := unsafe.String(unsafe.SliceData(row), len(row))
	if path != Itself {
		return gjson.Get(text, path)
	}
	trimmed := strings.TrimLeft(text, ByteOrderMark+jsonBlanks)
	value := gjson.Parse(strings.TrimRight(trimmed, jsonBlanks))
	value.Index = len(text) - len(trimmed)
	return value
}

const jsonBlanks = " \t\r\n"

// urlValue finds the URL in a valid row. An element of a JSON document may be a bare string.
func (l *Layout) urlValue(row []byte) gjson.Result {
	if l.Decoded && bytes.HasSuffix(bytes.TrimRight(row, jsonBlanks), []byte(`"`)) {
		return JSONValue(row, Itself)
	}
	return JSONValue(row, l.Path)
}

func urlText(value gjson.Result) (string, Fault) {
	switch {
	case value.Type != gjson.String:
		return "", NoField
	case hasHalfSurrogate(value):
		return "", Undecodable
	}
	return value.Str, 0
}

// hasHalfSurrogate reports whether unescaping made a replacement character that was not written.
func hasHalfSurrogate(value gjson.Result) bool {
	if len(value.Raw) == len(value.Str)+len(`""`) || !strings.Contains(value.Str, replacement) {
		return false
	}
	written := strings.Count(value.Raw, replacement) + strings.Count(strings.ToLower(value.Raw), `\ufffd`)
	return strings.Count(value.Str, replacement) > written
}
