package parquet

import (
	"fmt"

	"github.com/parquet-go/parquet-go/deprecated"
	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"

	"github.com/urlsieve/urlsieve/internal/format/parquet/compact"
)

// A dataType is all that decides what a field's values are to a reader, apart from the fields inside it.
// Two writers' ways to state one type give equal dataTypes.
type dataType struct {
	meaning
	physical format.Type
	size     int    // of a stored value; 0 if it varies
	width    int32  // the bits of an integer, the precision of a decimal, or the items of a list of fixed size
	zone     string // in which a timestamp is shown, if not in UTC
	ordered  bool   // the values are categories with an order, or the keys of a map are sorted
	opaque   string // a type that is not understood here, and so joins only its like
}

var (
	stringType = dataType{meaning: meaning{kind: text}, physical: format.ByteArray}
	units      = map[int32]string{0: "s", 3: "ms", 6: "us", 9: "ns"} // by the digits of a time
)

// numberType is for the kinds that are stored as an integer.
func numberType(m meaning, isLong bool) dataType {
	if isLong {
		return dataType{meaning: m, physical: format.Int64, size: 8}
	}
	return dataType{meaning: m, physical: format.Int32, size: 4}
}

func integerType(k kind, bits int32) dataType {
	t := numberType(meaning{kind: k}, bits > 32)
	t.width = bits
	return t
}

func (t dataType) isInteger() bool { return t.kind == signed || t.kind == unsigned }

func (t dataType) isTime() bool {
	return t.kind == timestamp || t.kind == timeOfDay || t.kind == duration
}

// String uses Arrow's names for numbers, as pandas and Hugging Face do.
func (t dataType) String() string {
	name := kindNames[t.kind]
	switch {
	case t.kind == signed:
		name = fmt.Sprint("int", t.width)
	case t.kind == unsigned:
		name = fmt.Sprint("uint", t.width)
	case t.kind == float:
		name = fmt.Sprint("float", 8*t.size)
	case t.kind == decimal:
		name += fmt.Sprintf("(%d,%d)", t.width, t.digits)
	case t.isTime():
		name += "[" + units[t.digits] + "]"
	case t.kind == blob && t.size > 0:
		name += fmt.Sprintf(" of %d bytes", t.size)
	case t.kind == list && t.width > 0:
		name += fmt.Sprintf(" of %d items", t.width)
	}
	if t.zone != "" {
		name += fmt.Sprintf(" in %.60q", t.zone)
	} else if t.utc {
		name += " in UTC"
	}
	if t.ordered {
		name = "ordered " + name
	}
	if t.opaque != "" {
		name += fmt.Sprintf(" that holds %.100q", t.opaque)
	}
	return name
}

// A declaration is a node as the footer has it.
type declaration struct {
	format.SchemaElement
	logical []byte // the encoded LogicalType, which parquet-go loses if it is a new one
}

const logicalTypeField = 10

// declaration cannot fail, since the node was made from these bytes.
func (n *node) declaration() (d declaration) {
	_, _ = compact.Decode(n.encoded[0], &d.SchemaElement)
	_ = compact.Walk(n.encoded[0], func(id int, item []byte) error {
		if id == logicalTypeField {
			d.logical = item
		}
		return nil
	})
	return d
}

func (d declaration) encode() []byte {
	if d.logical == nil {
		return compact.Encode(&d.SchemaElement)
	}
	d.LogicalType.Value = nil
	return compact.WithStruct(compact.Encode(&d.SchemaElement), logicalTypeField, d.logical)
}

var integerWidths = map[deprecated.ConvertedType]int32{deprecated.Int8: 8, deprecated.Uint8: 8, deprecated.Int16: 16, deprecated.Uint16: 16}

// typeOf returns the type that Parquet alone gives a node.
func typeOf(n *node, d *declaration) dataType {
	t := dataType{meaning: n.meaning, physical: n.Type, size: n.Size}
	converted, isConverted := d.ConvertedType.Get()
	if t.isInteger() {
		if t.width = 8 * int32(t.size); isConverted && integerWidths[converted] > 0 {
			t.width = integerWidths[converted]
		}
	} else if t.kind == decimal {
		t.width = d.Precision.V
	}
	switch logical := d.LogicalType.Value.(type) {
	case *format.IntType:
		t.width = int32(logical.BitWidth)
	case *format.DecimalType:
		t.width = logical.Precision
	case *format.NullType:
		if n.isLeaf() && n.repetition == format.Optional {
			t = dataType{meaning: meaning{kind: null}}
		}
	case *format.BsonType, *format.GeometryType, *format.GeographyType:
		t.opaque = logical.String()
	case nil:
		if d.logical != nil {
			t.opaque = fmt.Sprintf("logical type %x", d.logical)
		} else if isConverted && converted == deprecated.Bson {
			t.opaque = (&format.BsonType{}).String()
		}
	}
	return t
}

// declare states a type that widen has made, or that of an added column. It does so in the old way too.
func (t dataType) declare() (d declaration) {
	state := func(logical format.LogicalTypeValue, converted deprecated.ConvertedType, hasConverted bool) {
		if d.LogicalType.Value = logical; hasConverted {
			d.ConvertedType = thrift.New(converted)
		}
	}
	if d.Type = thrift.New(t.physical); t.physical == format.FixedLenByteArray {
		d.TypeLength = thrift.New(int32(t.size))
	}
	unit := format.TimeUnit{Value: map[int32]format.TimeUnitValue{3: &format.MilliSeconds{}, 6: &format.MicroSeconds{}, 9: &format.NanoSeconds{}}[t.digits]}
	micros := deprecated.ConvertedType(t.digits / 6) // each such type follows that of milliseconds
	switch {
	case t.kind == text:
		state(&format.StringType{}, deprecated.UTF8, true)
	case t.kind == unsigned || t.kind == signed && t.width < 32:
		narrowest := map[kind]deprecated.ConvertedType{signed: deprecated.Int8, unsigned: deprecated.Uint8}[t.kind]
		wider := map[int32]deprecated.ConvertedType{16: 1, 32: 2, 64: 3}[t.width]
		state(&format.IntType{BitWidth: int8(t.width), IsSigned: t.kind == signed}, narrowest+wider, true)
	case t.kind == decimal:
		state(&format.DecimalType{Scale: t.digits, Precision: t.width}, deprecated.Decimal, true)
		d.Scale, d.Precision = thrift.New(t.digits), thrift.New(t.width)
	case t.kind == timeOfDay:
		state(&format.TimeType{IsAdjustedToUTC: t.utc, Unit: unit}, deprecated.TimeMillis+micros, t.utc && t.digits < 9)
	case t.kind == timestamp:
		state(&format.TimestampType{IsAdjustedToUTC: t.utc, Unit: unit}, deprecated.TimestampMillis+micros, t.utc && t.digits < 9)
	case t.kind == float && t.size == 2:
		state(&format.Float16Type{}, 0, false)
	}
	return d
}
