package normalize

import (
	"encoding/binary"
	"math/bits"
)

// Most URLs are their own key already, and the rest differ from it in a few bytes. The scanners
// here skip over bytes that need no thought, a word at a time; scan_amd64.s has their vector twins.
//
// A name byte is one of a-z 0-9 - and dot. A plain byte is one that stands for itself in a path,
// a query and a fragment: a letter, a digit or one of & ( ) * + , - . / ; = @ _ ~ but not a dot
// after a slash, which may begin a dot segment. The colon is left out, since it may belong to a
// second URL: text without one is then spared the search for it.

// nameWindow is how far a scan looks for the end of a name.
const nameWindow = 32

// webSchemeSize returns the size of the "http://" or "https://" that a URL begins with, or 0.
func webSchemeSize(value []byte) int {
	const (
		http  = 'h' | 't'<<8 | 't'<<16 | 'p'<<24 | ':'<<32 | '/'<<40 | '/'<<48
		https = 'h' | 't'<<8 | 't'<<16 | 'p'<<24 | 's'<<32 | ':'<<40 | '/'<<48 | '/'<<56
	)
	if len(value) < len("http://a.b/") {
		return 0
	}
	// Arithmetic stands in for a branch on the scheme, which would often be mispredicted.
	head := binary.LittleEndian.Uint64(value)
	secure := head >> 32 & 1
	if want := http ^ (http^https)&-secure; (head^want)<<(8-8*secure) != 0 {
		return 0
	}
	return len("http://") + int(secure)
}

// copyByWords measures how much of value is as a key would have it. If value begins with a web scheme,
// a name and a slash, it copies all of it to room, which is at least as long, and returns where the
// host and the path begin and where plain bytes end. If not, path is 0.
func copyByWords(room, value []byte) (host, path, plain int) {
	if host = webSchemeSize(value); host == 0 {
		return 0, 0, 0
	}
	path, plain = scanWords(value, host)
	if path == host || path == len(value) || value[path] != '/' || plain < path {
		return 0, 0, 0
	}
	copy(room, value)
	return host, path, plain
}

// mayEndOddly reports whether a name with this last byte may be an address, or end in a dot.
func mayEndOddly(last byte) bool { return last <= 'f' || last == 'x' }

// plainEnd returns the index of the first byte from s[from] on that is not plain, or len(s).
func plainEnd(s []byte, from int) int {
	_, plain := scan(s, from)
	return plain
}

const (
	lowBits  = 0x0101010101010101
	highBits = 0x8080808080808080
)

// scanWords returns where name bytes and plain bytes end, from s[from] on; from is at least 1. A
// name is cut off after nameWindow bytes.
func scanWords(s []byte, from int) (name, plain int) {
	for name = from; name < from+nameWindow; name += 8 {
		if others := ^nameBytes(wordAt(s, name)) & highBits; others != 0 {
			name += firstMarked(others)
			break
		}
	}
	before := uint64(s[from-1])
	for plain = from; ; plain += 8 {
		word := wordAt(s, plain)
		dots := equalBytes(word, '.') & equalBytes(word<<8|before, '/')
		if others := (^plainBytes(word) | dots) & highBits; others != 0 {
			return name, plain + firstMarked(others)
		}
		before = word >> 56
	}
}

// caseBits lower-cases capitals, and is already set in every name byte.
const caseBits = lowBits * 0x20

// foldedNameEnd returns where the name bytes and capitals that begin s end.
func foldedNameEnd(s []byte) int {
	for i := 0; ; i += 8 {
		word := wordAt(s, i)
		if others := ^nameBytes(word|word>>1&caseBits) & highBits; others != 0 {
			return i + firstMarked(others)
		}
	}
}

// appendFoldedName appends name, which holds only name bytes and capitals, in lower case.
func appendFoldedName(dst, name []byte) []byte {
	end := len(dst) + len(name)
	for i := 0; i < len(name); i += 8 {
		dst = binary.LittleEndian.AppendUint64(dst, wordAt(name, i)|caseBits)
	}
	return dst[:end]
}

const blockSize = 64

// positionsByWords sets bit i of its result if block[i] is c.
func positionsByWords(block *[blockSize]byte, c byte) (found uint64) {
	const gather = 0x0002040810204081 // a product with it has the high bits of all bytes in its top byte
	for i := 0; i < blockSize; i += 8 {
		marks := equalBytes(binary.LittleEndian.Uint64(block[i:]), c) & highBits
		found |= marks * gather >> 56 << i
	}
	return found
}

// wordAt returns the eight bytes from s[i] on, the first one lowest, with zeros past the end.
func wordAt(s []byte, i int) uint64 {
	if i+8 <= len(s) {
		return binary.LittleEndian.Uint64(s[i:])
	}
	return lastWord(s, len(s)-i)
}

func lastWord(s []byte, size int) (word uint64) {
	if len(s) >= 8 {
		return binary.LittleEndian.Uint64(s[len(s)-8:]) >> (64 - 8*uint(size))
	}
	for i, c := range s[len(s)-size:] {
		word |= uint64(c) << (8 * i)
	}
	return word
}

// The functions below mark a byte of a word by its high bit, and leave noise in its other bits.

// firstMarked returns the index of the first byte that is not zero, or 8.
func firstMarked(marks uint64) int { return bits.TrailingZeros64(marks) / 8 }

// between marks the bytes from first to last, in a word whose high bits are clear.
func between(word uint64, first, last byte) uint64 {
	return (word + lowBits*uint64(0x80-first)) ^ (word + lowBits*uint64(0x7f-last))
}

func equalBytes(word uint64, c byte) uint64 { return between(word&^highBits, c, c) &^ word }

func nameBytes(word uint64) uint64 {
	low := word &^ highBits
	return (between(low, 'a', 'z') | between(low, '0', '9') | between(low, '-', '.')) &^ word
}

func plainBytes(word uint64) uint64 {
	low := word &^ highBits
	return (between(low, 'a', 'z') | between(low, '@', 'Z') | between(low, '(', '9') | between(low, ';', ';') |
		between(low, '&', '&') | between(low, '=', '=') | between(low, '_', '_') | between(low, '~', '~')) &^ word
}

// hasControl reports whether s holds a byte below the space.
func hasControl(s []byte) bool {
	if len(s) < 8 {
		var marks uint
		for _, c := range s {
			marks |= uint(c) - ' '
		}
		return marks > 255
	}
	last := binary.LittleEndian.Uint64(s[len(s)-8:])
	marks := (last - lowBits*' ') &^ last
	for ; len(s) > 8; s = s[8:] {
		word := binary.LittleEndian.Uint64(s)
		marks |= (word - lowBits*' ') &^ word
	}
	return marks&highBits != 0
}
