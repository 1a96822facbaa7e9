package normalize

import (
	"errors"
	"unicode/utf8"
)

// A glob is a pattern for the names of parameters: decoded bytes in lower case, and wildcards.
// path.Match would not do, since brackets and slashes are ordinary in such names.
type glob []int16

const (
	anyText      = -1
	anyCharacter = -2
)

// parseGlobs decodes each pattern as a name is decoded, so that %2A is a plain asterisk.
func parseGlobs(patterns []string) ([]glob, error) {
	globs := make([]glob, len(patterns))
	for k, pattern := range patterns {
		if pattern == "" {
			return nil, errors.New("the name of a parameter to drop or keep is empty")
		}
		for text, i := []byte(pattern), 0; i < len(text); {
			c, next := decodeFormAt(text, i)
			switch text[i] {
			case '*':
				globs[k] = append(globs[k], anyText)
			case '?':
				globs[k] = append(globs[k], anyCharacter)
			default:
				globs[k] = append(globs[k], int16(lower(c)))
			}
			i = next
		}
	}
	return globs, nil
}

func matchesAny(globs []glob, name []byte) bool {
	for _, g := range globs {
		if g.matches(name) {
			return true
		}
	}
	return false
}

// matches reports whether name, decoded, fits g. After a mismatch only the last * takes more text,
// which is enough, and keeps the time linear in the name.
func (g glob) matches(name []byte) bool {
	at, afterStar, starEnd := 0, -1, 0
	for i := 0; i < len(name); {
		c, next := decodeFormAt(name, i)
		switch {
		case at < len(g) && g[at] == anyText:
			at++
			afterStar, starEnd = at, i
		case at < len(g) && g[at] == anyCharacter:
			at, i = at+1, characterEnd(name, i)
		case at < len(g) && g[at] == int16(lower(c)):
			at, i = at+1, next
		case afterStar >= 0:
			starEnd = characterEnd(name, starEnd)
			at, i = afterStar, starEnd
		default:
			return false
		}
	}
	for at < len(g) && g[at] == anyText {
		at++
	}
	return at == len(g)
}

// characterEnd returns the index after the character at name[i], whose bytes may be escaped.
func characterEnd(name []byte, i int) int {
	first, end := decodeAt(name, i)
	for size := 1; first >= utf8.RuneSelf && size < utf8.UTFMax && end < len(name); size++ {
		c, next := decodeAt(name, end)
		if utf8.RuneStart(c) {
			break
		}
		end = next
	}
	return end
}
