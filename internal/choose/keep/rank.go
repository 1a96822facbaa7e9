package keep

import (
	"bytes"
	"encoding/binary"
)

// A Kind is what a cell holds. Of two kinds the later one wins, under Max and under Min.
type Kind uint8

// The kinds.
const (
	Empty Kind = iota // or a word for nothing, such as NULL
	Text
	Date
	Number
)

// AppendRank appends the form in which a cell is compared. That of an Empty cell is empty. Any other
// is its Kind and then bytes that sort as the cells do. Numbers keep all their digits, since ids and
// times in nanoseconds have more than a float holds.
func AppendRank(dst, cell []byte) ([]byte, Kind) {
	cell = bytes.TrimSpace(cell)
	if n, ok := parseNumber(cell); ok {
		return n.appendSortable(append(dst, byte(Number))), Number
	}
	if t, ok := parseInstant(cell); ok {
		return t.appendSortable(append(dst, byte(Date))), Date
	}
	kind := Text
	switch {
	case meansNothing(cell):
		return dst, Empty
	case beginsWithMonth(cell):
		kind = Date
	}
	return append(append(dst, byte(kind)), cell...), kind
}

// meansNothing knows what databases, spreadsheets and languages write for a missing value.
func meansNothing(cell []byte) bool {
	var lower [len("undefined")]byte
	if len(cell) > len(lower) {
		return bytes.HasPrefix(cell, []byte("0000-00-00"))
	}
	for i, c := range cell {
		if lower[i] = c; 'A' <= c && c <= 'Z' {
			lower[i] += 'a' - 'A'
		}
	}
	switch string(lower[:len(cell)]) {
	case "", "-", "--", "?", `\n`, "null", "(null)", "<null>", "nil", "<nil>", "none", "undefined", "missing", "unknown",
		"n/a", "na", "<na>", "nan", "-nan", "nat", "#n/a", "#na", "#null!", "#value!", "#ref!", "#div/0!", "#num!", "#name?":
		return true
	}
	return false
}

// beats reports whether the rank a wins against the rank b of an earlier row.
func (r Rule) beats(a, b []byte) bool {
	switch {
	case len(a) == 0 || len(b) == 0:
		return len(a) > 0
	case a[0] != b[0]:
		return a[0] > b[0]
	case r == Max:
		return bytes.Compare(a, b) > 0
	}
	return bytes.Compare(a, b) < 0
}

// A decimal is whole.fraction times ten to the exponent.
type decimal struct {
	negative        bool
	whole, fraction []byte
	exponent        int
}

// maxExponentDigits keeps an exponent within 32 bits, with the length of the longest cell added.
const maxExponentDigits = 9

func cutSign(text []byte) (negative bool, rest []byte) {
	if len(text) > 0 && (text[0] == '-' || text[0] == '+') {
		return text[0] == '-', text[1:]
	}
	return false, text
}

func cutDigits(text []byte) (digits, rest []byte) {
	n := 0
	for n < len(text) && text[n]-'0' <= 9 {
		n++
	}
	return text[:n], text[n:]
}

// parseNumber also takes a percentage.
func parseNumber(text []byte) (decimal, bool) {
	digits, isPercentage := bytes.CutSuffix(text, []byte("%"))
	if !isPercentage {
		return parseDecimal(text)
	}
	n, ok := parseDecimal(bytes.TrimSpace(digits))
	n.exponent -= 2
	return n, ok
}

func parseDecimal(text []byte) (n decimal, ok bool) {
	n.negative, text = cutSign(text)
	if n.whole, text = cutDigits(text); len(text) > 0 && text[0] == '.' {
		n.fraction, text = cutDigits(text[1:])
	}
	if len(n.whole)+len(n.fraction) == 0 {
		return n, false
	}
	if len(text) == 0 || text[0]|0x20 != 'e' {
		return n, len(text) == 0
	}
	negative, text := cutSign(text[1:])
	digits, text := cutDigits(text)
	if len(text) > 0 || len(digits) == 0 || len(digits) > maxExponentDigits {
		return n, false
	}
	for _, digit := range digits {
		n.exponent = n.exponent*10 + int(digit-'0')
	}
	if negative {
		n.exponent = -n.exponent
	}
	return n, true
}

// appendSortable appends the sign, the power of ten, and the digits from the first to the last that
// is not zero. All after the sign of a negative number is inverted, and ends in a high byte.
func (n decimal) appendSortable(dst []byte) []byte {
	const negative, zero, positive = 0, 1, 2
	whole, fraction := bytes.TrimLeft(n.whole, "0"), bytes.TrimRight(n.fraction, "0")
	power := n.exponent + len(whole)
	if len(whole) == 0 {
		digits := bytes.TrimLeft(fraction, "0")
		if len(digits) == 0 {
			return append(dst, zero)
		}
		power, fraction = power-(len(fraction)-len(digits)), digits
	} else if len(fraction) == 0 {
		whole = bytes.TrimRight(whole, "0")
	}
	start := len(dst)
	dst = binary.BigEndian.AppendUint32(append(dst, positive), uint32(power)^1<<31)
	dst = append(append(dst, whole...), fraction...)
	if !n.negative {
		return dst
	}
	for i := start; i < len(dst); i++ {
		dst[i] = ^dst[i]
	}
	dst[start] = negative
	return append(dst, 0xff)
}
