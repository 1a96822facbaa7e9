package jsonscan

import (
	"bytes"
	"encoding/binary"
	"math/bits"
	"unicode/utf16"
	"unicode/utf8"
)

// A plain byte stands for itself in a string: it is no quote, no backslash and not below the space.

const (
	lowBits  = 0x0101010101010101
	highBits = 0x8080808080808080
)

// notPlain sets the high bit of the first byte of word that is not plain, and of none before it.
func notPlain(word uint64) uint64 {
	// Flipping this bit puts the quote right after the bytes that are below the space.
	return ((word ^ lowBits*0x02 - lowBits*0x21) | (word ^ lowBits*'\\' - lowBits)) &^ word & highBits
}

// plainEndByWords is PlainEnd on any processor.
func plainEndByWords(data []byte, at int) int {
	for ; at+8 <= len(data); at += 8 {
		if marks := notPlain(binary.LittleEndian.Uint64(data[at:])); marks != 0 {
			return at + bits.TrailingZeros64(marks)/8
		}
	}
	for at < len(data) && data[at] >= ' ' && data[at] != '"' && data[at] != '\\' {
		at++
	}
	return at
}

// shortRunEnd passes over at most eight plain bytes. Most names, and many gaps between escapes, are too
// short to be worth a call.
func shortRunEnd(data []byte, at int) int {
	if at+8 > len(data) {
		return at
	}
	return at + bits.TrailingZeros64(notPlain(binary.LittleEndian.Uint64(data[at:at+8])))>>3
}

// afterString begins inside a string, before any escape.
func afterString(data []byte, at int) (end int, escaped bool) {
	for {
		if at = shortRunEnd(data, at); !has(data, at, '"') && !has(data, at, '\\') {
			at = PlainEnd(data, at)
		}
		if has(data, at, '"') {
			return at + 1, escaped
		} else if !has(data, at, '\\') {
			return stopped, false
		}
		for escaped = true; has(data, at, '\\'); {
			switch c := byteAt(data, at+1); {
			case unescaped[c] != 0:
				at += len(`\n`)
			case c == 'u' && codeOf(data[at+2:]) >= 0:
				at += len(`\u0000`)
			default:
				return stopped, false
			}
		}
	}
}

// unescaped has the byte that each short escape stands for.
var unescaped = [256]byte{'"': '"', '\\': '\\', '/': '/', 'b': '\b', 'f': '\f', 'n': '\n', 'r': '\r', 't': '\t'}

// hexValues has -1 for a byte that is no digit.
var hexValues = func() (values [256]int8) {
	for c := range values {
		values[c] = -1
	}
	for value := range int8(16) {
		values["0123456789abcdef"[value]], values["0123456789ABCDEF"[value]] = value, value
	}
	return values
}()

// codeOf reads the four hexadecimal digits that text begins with. It is negative if there are none.
func codeOf(text []byte) rune {
	if len(text) < 4 {
		return -1
	}
	return rune(hexValues[text[0]])<<12 | rune(hexValues[text[1]])<<8 | rune(hexValues[text[2]])<<4 | rune(hexValues[text[3]])
}

// AppendUnescaped appends the text of a sound string, which is given without its quotes. Half a
// surrogate pair becomes U+FFFD, and makes whole false.
func AppendUnescaped(dst, written []byte) (text []byte, whole bool) {
	for whole = true; ; {
		at := bytes.IndexByte(written, '\\')
		if at < 0 {
			return append(dst, written...), whole
		}
		r, size := firstEscape(written[at:])
		whole = whole && !utf16.IsSurrogate(r)
		dst, written = utf8.AppendRune(append(dst, written[:at]...), r), written[at+size:]
	}
}

// firstEscape reads the sound escape that text begins with, or the two of a surrogate pair.
func firstEscape(text []byte) (r rune, size int) {
	const one = len(`\u0000`)
	if text[1] != 'u' {
		return rune(unescaped[text[1]]), len(`\n`)
	}
	r = codeOf(text[2:])
	if utf16.IsSurrogate(r) && bytes.HasPrefix(text[one:], []byte(`\u`)) {
		if pair := utf16.DecodeRune(r, codeOf(text[one+2:])); pair != utf8.RuneError {
			return pair, 2 * one
		}
	}
	return r, one
}

// byEscapedName is byName for a name that has escapes. It allocates only for one that is very long.
func (l *level) byEscapedName(written []byte) pathSet {
	var room [256]byte
	name, _ := AppendUnescaped(room[:0], written)
	return l.byName(name)
}
