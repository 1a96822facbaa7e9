package column

import (
	"bytes"
	"encoding/binary"

	"github.com/parquet-go/parquet-go/format"
)

// longestBound keeps the footer small. A chunk whose least or greatest value is longer states neither.
const longestBound = 256

// bounds are the least and greatest value of a chunk, by which queries skip it.
type bounds struct {
	order           Order
	found           bool
	least, greatest []byte // cut to one byte more than longestBound
	low, high       uint64 // the ranks of those, for numbers
}

// rank returns a number that sorts as value does.
func (b *bounds) rank(value []byte) uint64 {
	var rank uint64
	if len(value) == 4 {
		rank = uint64(binary.LittleEndian.Uint32(value)) << 32
	} else {
		rank = binary.LittleEndian.Uint64(value)
	}
	if b.order == Signed {
		rank ^= 1 << 63
	}
	return rank
}

func (b *bounds) add(value []byte) {
	switch b.order {
	case Unordered:
		return
	case Bytewise:
		value = value[:min(len(value), longestBound+1)]
		if !b.found || bytes.Compare(value, b.least) < 0 {
			b.least = append(b.least[:0], value...)
		}
		if !b.found || bytes.Compare(value, b.greatest) > 0 {
			b.greatest = append(b.greatest[:0], value...)
		}
	default:
		rank := b.rank(value)
		if !b.found || rank < b.low {
			b.low, b.least = rank, append(b.least[:0], value...)
		}
		if !b.found || rank > b.high {
			b.high, b.greatest = rank, append(b.greatest[:0], value...)
		}
	}
	b.found = true
}

func (b *bounds) writeTo(statistics *format.Statistics) {
	if b.found && max(len(b.least), len(b.greatest)) <= longestBound {
		statistics.MinValue, statistics.MaxValue = append([]byte{}, b.least...), append([]byte{}, b.greatest...)
	}
}
