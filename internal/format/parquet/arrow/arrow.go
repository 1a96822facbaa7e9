// Package arrow reads and writes the Arrow schema that Parquet files carry in their metadata. It is a
// message of Arrow's IPC format, a FlatBuffer, in base64.
package arrow

// An ID is a kind of type, by its number in the format.
type ID uint8

// The kinds of types.
const (
	Null ID = iota + 1
	Int
	Float
	Binary
	String
	Bool
	Decimal
	Date
	Time
	Timestamp
	Interval
	List
	Struct
	Union
	FixedBinary
	FixedList
	Map
	Duration
	LargeBinary
	LargeString
	LargeList
	RunEnds
	BinaryView
	StringView
	ListView
	LargeListView
)

// A Type has the numbers that the format lists for its ID, in that order. A boolean is 0 or 1, and a unit of
// time is 0 for seconds to 3 for nanoseconds.
type Type struct {
	ID      ID
	Numbers [3]int32
	Zone    string // of a Timestamp
}

// A number is how one of a type's numbers is stored.
type number struct {
	bytes   int
	ifUnset int32
}

var numbers = map[ID][]number{
	Int:         {{4, 0}, {1, 0}},           // bits, whether it is signed
	Float:       {{2, 0}},                   // half, single or double
	Decimal:     {{4, 0}, {4, 0}, {4, 128}}, // precision, scale, bits
	Date:        {{2, 1}},                   // days or milliseconds
	Time:        {{2, 1}, {4, 32}},          // unit, bits
	Timestamp:   {{2, 0}},                   // unit
	Interval:    {{2, 0}},                   // which parts it has
	FixedBinary: {{4, 0}},                   // bytes
	FixedList:   {{4, 0}},                   // items
	Map:         {{1, 0}},                   // whether the keys are sorted
	Duration:    {{2, 1}},                   // unit
}

// New returns a type without a zone.
func New(id ID, numbers ...int32) Type {
	t := Type{ID: id}
	copy(t.Numbers[:], numbers)
	return t
}

// A Dictionary says that a field's values are categories, which are held by number.
type Dictionary struct {
	Index   Type // an Int
	Ordered bool
}

// A Pair is an entry of metadata.
type Pair struct{ Key, Value string }

// A Field is a column, or a part of one.
type Field struct {
	Name       string
	Nullable   bool
	Type       Type
	Dictionary *Dictionary
	Children   []Field
	Metadata   []Pair
}

// A Schema is the columns of a table.
type Schema struct {
	Fields   []Field
	Metadata []Pair
}

// The slots of the format's tables.
const (
	messageVersion, messageKind, messageHeader     = 0, 1, 2
	schemaFields, schemaMetadata                   = 1, 2
	fieldName, fieldNullable, fieldID, fieldType   = 0, 1, 2, 3
	fieldDictionary, fieldChildren, fieldMetadata  = 4, 5, 6
	dictionaryID, dictionaryIndex, dictionaryOrder = 0, 1, 2
	pairKey, pairValue                             = 0, 1
	timestampZone                                  = 1
)

const (
	continuation = "\xff\xff\xff\xff" // begins a message since Arrow 0.15
	version5     = 4
	kindSchema   = 1
)
