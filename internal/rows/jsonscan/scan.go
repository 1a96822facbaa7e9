// Package jsonscan checks a JSON value, finds its end and locates the values at some paths, all in one
// pass that skips strings by vectors or by words. It allocates nothing.
//
// It takes RFC 8259, and the numbers NaN, Infinity and -Infinity, which Python writes. It does not ask
// that strings be UTF-8.
package jsonscan

import (
	"encoding/binary"
	"math/bits"
	"slices"
)

// MaxDepth is the deepest nesting that a scan follows.
const MaxDepth = 256

// A Value is where a value is written. It is zero for a path that leads to none. Where a name comes
// twice, it is the first that the path fits.
type Value struct {
	Start, End uint32
	Escaped    bool // it is a string that holds a backslash
}

// In returns the value as it is written in the data that was scanned.
func (v Value) In(data []byte) []byte { return data[v.Start:v.End] }

// Moved returns the value as it lies in data that has so many more bytes in front.
func (v Value) Moved(by int) Value {
	if v.End != 0 {
		v.Start, v.End = v.Start+uint32(by), v.End+uint32(by)
	}
	return v
}

// IsString reports whether the value is a string.
func (v Value) IsString(data []byte) bool { return v.End != 0 && data[v.Start] == '"' }

// AppendText appends a string's text, or any other value as it is written. A null gives nothing.
func (v Value) AppendText(dst, data []byte) []byte {
	switch raw := v.In(data); {
	case len(raw) == 0 || raw[0] == 'n':
		return dst
	case raw[0] != '"':
		return append(dst, raw...)
	case !v.Escaped:
		return append(dst, raw[1:len(raw)-1]...)
	default:
		dst, _ = AppendUnescaped(dst, raw[1:len(raw)-1])
		return dst
	}
}

// The sets of blanks, with a bit for each byte.
const (
	lineBlanks = 1<<' ' | 1<<'\t'
	allBlanks  = lineBlanks | 1<<'\n' | 1<<'\r'
)

// Line scans the line that begins at data[from], and returns the index of its CR or LF. It is false unless
// the line has an ending and holds one sound value. found takes a Value for each path.
func (p *Paths) Line(data []byte, from int, found []Value) (end int, ok bool) {
	_, end = p.scan(data, from, found, lineBlanks, false)
	return end, has(data, end, '\n') || has(data, end, '\r')
}

// First scans the value that data begins with, blanks aside, and returns the index after it. It is
// false if the value is damaged, too deep or cut off. A number that ends with data counts as whole.
func (p *Paths) First(data []byte, found []Value) (end int, ok bool) {
	end, _ = p.scan(data, 0, found, allBlanks, false)
	return end, end != stopped
}

// Find is First for a value that needs no check, so it reads no further than it must. It reports false
// if it met damage before it had found all.
func (p *Paths) Find(data []byte, found []Value) bool {
	end, _ := p.scan(data, 0, found, allBlanks, true)
	return end != stopped || !slices.Contains(found, Value{})
}

// IsSound reports whether data is one value, with nothing but blanks around it.
func IsSound(data []byte) bool {
	_, end := None.scan(data, 0, nil, allBlanks, false)
	return end == len(data)
}

func (p *Paths) scan(data []byte, from int, found []Value, blanks uint64, hasty bool) (end, afterBlanks int) {
	for i := 0; i < len(found); i++ { // for so few, clear is slower
		found[i] = Value{}
	}
	var s scan // a literal would be built aside and copied, which stalls the processor
	s.data, s.levels, s.found, s.missing, s.blanks, s.hasty = data, p.levels, found, p.all, blanks, hasty
	end = s.value(s.afterBlanks(from), p.all, 0)
	return end, s.afterBlanks(end)
}

// A scan's methods take the index at which something begins, and return the one after it, or stopped.
type scan struct {
	data    []byte
	levels  []level
	found   []Value
	missing pathSet
	blanks  uint64
	hasty   bool // it stops once nothing is missing
}

const stopped = -1

// has is false for stopped, and past the end.
func has(data []byte, at int, c byte) bool { return uint(at) < uint(len(data)) && data[at] == c }

// byteAt returns 0, which JSON has nowhere, for stopped and past the end.
func byteAt(data []byte, at int) byte {
	if uint(at) < uint(len(data)) {
		return data[at]
	}
	return 0
}

