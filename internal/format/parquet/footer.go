package parquet

import (
	"cmp"
	"encoding/binary"
	"slices"

	"github.com/parquet-go/parquet-go/deprecated"
	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"

	"github.com/urlsieve/urlsieve/internal/format/parquet/compact"
)

// A footer is that of a file being written. A column that has not changed is declared byte for byte as in the input.
type footer struct {
	tableSchema
	leaves []*field
	schema [][]byte
	ids    map[int32]bool // of the fields so far

	groups [][]byte
	rows   int64
}

func newFooter(s tableSchema, added []Added) *footer {
	root := s.root.changed()
	if len(added) > 0 {
		s.changed = true
	}
	var fields []*field
	for _, a := range added {
		if a.Name == s.urlNames[0] { // the URLs are never replaced
			a.Name += "_1"
		}
		root.children = slices.DeleteFunc(root.children, func(f *field) bool { return f.name == a.Name })
		fields = append(fields, a.field())
	}
	root.children = append(root.children, fields...)
	s.root = root
	return footerOf(s)
}

// footerOf takes a root whose children it may replace.
func footerOf(s tableSchema) *footer {
	f := &footer{tableSchema: s, ids: map[int32]bool{}}
	head := *s.root.declared
	head.NumChildren = thrift.New(int32(len(s.root.children)))
	if f.schema = [][]byte{head.encode()}; !s.changed {
		f.schema[0] = s.root.node.encoded[0]
	}
	for i, c := range s.root.children {
		if c.isChanged || f.ids[c.declaration().FieldID] {
			s.root.children[i] = f.declare(c, c.name, &node{}, false)
		} else {
			s.root.children[i], f.schema = f.own(c), append(f.schema, c.node.encoded...)
		}
	}
	s.root.walk(func(leaf *field) { f.leaves = append(f.leaves, leaf) })
	return f
}

func (a Added) field() *field {
	f := &field{name: a.Name, nullable: true, dataType: stringType, isChanged: true}
	if a.IsNumber {
		f.dataType = integerType(signed, 64)
	}
	return f
}

// own returns a deep copy.
func (f *footer) own(shared *field) *field {
	c := shared.changed()
	f.takeID(c.declaration().FieldID)
	for i, child := range c.children {
		c.children[i] = f.own(child)
	}
	return c
}

// takeID returns no id for a second field that has it.
func (f *footer) takeID(id int32) int32 {
	if id == 0 || f.ids[id] {
		return 0
	}
	f.ids[id] = true
	return id
}

func (f *field) declaration() declaration {
	switch {
	case f.kind == list:
		return f.groupDeclaration(&format.ListType{}, deprecated.List)
	case f.kind == mapping:
		return f.groupDeclaration(&format.MapType{}, deprecated.Map)
	case f.declared == nil:
		return f.declare()
	case f.kind == record && f.opaque == "": // old writers mark the entry of a map
		return declaration{SchemaElement: format.SchemaElement{FieldID: f.declared.FieldID}}
	}
	return *f.declared
}

func (f *field) groupDeclaration(logical format.LogicalTypeValue, converted deprecated.ConvertedType) (d declaration) {
	if d.LogicalType.Value, d.ConvertedType = logical, thrift.New(converted); f.declared != nil {
		d.FieldID = f.declared.FieldID
	}
	return d
}

// declare adds the nodes of a field, with lists and maps in their standard form, and returns a copy that is stored in them.
func (f *footer) declare(shared *field, name string, parent *node, isRepeated bool) *field {
	c, d := shared.changed(), shared.declaration()
	repetition := format.Required
	if isRepeated {
		repetition = format.Repeated
	} else if c.nullable {
		repetition = format.Optional
	}
	c.node = f.addNode(d, name, repetition, len(c.children), parent)
	c.def, c.itemDef = c.node.def, c.node.def+1
	for i, child := range c.children {
		switch c.kind {
		case list:
			c.children[i] = f.declare(child, "element", f.addNode(declaration{}, "list", format.Repeated, 1, c.node), false)
		case mapping:
			c.children[i] = f.declare(child, "key_value", c.node, true)
		default:
			c.children[i] = f.declare(child, child.name, c.node, false)
		}
	}
	return c
}

func (f *footer) addNode(d declaration, name string, repetition format.FieldRepetitionType, children int, parent *node) *node {
	d.Name, d.RepetitionType, d.FieldID = name, thrift.New(repetition), f.takeID(d.FieldID)
	if children > 0 {
		d.NumChildren = thrift.New(int32(children))
	}
	n := &node{name: name, storedPath: append(slices.Clip(parent.storedPath), name)}
	_ = n.describeBy(&d.SchemaElement, parent) // its type was read from a file, or made here
	f.schema = append(f.schema, d.encode())
	return n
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
	if metadata := f.encodeMetadata(); len(metadata) > 0 {
		b.Structs(metadataField, metadata)
	}
	b.String(createdByField, "urlsieve")
	byType := compact.Encode(&format.ColumnOrder{Value: &format.TypeDefinedOrder{}})
	b.Structs(ordersField, slices.Repeat([][]byte{byType}, len(f.leaves)))
	data := b.End()
	return append(binary.LittleEndian.AppendUint32(data, uint32(len(data))), magic...)
}
