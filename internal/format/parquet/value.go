package parquet

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"math"
	"math/big"
	"slices"
	"strconv"
	"time"
	"unicode/utf8"

	"github.com/parquet-go/parquet-go/format"

	"github.com/urlsieve/urlsieve/internal/rows/lex"
)

// utcSuffix is written for Z, since it makes times with and without a fraction sort as text.
const utcSuffix = "+00:00"

// appendText appends a value of this leaf as a CSV cell would hold it, unquoted.
func (n *node) appendText(dst, value []byte) []byte {
	switch n.kind {
	case text, jsonText:
		return append(dst, value...)
	case boolean:
		return strconv.AppendBool(dst, value[0] != 0)
	case signed:
		return strconv.AppendInt(dst, integer(value), 10)
	case unsigned:
		return strconv.AppendUint(dst, uint64(integer(value))&(1<<(8*len(value))-1), 10)
	case float:
		return appendFloat(dst, value)
	case decimal:
		return n.appendDecimal(dst, value)
	case date:
		return time.Unix(integer(value)*secondsADay, 0).UTC().AppendFormat(dst, time.DateOnly)
	case timeOfDay, timestamp:
		return n.appendTime(dst, value)
	case uuid:
		return fmt.Appendf(dst, "%x-%x-%x-%x-%x", value[:4], value[4:6], value[6:8], value[8:10], value[10:])
	case interval:
		months, days, ms := binary.LittleEndian.Uint32(value), binary.LittleEndian.Uint32(value[4:]), binary.LittleEndian.Uint32(value[8:])
		return fmt.Appendf(dst, "P%dM%dDT%d.%03dS", months, days, ms/1000, ms%1000)
	}
	return appendBlob(dst, value)
}

// appendJSON appends a value of this leaf as JSON.
func (n *node) appendJSON(dst, value []byte) []byte {
	start := len(dst)
	switch n.kind {
	case text:
		return lex.AppendJSONString(dst, value)
	case jsonText:
		if out := bytes.NewBuffer(dst); utf8.Valid(value) && json.Compact(out, value) == nil {
			return out.Bytes()
		}
	case boolean, signed, unsigned:
		return n.appendText(dst, value)
	case float, decimal:
		if dst = n.appendText(dst, value); len(value) <= maxDecimalSize && dst[len(dst)-1] <= '9' { // not NaN or Infinity
			return dst
		}
	}
	dst = n.appendText(dst[:start], value)
	end := len(dst)
	dst = lex.AppendJSONString(dst, dst[start:])
	return append(dst[:start], dst[end:]...)
}

// appendCell quotes an empty text too, since nothing at all is a null.
func appendCell(dst, text []byte) []byte {
	if len(text) == 0 {
		return append(dst, `""`...)
	}
	return lex.AppendCell(dst, text, ',')
}

// appendBlob passes printable UTF-8 as it is, unless it looks escaped. Other bytes get the escapes that
// DuckDB reads back.
func appendBlob(dst, value []byte) []byte {
	if utf8.Valid(value) && !bytes.Contains(value, []byte(`\x`)) && !bytes.ContainsFunc(value, func(r rune) bool { return r < ' ' || r == 0x7f }) {
		return append(dst, value...)
	}
	const hex = "0123456789ABCDEF"
	for _, c := range value {
		if c < ' ' || c > '~' || c == '\\' || c == '"' || c == '\'' {
			dst = append(dst, '\\', 'x', hex[c>>4], hex[c&15])
		} else {
			dst = append(dst, c)
		}
	}
	return dst
}

func integer(value []byte) int64 {
	if len(value) == 4 {
		return int64(int32(binary.LittleEndian.Uint32(value)))
	}
	return int64(binary.LittleEndian.Uint64(value))
}

func appendFloat(dst, value []byte) []byte {
	number, bits := 0.0, 32
	switch len(value) {
	case 2:
		number = halfFloat(binary.LittleEndian.Uint16(value))
	case 4:
		number = float64(math.Float32frombits(binary.LittleEndian.Uint32(value)))
	default:
		number, bits = math.Float64frombits(binary.LittleEndian.Uint64(value)), 64
	}
	switch size := math.Abs(number); {
	case math.IsInf(number, 1):
		return append(dst, "Infinity"...)
	case math.IsInf(number, -1):
		return append(dst, "-Infinity"...)
	case size >= 1e16 || size < 1e-5 && size != 0:
		return strconv.AppendFloat(dst, number, 'e', -1, bits)
	case number == math.Trunc(number):
		return append(strconv.AppendFloat(dst, number, 'f', -1, bits), ".0"...)
	}
	return strconv.AppendFloat(dst, number, 'f', -1, bits)
}

// halfFloat widens IEEE 754's binary16: a sign, five bits of exponent and ten of fraction.
func halfFloat(bits uint16) float64 {
	sign, exponent, fraction := 1-2*float64(bits>>15), int(bits>>10&31), float64(bits&1023)
	switch {
	case exponent == 0:
		return sign * math.Ldexp(fraction, -24)
	case exponent < 31:
		return sign * math.Ldexp(1024+fraction, exponent-25)
	case fraction == 0:
		return math.Inf(int(sign))
	}
	return math.NaN()
}

func (n *node) appendDecimal(dst, value []byte) []byte {
	var number big.Int
	switch {
	case n.Type == format.Int32 || n.Type == format.Int64:
		number.SetInt64(integer(value))
	case len(value) > maxDecimalSize:
		return appendBlob(dst, value)
	default:
		if number.SetBytes(value); len(value) > 0 && value[0] >= 0x80 {
			number.Sub(&number, new(big.Int).Lsh(big.NewInt(1), uint(8*len(value))))
		}
	}
	if number.Sign() < 0 {
		dst = append(dst, '-')
	}
	start := len(dst)
	dst = number.Abs(&number).Append(dst, 10)
	for len(dst)-start <= int(n.digits) {
		dst = slices.Insert(dst, start, '0')
	}
	if n.digits > 0 {
		dst = slices.Insert(dst, len(dst)-int(n.digits), '.')
	}
	return dst
}

const (
	secondsADay = 24 * 60 * 60
	julianEpoch = 2440588 // the Julian day on which 1970 begins
)

func (n *node) appendTime(dst, value []byte) []byte {
	var moment time.Time
	switch count := integer(value); {
	case len(value) == 12: // nanoseconds, and then a Julian day
		// Spark counts microseconds, which overflow in the farthest years; the same here undoes that.
		moment = time.UnixMicro((integer(value[8:])-julianEpoch)*secondsADay*1e6 + count/1000).Add(time.Duration(count % 1000))
	case n.digits == 3:
		moment = time.UnixMilli(count)
	case n.digits == 6:
		moment = time.UnixMicro(count)
	default:
		moment = time.Unix(0, count)
	}
	start := len(dst)
	dst = moment.UTC().AppendFormat(dst, time.RFC3339Nano) // the layout that Go writes fastest
	dst = dst[:len(dst)-len("Z")]
	if n.kind == timeOfDay {
		dst = append(dst[:start], dst[start+bytes.IndexByte(dst[start:], 'T')+1:]...)
	}
	if n.utc {
		dst = append(dst, utcSuffix...)
	}
	return dst
}
