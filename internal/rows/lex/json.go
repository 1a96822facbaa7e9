package lex

import (
	"bytes"
	"fmt"

	"github.com/urlsieve/urlsieve/internal/hint"
	"github.com/urlsieve/urlsieve/internal/rows/jsonscan"
)

// MaxJSONDepth bounds the nesting of a row.
const MaxJSONDepth = jsonscan.MaxDepth

// ErrDeepJSON refuses a value for which IsTooDeep is true.
var ErrDeepJSON = hint.With(fmt.Errorf("JSON is nested more than %d deep", MaxJSONDepth),
	"remove the line, or flatten it first")

// IsTooDeep reports whether a line, valid or not, opens more than MaxJSONDepth brackets at once.
func IsTooDeep(line []byte) bool {
	if len(line) <= MaxJSONDepth || bytes.Count(line, []byte("{"))+bytes.Count(line, []byte("[")) <= MaxJSONDepth {
		return false
	}
	depth, inString := 0, false
	for i := 0; i < len(line) && depth <= MaxJSONDepth; i++ {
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
	return depth > MaxJSONDepth
}

// IsJSON reports whether a value that is not too deep is valid JSON, or would be but for the numbers NaN
// and Infinity, which Python writes.
func IsJSON(value []byte) bool {
	if jsonscan.IsSound(value) {
		return true
	}
	finite := bytes.ReplaceAll(bytes.ReplaceAll(value, []byte("NaN"), []byte("0")), []byte("Infinity"), []byte("0"))
	return len(finite) < len(value) && jsonscan.IsSound(finite)
}

// AppendJSONString appends text as a JSON string. Bytes that are not UTF-8 stay as they are.
func AppendJSONString(dst, text []byte) []byte {
	const hex = "0123456789abcdef"
	dst = append(dst, '"')
	for _, c := range text {
		switch {
		case c == '"' || c == '\\':
			dst = append(dst, '\\', c)
		case c < ' ':
			dst = append(dst, '\\', 'u', '0', '0', hex[c>>4], hex[c&15])
		default:
			dst = append(dst, c)
		}
	}
	return append(dst, '"')
}
