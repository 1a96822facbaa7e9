package rows

import (
	"encoding/binary"
	"math/bits"

	"github.com/urlsieve/urlsieve/internal/rows/lex"
)

// markWindow is how many bytes are searched for marks at a time.
const markWindow = 1024

// appendMarks appends the indexes in window of the line ends and of the bytes a and b. It looks at
// eight bytes at a time.
func appendMarks(marks []uint16, window []byte, a, b byte) []uint16 {
	const ones, low7 = 0x0101010101010101, 0x7f7f7f7f7f7f7f7f
	nonZero := func(x uint64) uint64 { return x&low7 + low7 | x }
	allA, allB := ones*uint64(a), ones*uint64(b)
	from := 0
	for ; from+8 <= len(window); from += 8 {
		word := binary.LittleEndian.Uint64(window[from:])
		others := nonZero(word^allA) & nonZero(word^allB) & nonZero(word^ones*'\n') & nonZero(word^ones*'\r')
		for found := ^(others | low7); found != 0; found &= found - 1 {
			marks = append(marks, uint16(from+bits.TrailingZeros64(found)/8))
		}
	}
	for ; from < len(window); from++ {
		if c := window[from]; c == a || c == b || lex.IsLineEnd(c) {
			marks = append(marks, uint16(from))
		}
	}
	return marks
}

// isLongASCII reports whether text has 32 bytes or more, all ASCII. On a URL it is several times faster than
// utf8.Valid, whose branches depend on the length.
func isLongASCII(text []byte) bool {
	const block = 32
	var all uint64
	for at := 0; at < len(text) && len(text) >= block; at += block {
		b := (*[block]byte)(text[min(at, len(text)-block):])
		all |= binary.LittleEndian.Uint64(b[:]) | binary.LittleEndian.Uint64(b[8:]) | binary.LittleEndian.Uint64(b[16:]) | binary.LittleEndian.Uint64(b[24:])
	}
	return len(text) >= block && all&0x8080808080808080 == 0
}
