package catalog

import (
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"time"
)

// A codec writes or reads the fields of one entry, in rising order of their numbers. A field is its
// number in one byte, its length as a varint, and its content. A reader skips numbers that it does
// not know, so a later release may add some.
type codec struct {
	reads   bool
	data    []byte // written so far, or left to read
	damaged bool
}

// encode returns the fields of e, and then a checksum of them and the key: bbolt has none for its data.
func (e *Entry) encode(key Key) []byte {
	c := &codec{data: make([]byte, 0, 256)}
	e.withoutSecrets().fields(key, c)
	return withChecksum([]byte(key), c.data)
}

func checksum(key, fields []byte) uint32 {
	return crc32.Update(crc32.ChecksumIEEE(key), crc32.IEEETable, fields)
}

func withChecksum(key, fields []byte) []byte {
	return binary.LittleEndian.AppendUint32(fields, checksum(key, fields))
}

func isIntact(key, value []byte) bool {
	end := len(value) - crc32.Size
	return end >= 0 && checksum(key, value[:end]) == binary.LittleEndian.Uint32(value[end:])
}

func decode(key Key, value []byte) (*Entry, error) {
	if isIntact([]byte(key), value) {
		e, c := new(Entry), &codec{reads: true, data: value[:len(value)-crc32.Size]}
		if e.fields(key, c); !c.damaged {
			return e, nil
		}
	}
	return nil, fmt.Errorf("%w at %.100q", errDamaged, key)
}

func (c *codec) begin(field byte, length int) {
	c.data = binary.AppendUvarint(append(c.data, field), uint64(length))
}

// take returns the content of field, which is valid while the file is open.
func (c *codec) take(field byte) (content []byte, found bool) {
	for !found && len(c.data) > 0 && c.data[0] <= field {
		length, size := binary.Uvarint(c.data[1:])
		if size <= 0 || length > uint64(len(c.data)-1-size) {
			c.data, c.damaged = nil, true
			break
		}
		rest := c.data[1+size:]
		found, content, c.data = c.data[0] == field, rest[:length], rest[length:]
	}
	return content, found
}

func text[T ~string](c *codec, field byte, value *T, usual T) {
	if c.reads {
		*value = usual
		if content, found := c.take(field); found {
			*value = T(content)
		}
	} else if *value != usual {
		c.begin(field, len(*value))
		c.data = append(c.data, *value...)
	}
}

// number stores a signed varint.
func number[T int | int64 | uint64](c *codec, field byte, value *T, usual T) {
	if c.reads {
		*value = usual
		if content, found := c.take(field); found {
			n, size := binary.Varint(content)
			*value, c.damaged = T(n), c.damaged || size <= 0
		}
	} else if *value != usual {
		content := binary.AppendVarint(make([]byte, 0, binary.MaxVarintLen64), int64(*value))
		c.begin(field, len(content))
		c.data = append(c.data, content...)
	}
}

// flag stores an empty field for true.
func flag(c *codec, field byte, value *bool) {
	if c.reads {
		_, *value = c.take(field)
	} else if *value {
		c.begin(field, 0)
	}
}

// optional stores whether *value is there, and makes it when reading.
func optional[T any](c *codec, field byte, value **T) (there bool) {
	there = *value != nil
	if flag(c, field, &there); there && c.reads {
		*value = new(T)
	}
	return there
}

func digest(c *codec, field byte, value *[sha256.Size]byte, usual [sha256.Size]byte) {
	content := string(value[:])
	if text(c, field, &content, string(usual[:])); c.reads {
		copy(value[:], content)
	}
}

// moment stores milliseconds since 1970.
func moment(c *codec, field byte, value *time.Time, usual time.Time) {
	millis := value.UnixMilli()
	if number(c, field, &millis, usual.UnixMilli()); c.reads {
		*value = time.UnixMilli(millis)
	}
}
