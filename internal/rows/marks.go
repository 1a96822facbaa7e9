package rows

import (
	"encoding/binary"
	"math/bits"
)

// markWindow is how many bytes are searched for marks at a time. Its marks fit the first-level cache.
const markWindow = 4096

// A markBuffer holds the marks of one window, and the slack that the vector code may write past them.
type markBuffer [markWindow + 64]uint16

// find returns the indexes in window of the line ends and of the bytes a and b. The result is valid
// until the next call.
func (m *markBuffer) find(window []byte, a, b byte) []uint16 {
	done, count := findMarksVector(m, window, a, b)
	return appendMarks(m[:count], window, done, a, b)
}

// appendMarks is the portable search, over window[from:], eight bytes at a time.
func appendMarks(marks []uint16, window []byte, from int, a, b byte) []uint16 {
	const ones, low7 = 0x0101010101010101, 0x7f7f7f7f7f7f7f7f
	nonZero := func(x uint64) uint64 { return x&low7 + low7 | x }
	allA, allB := ones*uint64(a), ones*uint64(b)
	for ; from+8 <= len(window); from += 8 {
		word := binary.LittleEndian.Uint64(window[from:])
		others := nonZero(word^allA) & nonZero(word^allB) & nonZero(word^ones*'\n') & nonZero(word^ones*'\r')
		for found := ^(others | low7); found != 0; found &= found - 1 {
			marks = append(marks, uint16(from+bits.TrailingZeros64(found)/8))
		}
	}
	for ; from < len(window); from++ {
		if c := window[from]; c == a || c == b || isLineEnd(c) {
			marks = append(marks, uint16(from))
		}
	}
	return marks
}