func (s *scan) afterBlanks(at int) int {
	for data := s.data; uint(at) < uint(len(data)) && data[at] <= ' ' && s.blanks>>(data[at]&63)&1 != 0; {
		at++
	}
	return at
}

// value is given the paths that lead to it or into it.
func (s *scan) value(at int, paths pathSet, depth int) (end int) {
	var ending pathSet
	if paths != 0 {
		ending = paths & s.levels[depth].ending
	}
	escaped := false
	switch c := byteAt(s.data, at); {
	case c == '"':
		end, escaped = afterString(s.data, at+1)
	case c-'0' <= 9:
		end = afterNumber(s.data, at)
	case c == '{' && depth < MaxDepth:
		end = s.object(at, paths&^ending, depth)
	case c == '[' && depth < MaxDepth:
		end = s.array(at, paths&^ending, depth)
	case c == '-' && byteAt(s.data, at+1)-'0' <= 9:
		end = afterNumber(s.data, at+1)
	default:
		end = afterWord(s.data[at:], at)
	}
	if ending == 0 || end == stopped {
		return end
	}
	for s.missing &^= ending; ending != 0; ending = ending.rest() {
		s.found[ending.first()] = Value{uint32(at), uint32(end), escaped}
	}
	if s.hasty && s.missing == 0 {
		return stopped
	}
	return end
}

func (s *scan) object(at int, paths pathSet, depth int) int {
	if at = s.afterBlanks(at + 1); has(s.data, at, '}') {
		return at + 1
	}
	for data := s.data; has(data, at, '"'); {
		end, escaped := shortRunEnd(data, at+1), false
		if has(data, end, '"') {
			end++
		} else {
			end, escaped = afterString(data, end)
		}
		colon := s.afterBlanks(end)
		if !has(data, colon, ':') {
			break
		}
		inner := paths & s.missing
		switch {
		case inner == 0:
		case escaped:
			inner &= s.levels[depth].byEscapedName(data[at+1 : end-1])
		default:
			inner &= s.levels[depth].byName(data[at+1 : end-1])
		}
		at = s.afterBlanks(s.value(s.afterBlanks(colon+1), inner, depth+1))
		if has(data, at, '}') {
			return at + 1
		} else if !has(data, at, ',') {
			break
		}
		at = s.afterBlanks(at + 1)
	}
	return stopped
}

func (s *scan) array(at int, paths pathSet, depth int) int {
	if at = s.afterBlanks(at + 1); has(s.data, at, ']') {
		return at + 1
	}
	for index := 0; ; index++ {
		inner := paths & s.missing
		if inner != 0 {
			inner &= s.levels[depth].byIndex(index)
		}
		at = s.afterBlanks(s.value(at, inner, depth+1))
		if has(s.data, at, ']') {
			return at + 1
		} else if !has(s.data, at, ',') {
			return stopped
		}
		at = s.afterBlanks(at + 1)
	}
}

// afterWord is given the data from at on.
func afterWord(rest []byte, at int) int {
	for _, word := range words {
		if len(rest) >= len(word) && rest[0] == word[0] && string(rest[:len(word)]) == word {
			return at + len(word)
		}
	}
	return stopped
}

var words = []string{"null", "true", "false", "NaN", "Infinity", "-Infinity"}

// afterNumber begins at a digit.
func afterNumber(data []byte, at int) int {
	if data[at] == '0' {
		at++
	} else {
		at = afterDigits(data, at)
	}
	if has(data, at, '.') {
		at = afterDigits(data, at+1)
	}
	if byteAt(data, at)|0x20 == 'e' {
		if sign := byteAt(data, at+1); sign == '+' || sign == '-' {
			at++
		}
		at = afterDigits(data, at+1)
	}
	return at
}

// afterDigits wants at least one.
func afterDigits(data []byte, from int) int {
	at := from
	for ; at+8 <= len(data); at += 8 {
		word := binary.LittleEndian.Uint64(data[at:]) ^ lowBits*'0'
		if others := (word + lowBits*(0x80-10) | word) & highBits; others != 0 {
			at += bits.TrailingZeros64(others) / 8
			break
		}
	}
	for at < len(data) && data[at]-'0' <= 9 {
		at++
	}
	if at == from {
		return stopped
	}
	return at
}
