package output

import (
	"bytes"
	"strings"
)

// AppendCell appends text as a CSV cell, quoted if it must be.
func AppendCell(dst, text []byte, delimiter byte) []byte {
	if bytes.IndexByte(text, delimiter) < 0 && !bytes.ContainsAny(text, "\"\r\n") {
		return append(dst, text...)
	}
	dst = append(dst, '"')
	for _, c := range text {
		if c == '"' {
			dst = append(dst, '"')
		}
		dst = append(dst, c)
	}
	return append(dst, '"')
}

// AppendTextCell is AppendCell, with an apostrophe before text that a spreadsheet would take for a
// formula.
func AppendTextCell(dst, text []byte, delimiter byte) []byte {
	if start := bytes.TrimLeft(text, " "); len(start) > 0 && strings.IndexByte("=+-@\t\r", start[0]) >= 0 {
		text = append([]byte{'\''}, text...)
	}
	return AppendCell(dst, text, delimiter)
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
