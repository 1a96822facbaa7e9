package parquet

import (
	"encoding/binary"
	"math"
	"math/big"
	"slices"

	"github.com/parquet-go/parquet-go/format"
)

// maxPrecision is that of Arrow's widest decimal.
const maxPrecision = 76

// widen returns a type for the values of both a and b. A few values may still not fit, such as an integer
// beyond 2^53 in a float; their conversion says so.
func widen(a, b dataType) (_ dataType, ok bool) {
	if a.kind > b.kind {
		a, b = b, a
	}
	switch {
	case a == b:
		return a, true
	case a.opaque != "" || b.opaque != "":
		return a, false
	case a.kind == b.kind && (a.kind == list || a.kind == mapping):
		return dataType{meaning: a.meaning}, true
	case a.ordered || b.ordered:
		return a, false
	case a.kind == text && b.kind == jsonText:
		return stringType, true
	case a.kind == blob && b.kind == blob:
		return dataType{meaning: a.meaning, physical: format.ByteArray}, true
	case a.isInteger() && a.kind == b.kind:
		return integerType(a.kind, max(a.width, b.width)), true
	case a.kind == signed && b.kind == unsigned && b.width < 64:
		return integerType(signed, max(a.width, 2*b.width)), true
	case (a.isInteger() || a.kind == float) && b.kind == float:
		if a.isInteger() && a.width > 16 || max(a.size, b.size) == 8 {
			return dataType{meaning: b.meaning, physical: format.Double, size: 8}, true
		}
		return dataType{meaning: b.meaning, physical: format.Float, size: 4}, true
	case (a.isInteger() || a.kind == decimal) && (b.isInteger() || b.kind == decimal):
		scale := max(a.digits, b.digits)
		precision := scale + max(a.wholeDigits(), b.wholeDigits())
		size := int(math.Ceil((float64(precision)*math.Log2(10) + 1) / 8))
		return dataType{meaning: meaning{kind: decimal, digits: scale}, physical: format.FixedLenByteArray, size: size, width: precision}, precision > 0 && precision <= maxPrecision
	case a.isTime() && a.kind == b.kind && a.utc == b.utc:
		digits := max(a.digits, b.digits, 3) // Parquet has no seconds
		t := numberType(meaning{a.kind, digits, a.utc}, a.kind != timeOfDay || digits > 3)
		if a.zone == b.zone {
			t.zone = a.zone
		}
		return t, true
	}
	return a, false
}

// wholeDigits returns how many digits a number can have before its point.
func (t dataType) wholeDigits() int32 {
	switch t.kind {
	case signed:
		return int32(float64(t.width-1)*math.Log10(2)) + 1
	case unsigned:
		return int32(float64(t.width)*math.Log10(2)) + 1
	}
	return t.width - t.digits
}

// holds reports whether the values of other are, as they are stored, the same values of t.
func (t dataType) holds(other dataType) bool {
	if t.kind == list && t.width == 0 || t.width > other.width && t.kind != list {
		other.width = t.width
	}
	return t == other
}

// A conversion appends a value in a wider type, and reports whether it is still the same.
type conversion func(dst, value []byte) ([]byte, bool)

// conversionOf returns nil if the bytes stay as they are.
func conversionOf(from, to dataType) conversion {
	switch {
	case to.holds(from), to.kind == text, to.kind == blob, to.isInteger() && from.size == to.size:
		return nil
	case to.isInteger():
		return func(dst, value []byte) ([]byte, bool) {
			return binary.LittleEndian.AppendUint64(dst, uint64(from.integer(value))), true
		}
	case to.kind == float:
		return func(dst, value []byte) ([]byte, bool) {
			number, exact := from.float(value)
			if to.size == 4 {
				return binary.LittleEndian.AppendUint32(dst, math.Float32bits(float32(number))), exact
			}
			return binary.LittleEndian.AppendUint64(dst, math.Float64bits(number)), exact
		}
	case to.kind == decimal:
		return decimalConversion(from, to)
	}
	factor := int64(math.Pow10(int(to.digits - from.digits)))
	return func(dst, value []byte) ([]byte, bool) {
		ticks, fits := from.ticks(value)
		fits = fits && ticks <= math.MaxInt64/factor && ticks >= math.MinInt64/factor
		return binary.LittleEndian.AppendUint64(dst, uint64(ticks*factor))[:len(dst)+to.size], fits
	}
}

// integer wraps around for the upper half of a uint64.
func (t dataType) integer(value []byte) int64 {
	if t.kind == unsigned && len(value) == 4 {
		return int64(binary.LittleEndian.Uint32(value))
	}
	return integer(value)
}

func (t dataType) float(value []byte) (number float64, exact bool) {
	switch {
	case t.kind == unsigned:
		whole := uint64(t.integer(value))
		return float64(whole), float64(whole) < 1<<64 && uint64(float64(whole)) == whole
	case t.kind == signed:
		whole := integer(value)
		return float64(whole), float64(whole) < 1<<63 && int64(float64(whole)) == whole
	case t.size == 2:
		return halfFloat(binary.LittleEndian.Uint16(value)), true
	case t.size == 4:
		return float64(math.Float32frombits(binary.LittleEndian.Uint32(value))), true
	}
	return math.Float64frombits(binary.LittleEndian.Uint64(value)), true
}

// ticks returns a time in its own unit.
func (t dataType) ticks(value []byte) (ticks int64, fits bool) {
	if t.physical != format.Int96 {
		return integer(value), true
	}
	const day = secondsADay * 1e9
	days, nanoseconds := integer(value[8:])-julianEpoch, integer(value[:8])
	return days*day + nanoseconds, max(days, -days) < math.MaxInt64/int64(day) && max(nanoseconds, -nanoseconds) <= day
}

func decimalConversion(from, to dataType) conversion {
	factor := new(big.Int).Exp(big.NewInt(10), big.NewInt(int64(to.digits-from.digits)), nil)
	var number, wrap big.Int
	return func(dst, value []byte) ([]byte, bool) {
		switch {
		case from.kind == unsigned:
			number.SetUint64(uint64(from.integer(value)))
		case from.physical == format.Int32 || from.physical == format.Int64:
			number.SetInt64(integer(value))
		default: // in two's complement, the high byte first
			if number.SetBytes(value); len(value) > 0 && value[0] >= 0x80 {
				number.Sub(&number, wrap.Lsh(wrap.SetInt64(1), uint(8*len(value))))
			}
		}
		if number.Mul(&number, factor); number.BitLen() >= 8*to.size {
			return dst, false
		}
		if number.Sign() < 0 {
			number.Add(&number, wrap.Lsh(wrap.SetInt64(1), uint(8*to.size)))
		}
		dst = slices.Grow(dst, to.size)[:len(dst)+to.size]
		number.FillBytes(dst[len(dst)-to.size:])
		return dst, true
	}
}
