package robots

import (
	"bytes"
	"strconv"
	"strings"

	"github.com/urlsieve/urlsieve/fetch/internal/target"
	"github.com/urlsieve/urlsieve/internal/link"
)

var wildcard = []byte("*")

// Allows reports whether uri may be requested. The longest matching rule decides, and Allow wins a tie.
func (r Rules) Allows(uri string) bool {
	if len(r.Patterns) == 0 || uri == "/robots.txt" {
		return true
	}
	// A wildcard hides whether the rest of a pattern lies in the query, so both spellings count.
	written := link.RemoveDots(canonical(uri, false))
	path, escaped := []byte(written), []byte(escapeQuery(written))
	allowed, longest := true, 0
	for line := range bytes.Lines(r.Patterns) {
		allow, pattern := line[0] == '+', line[1:len(line)-1]
		if len(pattern) < longest || len(pattern) == longest && !allow {
			continue
		}
		if matches(pattern, path) || len(escaped) != len(path) && matches(pattern, escaped) {
			allowed, longest = allow, len(pattern)
		}
	}
	return allowed
}

// matches never backtracks: the leftmost place for each piece between stars is always the best.
func matches(pattern, path []byte) bool {
	pattern, anchored := bytes.CutSuffix(pattern, []byte("$"))
	piece, pattern, more := bytes.Cut(pattern, wildcard)
	path, ok := bytes.CutPrefix(path, piece)
	for ok && more {
		piece, pattern, more = bytes.Cut(pattern, wildcard)
		if anchored && !more {
			return bytes.HasSuffix(path, piece)
		}
		_, path, ok = bytes.Cut(path, piece)
	}
	return ok && (!anchored || len(path) == 0)
}

// canonical spells a path or pattern so that equal ones compare equal (section 2.2.2). Only a
// character that can part a URL differs from its escape. A literal * or $ is escaped, which leaves
// the raw ones to mean wildcard and end.
func canonical(s string, isPattern bool) string {
	out := make([]byte, 0, len(s))
	for i := 0; i < len(s); i++ {
		c, escaped := s[i], target.IsEscape(s[i:])
		if escaped {
			value, _ := strconv.ParseUint(s[i+1:i+3], 16, 8)
			c = byte(value)
			i += 2
		}
		plain := target.IsLetter(c) || target.IsDigit(c) || strings.IndexByte("-._~:@!'(),", c) >= 0
		delimiter := strings.IndexByte("/?&=;+", c) >= 0 || c == '*' && isPattern
		if plain || delimiter && !escaped {
			out = append(out, c)
		} else {
			out = target.AppendEscape(out, c)
		}
	}
	return string(out)
}

// escapeQuery escapes / and ? within a query, where they part nothing.
func escapeQuery(s string) string {
	path, query, _ := strings.Cut(s, "?")
	if !strings.ContainsAny(query, "/?") {
		return s
	}
	return path + "?" + strings.ReplaceAll(strings.ReplaceAll(query, "/", "%2F"), "?", "%3F")
}
