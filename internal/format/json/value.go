package json

import (
	"github.com/urlsieve/urlsieve/internal/rows/jsonscan"
	"github.com/urlsieve/urlsieve/internal/rows/lex"
)

// A valueScan follows one JSON value through the pieces that it arrives in.
type valueScan struct {
	depth    int
	lines    int64 // line feeds passed
	inString bool
	escaped  bool
}

// marks are the bytes that can end a string or a value, or change its depth.
var marks = [256]bool{'"': true, '\\': true, '\n': true, '{': true, '}': true, '[': true, ']': true, ',': true}

// advance returns how much of data belongs to the value, and whether it ends there. It ends early
// where it is too deep, or where a string runs over the end of a line.
func (v *valueScan) advance(data []byte) (size int, ended bool) {
	for i := 0; i < len(data); i++ {
		if v.escaped {
			v.escaped = false
			continue
		}
		if v.inString {
			i = min(jsonscan.PlainEnd(data, i), len(data)-1)
		}
		for !marks[data[i]] {
			if i++; i == len(data) {
				return i, false
			}
		}
		switch c := data[i]; {
		case c == '"':
			if v.inString = !v.inString; !v.inString && v.depth == 0 {
				return i + 1, true
			}
		case v.inString:
			if v.escaped = c == '\\'; c == '\n' {
				return i, true
			}
		case c == '{' || c == '[':
			if v.depth++; v.depth > lex.MaxJSONDepth {
				return i, true
			}
		case v.depth == 0: // behind a number or a word
			return i, true
		case c == '}' || c == ']':
			if v.depth--; v.depth == 0 {
				return i + 1, true
			}
		case c == '\n':
			v.lines++
		}
	}
	return len(data), false
}
