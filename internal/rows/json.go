package rows

import (
	"bytes"
	"fmt"
	"strings"
	"unsafe"

	"github.com/tidwall/gjson"

	"github.com/urlsieve/urlsieve/internal/hint"
)

var errDeepJSON = hint.With(fmt.Errorf("JSON is nested more than %d deep", maxJSONDepth),
	"remove the line, or flatten it first")

// readJSON points s at the URL in a JSON line. The whole line is checked, since a cut or doubled
// line could hide a second URL.
func (c *Chunk) readJSON(s *span, row []byte) error {
	line := bytes.TrimPrefix(row, []byte(ByteOrderMark))
	if isTooDeep(line) {
		return errDeepJSON
	}
	if !gjson.ValidBytes(line) {
		s.fault = BadJSON
		return nil
	}
	// GetBytes would copy its result. The string does not outlive this call.
	value := gjson.Get(unsafe.String(unsafe.SliceData(line), len(line)), c.layout.path)
	if value.Type != gjson.String {
		s.fault = NoField
		return nil
	}
	if hasHalfSurrogate(value) {
		s.fault = Undecodable
		return nil
	}
	from := len(c.unescaped)
	c.unescaped = append(c.unescaped, value.Str...)
	c.setUnescaped(s, from)
	return nil
}

// hasHalfSurrogate reports whether unescaping made a replacement character that was not written.
func hasHalfSurrogate(value gjson.Result) bool {
	if len(value.Raw) == len(value.Str)+len(`""`) || !strings.Contains(value.Str, replacement) {
		return false
	}
	written := strings.Count(value.Raw, replacement) + strings.Count(strings.ToLower(value.Raw), `\ufffd`)
	return strings.Count(value.Str, replacement) > written
}

// isTooDeep guards gjson's validator, which recurses.
func isTooDeep(line []byte) bool {
	if len(line) <= maxJSONDepth || bytes.Count(line, []byte("{"))+bytes.Count(line, []byte("[")) <= maxJSONDepth {
		return false
	}
	depth, inString := 0, false
	for i := 0; i < len(line) && depth <= maxJSONDepth; i++ {
		switch c := line[i]; {
		case c == '"':
			inString = !inString
		case inString:
			if c == '\\' {
				i++
			}
		case c == '{' || c == '[':
			depth++
		case c == '}' || c == ']':
			depth--
		}
	}
	return depth > maxJSONDepth
}
