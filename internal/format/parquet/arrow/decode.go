package arrow

import (
	"bytes"
	"encoding/base64"
	"errors"

	flatbuffers "github.com/google/flatbuffers/go"
)

const maxDepth = 128

var errMalformed = errors.New("malformed Arrow schema")

// Decode reads a schema as Parquet's metadata has it.
func Decode(text string) (s Schema, err error) {
	data, err := base64.StdEncoding.DecodeString(text)
	if err != nil {
		return s, errMalformed
	}
	defer func() { // the library checks no offset, and leaves that to Go
		if recover() != nil {
			s, err = Schema{}, errMalformed
		}
	}()
	data = bytes.TrimPrefix(data[:len(data):len(data)], []byte(continuation))[4:]
	room := 8 * len(data)
	message := table{flatbuffers.Table{Bytes: data, Pos: flatbuffers.GetUOffsetT(data)}, &room}
	schema, found := message.table(messageHeader)
	if !found || message.number(messageKind, number{bytes: 1}) != kindSchema {
		return s, errMalformed
	}
	return Schema{schema.fields(schemaFields, 0), schema.pairs(schemaMetadata)}, nil
}

// A table panics if it is malformed.
type table struct {
	flatbuffers.Table
	room *int // bytes that may yet be read. Parts can be shared, so a small buffer can describe a huge schema
}

func (t table) spend(size int) {
	if *t.room -= size; *t.room < 0 {
		panic(errMalformed)
	}
}

// find returns where a slot's value is, from the table's start, or 0.
func (t table) find(slot int) flatbuffers.UOffsetT {
	return flatbuffers.UOffsetT(t.Offset(flatbuffers.VOffsetT(4 + 2*slot)))
}

func (t table) follow(at flatbuffers.UOffsetT) table {
	t.spend(16)
	t.Pos = t.Indirect(at)
	return t
}

func (t table) table(slot int) (_ table, found bool) {
	if at := t.find(slot); at != 0 {
		return t.follow(t.Pos + at), true
	}
	return t, false
}

func (t table) tables(slot int) (items []table) {
	if at := t.find(slot); at != 0 {
		for i := range t.VectorLen(at) {
			items = append(items, t.follow(t.Vector(at)+flatbuffers.UOffsetT(4*i)))
		}
	}
	return items
}

func (t table) number(slot int, n number) int32 {
	switch at := t.find(slot); {
	case at == 0:
		return n.ifUnset
	case n.bytes == 1:
		return int32(t.GetByte(t.Pos + at))
	case n.bytes == 2:
		return int32(t.GetInt16(t.Pos + at))
	default:
		return t.GetInt32(t.Pos + at)
	}
}

func (t table) flag(slot int) bool { return t.number(slot, number{bytes: 1}) != 0 }

func (t table) text(slot int) string {
	at := t.find(slot)
	if at == 0 {
		return ""
	}
	text := t.ByteVector(t.Pos + at)
	t.spend(len(text))
	return string(text)
}

func (t table) pairs(slot int) (pairs []Pair) {
	for _, pair := range t.tables(slot) {
		pairs = append(pairs, Pair{pair.text(pairKey), pair.text(pairValue)})
	}
	return pairs
}

func (t table) asType(id ID) Type {
	result := Type{ID: id}
	for slot, n := range numbers[id] {
		result.Numbers[slot] = t.number(slot, n)
	}
	if id == Timestamp {
		result.Zone = t.text(timestampZone)
	}
	return result
}

func (t table) fields(slot, depth int) (fields []Field) {
	for _, f := range t.tables(slot) {
		id := ID(f.number(fieldID, number{bytes: 1}))
		details, found := f.table(fieldType)
		if !found || id < Null || id > LargeListView || id == Union || depth > maxDepth { // Parquet cannot store a Union
			panic(errMalformed)
		}
		field := Field{
			Name: f.text(fieldName), Nullable: f.flag(fieldNullable), Type: details.asType(id),
			Children: f.fields(fieldChildren, depth+1), Metadata: f.pairs(fieldMetadata),
		}
		if dictionary, found := f.table(fieldDictionary); found {
			field.Dictionary = &Dictionary{New(Int, 32, 1), dictionary.flag(dictionaryOrder)}
			if index, found := dictionary.table(dictionaryIndex); found {
				field.Dictionary.Index = index.asType(Int)
			}
		}
		fields = append(fields, field)
	}
	return fields
}
