// Package compact finds the borders of values in Thrift's compact protocol, in which Parquet writes
// its footer and page headers.
//
// parquet-go decodes the values. Finding their borders first lets a large footer be decoded piece by
// piece, lets a schema be copied byte for byte, and bounds the depth of parquet-go's recursion.
package compact

import (
	"encoding/binary"
	"errors"
	"io"

	"github.com/parquet-go/parquet-go/encoding/thrift"
)

// maxDepth is several times the nesting of anything that Parquet defines.
const maxDepth = 32

var errMalformed = errors.New("malformed Thrift")

// The types on the wire.
const (
	typeTrue = iota + 1
	typeFalse
	typeByte
	typeI16
	typeI32
	typeI64
	typeDouble
	typeBinary
	typeList
	typeSet
	typeMap
	typeStruct
	typeUUID
)

// A scanner is the unread part of some data. After a failure, it reads as zeros.
type scanner struct {
	data []byte
	err  error
}

func (s *scanner) fail(err error) {
	if s.data = nil; s.err == nil {
		s.err = err
	}
}

func (s *scanner) take(size uint64) {
	if size > uint64(len(s.data)) {
		s.fail(io.ErrUnexpectedEOF)
		return
	}
	s.data = s.data[size:]
}

func (s *scanner) byte() (b byte) {
	if len(s.data) > 0 {
		b = s.data[0]
	}
	s.take(1)
	return b
}

func (s *scanner) number() uint64 {
	value, size := binary.Uvarint(s.data)
	if size < 0 {
		s.fail(errMalformed)
		return 0
	}
	s.take(uint64(max(size, 1)))
	return value
}

// field returns the id and type of the field after the given one. The type is 0 at a struct's end.
func (s *scanner) field(previous int) (id int, kind byte) {
	head := s.byte()
	if head&15 == 0 || head>>4 != 0 {
		return previous + int(head>>4), head & 15
	}
	zigzag := s.number()
	return int(zigzag>>1) ^ -int(zigzag&1), head & 15
}

func (s *scanner) list() (size uint64, kind byte) {
	head := s.byte()
	if size = uint64(head >> 4); size == 15 {
		size = s.number()
	}
	return size, head & 15
}

// skipField passes a value in a struct, where a boolean lies in the field's type.
func (s *scanner) skipField(kind byte, depth int) {
	if kind > typeFalse {
		s.skip(kind, depth)
	}
}

func (s *scanner) skip(kind byte, depth int) {
	if depth > maxDepth {
		s.fail(errMalformed)
		return
	}
	switch kind {
	case typeTrue, typeFalse, typeByte:
		s.take(1)
	case typeI16, typeI32, typeI64:
		s.number()
	case typeDouble:
		s.take(8)
	case typeUUID:
		s.take(16)
	case typeBinary:
		s.take(s.number())
	case typeList, typeSet:
		for size, item := s.list(); size > 0 && s.err == nil; size-- {
			s.skip(item, depth+1)
		}
	case typeMap:
		if size := s.number(); size > 0 {
			for kinds := s.byte(); size > 0 && s.err == nil; size-- {
				s.skip(kinds>>4, depth+1)
				s.skip(kinds&15, depth+1)
			}
		}
	case typeStruct:
		for _, field := s.field(0); field != 0; _, field = s.field(0) {
			s.skipField(field, depth+1)
		}
	default:
		s.fail(errMalformed)
	}
}

// Decode fills target from the struct at the start of data, and returns its size. The error is
// io.ErrUnexpectedEOF if data ends too soon. Target shares no memory with data.
func Decode[T any](data []byte, target *T) (size int, err error) {
	s := scanner{data: data}
	if s.skip(typeStruct, 0); s.err != nil {
		return 0, s.err
	}
	size = len(data) - len(s.data)
	if thrift.Unmarshal(&thrift.CompactProtocol{}, data[:size], target) != nil {
		return 0, errMalformed
	}
	return size, nil
}

// Encode returns the bytes of a struct.
func Encode[T any](value *T) []byte {
	data, _ := thrift.Marshal(&thrift.CompactProtocol{}, value) // it writes to memory
	return data
}

// WithStruct adds to an encoded struct a last field, which is a struct that is encoded already.
func WithStruct(data []byte, id int, value []byte) []byte {
	data = binary.AppendVarint(append(data[:len(data)-1], typeStruct), int64(id))
	return append(append(data, value...), 0)
}

// Walk goes through the struct at the start of data. It calls visit with a field's id and bytes for
// each field that is a struct, and for each item of a field that is a list of structs.
func Walk(data []byte, visit func(id int, item []byte) error) error {
	s := scanner{data: data}
	for id, kind := s.field(0); kind != 0; id, kind = s.field(id) {
		items := uint64(1)
		if kind == typeList {
			items, kind = s.list()
		} else if kind != typeStruct {
			s.skipField(kind, 1)
			continue
		}
		for ; items > 0 && s.err == nil; items-- {
			item := s.data
			if s.skip(kind, 1); s.err == nil && kind == typeStruct {
				if err := visit(id, item[:len(item)-len(s.data)]); err != nil {
					return err
				}
			}
		}
	}
	return s.err
}

// A Builder writes a struct, whose fields must come in rising order, less than 16 apart.
type Builder struct {
	data []byte
	id   int
}

func (b *Builder) field(id int, kind byte) {
	b.data, b.id = append(b.data, byte(id-b.id)<<4|kind), id
}

// Int32 adds a field.
func (b *Builder) Int32(id int, value int32) {
	b.field(id, typeI32)
	b.data = binary.AppendVarint(b.data, int64(value))
}

// Int64 adds a field.
func (b *Builder) Int64(id int, value int64) {
	b.field(id, typeI64)
	b.data = binary.AppendVarint(b.data, value)
}

// String adds a field.
func (b *Builder) String(id int, value string) {
	b.field(id, typeBinary)
	b.data = append(binary.AppendUvarint(b.data, uint64(len(value))), value...)
}

// Structs adds a list of structs that are encoded already.
func (b *Builder) Structs(id int, items [][]byte) {
	b.field(id, typeList)
	b.data = append(b.data, byte(min(len(items), 15))<<4|typeStruct)
	if len(items) >= 15 {
		b.data = binary.AppendUvarint(b.data, uint64(len(items)))
	}
	for _, item := range items {
		b.data = append(b.data, item...)
	}
}

// End returns the struct.
func (b *Builder) End() []byte { return append(b.data, 0) }
