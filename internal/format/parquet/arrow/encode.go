package arrow

import (
	"encoding/base64"
	"encoding/binary"

	flatbuffers "github.com/google/flatbuffers/go"
)

// Encode returns the schema as Parquet's metadata has it.
func (s Schema) Encode() string {
	b := builder{Builder: flatbuffers.NewBuilder(1024)}
	fields, metadata := b.fields(s.Fields), b.pairs(s.Metadata)
	b.StartObject(schemaMetadata + 1)
	b.PrependUOffsetTSlot(schemaFields, fields, 0)
	b.PrependUOffsetTSlot(schemaMetadata, metadata, 0)
	schema := b.EndObject()
	b.StartObject(messageHeader + 1)
	b.PrependUOffsetTSlot(messageHeader, schema, 0)
	b.PrependInt16Slot(messageVersion, version5, 0)
	b.PrependByteSlot(messageKind, kindSchema, 0)
	b.Finish(b.EndObject())

	message := b.FinishedBytes()
	padding := make([]byte, -len(message)&7)
	data := binary.LittleEndian.AppendUint32([]byte(continuation), uint32(len(message)+len(padding)))
	return base64.StdEncoding.EncodeToString(append(append(data, message...), padding...))
}

type builder struct {
	*flatbuffers.Builder
	dictionaries int64
}

func (b *builder) pairs(pairs []Pair) flatbuffers.UOffsetT {
	if len(pairs) == 0 {
		return 0
	}
	var items []flatbuffers.UOffsetT
	for _, pair := range pairs {
		key, value := b.CreateString(pair.Key), b.CreateString(pair.Value)
		b.StartObject(pairValue + 1)
		b.PrependUOffsetTSlot(pairKey, key, 0)
		b.PrependUOffsetTSlot(pairValue, value, 0)
		items = append(items, b.EndObject())
	}
	return b.CreateVectorOfTables(items)
}

func (b *builder) details(t Type) flatbuffers.UOffsetT {
	var zone flatbuffers.UOffsetT
	if t.Zone != "" {
		zone = b.CreateString(t.Zone)
	}
	b.StartObject(len(t.Numbers))
	b.PrependUOffsetTSlot(timestampZone, zone, 0)
	for slot, n := range numbers[t.ID] {
		switch value := t.Numbers[slot]; n.bytes {
		case 1:
			b.PrependByteSlot(slot, byte(value), byte(n.ifUnset))
		case 2:
			b.PrependInt16Slot(slot, int16(value), int16(n.ifUnset))
		default:
			b.PrependInt32Slot(slot, value, n.ifUnset)
		}
	}
	return b.EndObject()
}

func (b *builder) dictionary(d *Dictionary) flatbuffers.UOffsetT {
	if d == nil {
		return 0
	}
	index := b.details(d.Index)
	b.StartObject(dictionaryOrder + 1)
	b.PrependInt64Slot(dictionaryID, b.dictionaries, 0)
	b.PrependUOffsetTSlot(dictionaryIndex, index, 0)
	b.PrependBoolSlot(dictionaryOrder, d.Ordered, false)
	b.dictionaries++
	return b.EndObject()
}

func (b *builder) fields(fields []Field) flatbuffers.UOffsetT {
	var items []flatbuffers.UOffsetT
	for _, f := range fields {
		name, details, dictionary := b.CreateString(f.Name), b.details(f.Type), b.dictionary(f.Dictionary)
		children, metadata := b.fields(f.Children), b.pairs(f.Metadata)
		b.StartObject(fieldMetadata + 1)
		b.PrependUOffsetTSlot(fieldName, name, 0)
		b.PrependUOffsetTSlot(fieldType, details, 0)
		b.PrependUOffsetTSlot(fieldDictionary, dictionary, 0)
		b.PrependUOffsetTSlot(fieldChildren, children, 0)
		b.PrependUOffsetTSlot(fieldMetadata, metadata, 0)
		b.PrependBoolSlot(fieldNullable, f.Nullable, false)
		b.PrependByteSlot(fieldID, byte(f.Type.ID), 0)
		items = append(items, b.EndObject())
	}
	return b.CreateVectorOfTables(items)
}
