package column

import (
	"encoding/binary"
	"slices"

	"github.com/parquet-go/parquet-go/format"
)

// oldDictionary is PLAIN_DICTIONARY, which writers of Parquet 1.0 still use.
const oldDictionary format.Encoding = 2

// UsesDictionary reports whether a data page in this encoding holds indexes into a dictionary.
func UsesDictionary(encoding format.Encoding) bool {
	return encoding == format.RLEDictionary || encoding == oldDictionary
}

// values decodes the values of a page. Each is valid until the next call. next is false if the page
// has no more, or is damaged.
type values interface {
	next() ([]byte, bool)
}

// openValues returns the decoder of a page's encoding.
func openValues(leaf *Leaf, encoding format.Encoding, data []byte, words *dictionary) (values, error) {
	isBoolean, isText := leaf.Type == format.Boolean, leaf.Type == format.ByteArray
	switch {
	case encoding < format.Plain || encoding > format.ByteStreamSplit:
		return nil, Unsupported("the encoding %s (number %d)", encoding, encoding)
	case len(data) == 0: // all are null
		return &plainTexts{}, nil
	case encoding == format.Plain && isBoolean:
		return &booleans{hybrid{width: 1, packed: data, count: 8 * uint64(len(data))}}, nil
	case encoding == format.Plain && isText:
		return &plainTexts{data: data}, nil
	case encoding == format.Plain:
		return &plainFixed{data: data, size: leaf.Size}, nil
	case UsesDictionary(encoding) && data[0] <= 32:
		return &lookups{hybrid{data: data[1:], width: uint64(data[0])}, words}, nil
	case encoding == format.RLE && isBoolean && len(data) >= 4:
		return &booleans{hybrid{data: data[4:], width: 1}}, nil
	case encoding == format.ByteStreamSplit && !isText && len(data)%leaf.Size == 0:
		return &splitStreams{data: data, count: len(data) / leaf.Size, value: make([]byte, leaf.Size)}, nil
	case encoding == format.DeltaBinaryPacked && (leaf.Type == format.Int32 || leaf.Type == format.Int64):
		if d := (&deltaNumbers{size: leaf.Size}); d.numbers.open(data) {
			return d, nil
		}
	case encoding == format.DeltaLengthByteArray && isText:
		if d := (&deltaLengths{}); d.open(data) {
			return d, nil
		}
	case encoding == format.DeltaByteArray && (isText || leaf.Type == format.FixedLenByteArray):
		if d := (&deltaTexts{size: leaf.Size}); d.open(data) {
			return d, nil
		}
	}
	return nil, Damaged("a page does not hold %s values in the encoding %s", leaf.Type, encoding)
}

// cutText returns the bytes that follow their length at the start of data.
func cutText(data []byte) (text []byte, ok bool) {
	if len(data) < 4 {
		return nil, false
	}
	end := 4 + uint64(binary.LittleEndian.Uint32(data))
	if end > uint64(len(data)) {
		return nil, false
	}
	return data[4:end], true
}

type plainTexts struct {
	data []byte
	at   int
}

func (p *plainTexts) next() ([]byte, bool) {
	text, ok := cutText(p.data[p.at:])
	if ok {
		p.at += 4 + len(text)
	}
	return text, ok
}

type plainFixed struct {
	data     []byte
	size, at int
}

func (p *plainFixed) next() ([]byte, bool) {
	if p.size > len(p.data)-p.at {
		return nil, false
	}
	p.at += p.size
	return p.data[p.at-p.size : p.at], true
}

type booleans struct{ bits hybrid }

var falseAndTrue = []byte{0, 1}

func (b *booleans) next() ([]byte, bool) {
	bit, ok := b.bits.next()
	return falseAndTrue[min(bit, 1):][:1], ok
}

// A dictionary is the values that the pages of a chunk name by number.
type dictionary struct {
	data   []byte
	size   int      // of a value; 0 if it varies
	starts []uint32 // of the values that vary, and of their end
	count  int
}

func (d *dictionary) open(leaf *Leaf, data []byte, count int) bool {
	d.data, d.size, d.starts, d.count = data, leaf.Size, append(d.starts[:0], 0), count
	if leaf.Type == format.Boolean {
		d.data, d.count = nil, min(count, 2, 8*len(data))
		for i := range d.count {
			d.data = append(d.data, data[0]>>i&1)
		}
		return true
	}
	if d.size > 0 {
		return count <= len(data)/d.size
	}
	d.starts = slices.Grow(d.starts, min(count, len(data)/4))
	for texts := (plainTexts{data: data}); count > 0; count-- {
		if _, ok := texts.next(); !ok {
			return false
		}
		d.starts = append(d.starts, uint32(texts.at))
	}
	return true
}

type lookups struct {
	indexes hybrid
	words   *dictionary
}

func (l *lookups) next() ([]byte, bool) {
	index, ok := l.indexes.next()
	if !ok || int64(index) >= int64(l.words.count) {
		return nil, false
	}
	return l.words.at(index), true
}

func (d *dictionary) at(index uint32) []byte {
	if d.size > 0 {
		return d.data[int(index)*d.size:][:d.size]
	}
	return d.data[d.starts[index]+4 : d.starts[index+1]]
}

// splitStreams holds the first bytes of all values, then the second bytes, and so on.
type splitStreams struct {
	data      []byte
	count, at int
	value     []byte
}

func (s *splitStreams) next() ([]byte, bool) {
	if s.at == s.count {
		return nil, false
	}
	for i := range s.value {
		s.value[i] = s.data[i*s.count+s.at]
	}
	s.at++
	return s.value, true
}

type deltaNumbers struct {
	numbers deltas
	size    int
	value   [8]byte
}

func (d *deltaNumbers) next() ([]byte, bool) {
	number, ok := d.numbers.next()
	binary.LittleEndian.PutUint64(d.value[:], uint64(number))
	return d.value[:d.size], ok
}

// deltaLengths holds all lengths, and then all texts.
type deltaLengths struct {
	lengths deltas
	data    []byte
}

func (d *deltaLengths) open(data []byte) (ok bool) {
	if d.lengths.open(data) {
		d.data, ok = d.lengths.rest()
	}
	return ok
}

func (d *deltaLengths) next() (text []byte, ok bool) {
	number, ok := d.lengths.next()
	size := uint32(number)
	if !ok || int64(size) > int64(len(d.data)) {
		return nil, false
	}
	text, d.data = d.data[:size], d.data[size:]
	return text, true
}

// deltaTexts holds how many bytes each value shares with the one before, and then the rest of each.
type deltaTexts struct {
	shared   deltas
	suffixes deltaLengths
	size     int // of a value; 0 if it varies
	value    []byte
}

func (d *deltaTexts) open(data []byte) bool {
	if !d.shared.open(data) {
		return false
	}
	rest, ok := d.shared.rest()
	return ok && d.suffixes.open(rest)
}

func (d *deltaTexts) next() ([]byte, bool) {
	number, hasPrefix := d.shared.next()
	suffix, hasSuffix := d.suffixes.next()
	shared := uint32(number)
	if !hasPrefix || !hasSuffix || int64(shared) > int64(len(d.value)) {
		return nil, false
	}
	d.value = append(d.value[:shared], suffix...)
	return d.value, d.size == 0 || len(d.value) == d.size
}
