package parquet

import (
	"fmt"

	"github.com/parquet-go/parquet-go/deprecated"
	"github.com/parquet-go/parquet-go/format"

	"github.com/urlsieve/urlsieve/internal/format/parquet/column"
)

// A kind is what the bytes of a leaf, or the fields of a group, stand for.
type kind uint8

const (
	blob kind = iota
	text
	jsonText
	boolean
	signed
	unsigned
	float
	decimal
	date
	timeOfDay
	timestamp
	uuid
	interval
	record
	list
	mapping
	variant
	// Only a field has these.
	duration
	null
)

var kindNames = [...]string{
	"binary", "string", "JSON", "boolean", "integer", "unsigned integer", "float", "decimal", "date", "time", "timestamp",
	"UUID", "interval", "struct", "list", "map", "variant", "duration", "null",
}

// A meaning is a logical type, from either of the two ways in which the format states one.
type meaning struct {
	kind   kind
	digits int32 // after the point of a decimal, or of a time in seconds
	utc    bool
}

func (m meaning) String() string {
	name := kindNames[m.kind]
	if m.digits > 0 {
		name += fmt.Sprintf("(%d)", m.digits)
	}
	if m.utc {
		name += " in UTC"
	}
	return name
}

// Limits on a decimal that is written as a number. The widest in use has 32 bytes and 76 digits.
const maxDecimalSize, maxScale = 64, 200

// leafMeaning falls back on the physical type if the logical one is unknown, or cannot be stored so.
func leafMeaning(element *format.SchemaElement, size int) meaning {
	physical := element.Type.V
	isInteger := physical == format.Int32 || physical == format.Int64
	isFixed := physical == format.FixedLenByteArray
	isBytes := isFixed || physical == format.ByteArray
	switch m := statedMeaning(element); {
	case isBytes && (m.kind == text || m.kind == jsonText),
		isInteger && (m.kind == unsigned || m.kind == date || m.kind == timeOfDay || m.kind == timestamp),
		(isInteger || isBytes) && m.kind == decimal && m.digits >= 0 && m.digits <= maxScale,
		isFixed && (m.kind == uuid && size == 16 || m.kind == interval && size == 12 || m.kind == float && size == 2):
		return m
	case isInteger:
		return meaning{kind: signed}
	case isBytes:
		return meaning{kind: blob}
	case physical == format.Boolean:
		return meaning{kind: boolean}
	case physical == format.Int96:
		return meaning{kind: timestamp, digits: 9}
	}
	return meaning{kind: float}
}

func statedMeaning(element *format.SchemaElement) meaning {
	switch logical := element.LogicalType.Value.(type) {
	case *format.StringType, *format.EnumType:
		return meaning{kind: text}
	case *format.JsonType:
		return meaning{kind: jsonText}
	case *format.IntType:
		if !logical.IsSigned {
			return meaning{kind: unsigned}
		}
	case *format.Float16Type:
		return meaning{kind: float}
	case *format.DecimalType:
		return meaning{kind: decimal, digits: logical.Scale}
	case *format.DateType:
		return meaning{kind: date}
	case *format.TimeType:
		return meaning{timeOfDay, digitsOf(logical.Unit), logical.IsAdjustedToUTC}
	case *format.TimestampType:
		return meaning{timestamp, digitsOf(logical.Unit), logical.IsAdjustedToUTC}
	case *format.UUIDType:
		return meaning{kind: uuid}
	}
	if !element.ConvertedType.Valid {
		return meaning{}
	}
	switch element.ConvertedType.V {
	case deprecated.UTF8, deprecated.Enum:
		return meaning{kind: text}
	case deprecated.Json:
		return meaning{kind: jsonText}
	case deprecated.Uint8, deprecated.Uint16, deprecated.Uint32, deprecated.Uint64:
		return meaning{kind: unsigned}
	case deprecated.Decimal:
		return meaning{kind: decimal, digits: element.Scale.V}
	case deprecated.Date:
		return meaning{kind: date}
	case deprecated.TimeMillis:
		return meaning{timeOfDay, 3, true}
	case deprecated.TimeMicros:
		return meaning{timeOfDay, 6, true}
	case deprecated.TimestampMillis:
		return meaning{timestamp, 3, true}
	case deprecated.TimestampMicros:
		return meaning{timestamp, 6, true}
	case deprecated.Interval:
		return meaning{kind: interval}
	}
	return meaning{}
}

func digitsOf(unit format.TimeUnit) int32 {
	switch unit.Value.(type) {
	case *format.MilliSeconds:
		return 3
	case *format.MicroSeconds:
		return 6
	}
	return 9
}

// order is Unordered for the types whose statistics have pitfalls, such as floats with NaN.
func (n *node) order() column.Order {
	switch {
	case n.kind == text:
		return column.Bytewise
	case n.kind == unsigned:
		return column.Unsigned
	case n.Type == format.Int32 || n.Type == format.Int64:
		return column.Signed
	}
	return column.Unordered
}

// mayHoldURLs is true of unmarked bytes too, which is how Impala and old Spark store strings.
func (n *node) mayHoldURLs() bool { return n.kind == text || n.kind == blob }
