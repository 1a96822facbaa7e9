// Package column reads and writes the pages of one Parquet column.
//
// A column is a run of entries. An entry has a repetition level, which is 0 where a row begins; a
// definition level, which is below the column's highest for a null or an empty list; and otherwise a
// value. A value is always bytes, as the PLAIN encoding stores them, but with a byte for a boolean.
//
// Values are decoded one at a time from the decompressed page, so a page needs no more memory than
// its header states, and no count in a damaged file sizes an allocation. parquet-go's decoders
// expand a whole page at once, by counts that they trust.
package column

import (
	"fmt"

	"github.com/parquet-go/parquet-go/format"

	"github.com/urlsieve/urlsieve/internal/hint"
)

// MaxPage is the size of the largest page that is read, once decompressed.
const MaxPage = 1 << 30

// An Order is how values compare, for the statistics of a chunk.
type Order uint8

// The orders. Unordered columns get no least and greatest value.
const (
	Unordered Order = iota
	Signed
	Unsigned
	Bytewise
)

// A Leaf is what the schema says of a column.
type Leaf struct {
	Type           format.Type
	Size           int // of a value; 0 if it varies
	MaxRep, MaxDef uint32
	Order          Order
}

// A Chunk is what the footer says of a column in one row group.
type Chunk struct {
	Offset     int64 // of the first page
	Entries    int64
	Size       int64 // before compression
	Codec      format.CompressionCodec
	Dictionary bool
}

// Damaged returns the error for a file that breaks the format.
func Damaged(problem string, args ...any) error {
	return hint.With(fmt.Errorf("damaged Parquet: "+problem, args...), "download or write the file again")
}

// Unsupported returns the error for a sound file with a feature that cannot be read.
func Unsupported(feature string, args ...any) error {
	return hint.With(fmt.Errorf("cannot read Parquet with "+feature, args...), "write the file again without it, as with DuckDB's COPY")
}
