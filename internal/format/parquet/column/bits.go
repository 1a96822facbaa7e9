package column

import (
	"encoding/binary"
	"math"
)

// bitsAt returns the number of the given width that begins at a bit of data, lowest bit first.
func bitsAt(data []byte, bit, width uint64) (value uint64, ok bool) {
	at, shift := bit/8, bit%8
	if at+9 > uint64(len(data)) {
		if bit+width > 8*uint64(len(data)) {
			return 0, false
		}
		var padded [9]byte
		copy(padded[:], data[at:])
		data, at = padded[:], 0
	}
	value = binary.LittleEndian.Uint64(data[at:])>>shift | uint64(data[at+8])<<(64-shift)
	return value & (1<<width - 1), true
}

// A hybrid reads the RLE encoding: runs of one number, and runs of bit-packed numbers.
type hybrid struct {
	data  []byte // from the next run on
	width uint64

	repeats uint64
	value   uint32

	packed     []byte
	bit, count uint64
}

func (h *hybrid) next() (uint32, bool) {
	if h.repeats > 0 {
		h.repeats--
		return h.value, true
	}
	return h.nextPacked()
}

func (h *hybrid) nextPacked() (uint32, bool) {
	for h.count == 0 {
		head, size := binary.Uvarint(h.data)
		if size <= 0 || head > math.MaxUint32 {
			return 0, false
		}
		h.data = h.data[size:]
		if head&1 == 1 { // some writers leave out the padding of the last run
			h.packed, h.bit, h.count = h.data, 0, head>>1*8
			h.data = h.data[min(head>>1*h.width, uint64(len(h.data))):]
			continue
		}
		valueSize := (h.width + 7) / 8
		value, ok := bitsAt(h.data, 0, 8*valueSize)
		if !ok {
			return 0, false
		}
		if h.data = h.data[valueSize:]; head > 0 {
			h.value, h.repeats = uint32(value), head>>1-1
			return h.value, true
		}
	}
	value, ok := bitsAt(h.packed, h.bit, h.width)
	h.bit, h.count = h.bit+h.width, h.count-1
	return uint32(value), ok
}

// A deltas reads the DELTA_BINARY_PACKED encoding. A block is its least difference, the bit width of
// each of its miniblocks, and those.
type deltas struct {
	data                     []byte // from the next miniblock on
	miniblocks, perMiniblock uint64
	left                     uint64
	started                  bool
	value, least             int64

	widths            []byte
	packed            []byte
	bit, width, count uint64
}

func (d *deltas) open(data []byte) bool {
	*d = deltas{}
	var perBlock uint64
	for _, field := range []*uint64{&perBlock, &d.miniblocks, &d.left} {
		value, size := binary.Uvarint(data)
		if size <= 0 || value > math.MaxInt32 {
			return false
		}
		*field, data = value, data[size:]
	}
	first, size := binary.Varint(data)
	if size <= 0 || d.miniblocks == 0 {
		return false
	}
	d.data, d.value, d.perMiniblock = data[size:], first, perBlock/d.miniblocks
	return d.perMiniblock > 0 && d.perMiniblock%8 == 0
}

func (d *deltas) nextMiniblock() bool {
	if len(d.widths) == 0 {
		least, size := binary.Varint(d.data)
		if size <= 0 || uint64(len(d.data)-size) < d.miniblocks {
			return false
		}
		d.least, d.widths, d.data = least, d.data[size:][:d.miniblocks], d.data[size:][d.miniblocks:]
	}
	d.width, d.widths = uint64(d.widths[0]), d.widths[1:]
	d.packed, d.bit, d.count = d.data, 0, d.perMiniblock
	d.data = d.data[min(d.perMiniblock/8*d.width, uint64(len(d.data))):]
	return d.width <= 64
}

func (d *deltas) next() (int64, bool) {
	if d.left == 0 {
		return 0, false
	}
	if d.left--; !d.started {
		d.started = true
		return d.value, true
	}
	if d.count == 0 && !d.nextMiniblock() {
		return 0, false
	}
	difference, ok := bitsAt(d.packed, d.bit, d.width)
	d.bit, d.count = d.bit+d.width, d.count-1
	d.value += d.least + int64(difference)
	return d.value, ok
}

// rest returns the data that follows all the numbers of a deltas that was just opened.
func (d *deltas) rest() ([]byte, bool) {
	ahead := *d
	for passed := uint64(1); passed < d.left; passed += d.perMiniblock {
		if !ahead.nextMiniblock() {
			return nil, false
		}
	}
	return ahead.data, true
}
