package parquet

import (
	"cmp"
	"encoding/binary"
	"slices"

	"github.com/parquet-go/parquet-go/deprecated"
	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"

	"github.com/urlsieve/urlsieve/internal/format/parquet/column"
	"github.com/urlsieve/urlsieve/internal/format/parquet/compact"
)

// schemaKeys are the metadata in which writers repeat the schema in their own terms. Their readers
// would overlook an added column, or refuse the file.
var schemaKeys = []string{"ARROW:schema", "org.apache.spark.sql.parquet.row.metadata", "parquet.avro.schema", "avro.schema"}

// A footer is that of a file being written. What comes from the input is kept byte for byte, so that
// types which are unknown here last too.
type footer struct {
	copied, added []*node // leaves

	schema, metadata, groups [][]byte
	rows                     int64
}

func newFooter(first *file, url *node, added []Added) *footer {
	if len(added) == 0 {
		return &footer{copied: first.leaves, schema: first.root.encoded, metadata: first.metadata}
	}
	added = slices.Clone(added)
	for i := range added {
		if added[i].Name == url.storedPath[0] { // the URLs are never replaced
			added[i].Name += "_1"
		}
	}
	f := &footer{schema: [][]byte{nil}}
	fields := int32(len(added))
	for _, field := range first.root.children {
		if !slices.ContainsFunc(added, func(a Added) bool { return a.Name == field.name }) {
			f.copied, f.schema = append(f.copied, first.leaves[field.first:field.end]...), append(f.schema, field.encoded...)
			fields++
		}
	}
	f.schema[0] = compact.Encode(&format.SchemaElement{Name: first.root.name, NumChildren: thrift.New(fields)})
	for _, a := range added {
		f.addColumn(a)
	}
	for _, encoded := range first.metadata {
		var pair format.KeyValue
		if _, err := compact.Decode(encoded, &pair); err == nil && !slices.Contains(schemaKeys, pair.Key) {
			f.metadata = append(f.metadata, encoded)
		}
	}
	return f
}

func (f *footer) addColumn(a Added) {
	leaf := column.Leaf{Type: format.Int64, Size: 8, MaxDef: 1, Order: column.Signed}
	element := format.SchemaElement{Name: a.Name, RepetitionType: thrift.New(format.Optional)}
	if !a.IsNumber {
		leaf = column.Leaf{Type: format.ByteArray, MaxDef: 1, Order: column.Bytewise}
		element.ConvertedType, element.LogicalType.Value = thrift.New(deprecated.UTF8), &format.StringType{}
	}
	element.Type = thrift.New(leaf.Type)
	f.added, f.schema = append(f.added, &node{Leaf: leaf, storedPath: []string{a.Name}}), append(f.schema, compact.Encode(&element))
}

func (f *footer) addGroup(rows int64, chunks []*format.ColumnMetaData) {
	// format.RowGroup always states an ordinal, which has only 16 bits.
	var g struct {
		Columns []format.ColumnChunk `thrift:"1,required"`
		Size    int64                `thrift:"2,required"`
		Rows    int64                `thrift:"3,required"`
		Offset  int64                `thrift:"5,required"`
		Stored  int64                `thrift:"6,required"`
	}
	g.Rows, g.Offset = rows, cmp.Or(chunks[0].DictionaryPageOffset, chunks[0].DataPageOffset)
	for _, meta := range chunks {
		g.Columns = append(g.Columns, format.ColumnChunk{MetaData: *meta})
		g.Size, g.Stored = g.Size+meta.TotalUncompressedSize, g.Stored+meta.TotalCompressedSize
	}
	f.groups, f.rows = append(f.groups, compact.Encode(&g)), f.rows+rows
}

// encode returns the end of the file.
func (f *footer) encode() []byte {
	var b compact.Builder
	b.Int32(versionField, 1)
	b.Structs(schemaField, f.schema)
	b.Int64(rowsField, f.rows)
	b.Structs(groupsField, f.groups)
	if len(f.metadata) > 0 {
		b.Structs(metadataField, f.metadata)
	}
	b.String(createdByField, "urlsieve")
	byType := compact.Encode(&format.ColumnOrder{Value: &format.TypeDefinedOrder{}})
	b.Structs(ordersField, slices.Repeat([][]byte{byType}, len(f.copied)+len(f.added)))
	data := b.End()
	return append(binary.LittleEndian.AppendUint32(data, uint32(len(data))), magic...)
}
