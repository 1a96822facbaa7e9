package normalize

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"math/bits"
	"slices"
	"sync"
)

// A piece is the text between two ampersands of a query, by its offsets from the question mark.
type piece struct {
	// lead is the first eight bytes of the name, zero-padded, the first one highest. No name holds
	// a zero byte, so leads order as names do, and settle nearly every comparison.
	lead       uint64
	start, end uint32
}

// fewPieces is how many pieces fit on the stack, and are sorted by insertion.
const fewPieces = 16

var manyPieces = sync.Pool{New: func() any { return new([]piece) }}

// rewriteQuery drops and sorts the parameters of d, which has a query.
func (n *Normalizer) rewriteQuery(d *draft) {
	// Room for the new query, and to read and write whole blocks at the end of either.
	d.reserve(len(d.buf) - d.query + blockSize)
	var few [fewPieces]piece
	if !n.rewritePieces(d, few[:]) {
		many := manyPieces.Get().(*[]piece)
		*many = slices.Grow(*many, bytes.Count(d.queryText(), []byte("&"))+1)
		n.rewritePieces(d, (*many)[:cap(*many)])
		manyPieces.Put(many)
	}
}

// rewritePieces is rewriteQuery with room to list the pieces in. It does nothing, and returns
// false, if that is too small.
func (n *Normalizer) rewritePieces(d *draft, room []piece) bool {
	query, size := d.buf[d.query:cap(d.buf)], d.fragment-d.query
	var site []byte
	var previous, doubt uint64
	start, kept, dropped := 1, 0, false
	for block := 0; block <= size; block += blockSize {
		ends := positions((*[blockSize]byte)(query[block:]), '&')
		if left := size - block; left < blockSize {
			ends = ends&(1<<left-1) | 1<<left
		}
		for ; ends != 0; ends &= ends - 1 {
			end := block + bits.TrailingZeros64(ends)
			lead := leadOf(binary.LittleEndian.Uint64(query[start:]), end-start)
			if start == end || n.params.mayHold(lead) || n.rules.has(ruleDropParam) && n.chosen.mayDrop(lead) {
				if site == nil {
					site = siteOf(d.hostName())
				}
				if n.drops(d, query[start:end], lead, site) {
					start, dropped = end+1, true
					continue
				}
			}
			if kept == len(room) {
				return false
			}
			room[kept] = piece{lead, uint32(start), uint32(end)}
			_, notAfter := bits.Sub64(lead, previous, 1)
			start, kept, previous, doubt = end+1, kept+1, lead, doubt|notAfter
		}
	}
	if moved := doubt != 0 && n.rules.has(ruleSortQuery) && sortPieces(query, room[:kept]); moved || dropped {
		d.setQuery(room[:kept])
	}
	return true
}

// leadOf returns the lead of a piece of size bytes, which begins with word.
func leadOf(word uint64, size int) uint64 {
	word &= 1<<(8*uint(size)) - 1
	equals := equalBytes(word, '=') & highBits
	return bits.ReverseBytes64(word & ((equals&-equals)>>7 - 1))
}

// compareNames reads no further than the shorter name, however long the other is.
func compareNames(query []byte, a, b piece) int {
	x, y := query[a.start:a.end], query[b.start:b.end]
	at := func(s []byte, i int) byte {
		if i == len(s) || s[i] == '=' {
			return 0
		}
		return s[i]
	}
	for i := 0; ; i++ {
		if c, d := at(x, i), at(y, i); c != d || c == 0 {
			return int(c) - int(d)
		}
	}
}

// sortPieces sorts by name, stably. If it returns false, the pieces were in order.
func sortPieces(query []byte, pieces []piece) (moved bool) {
	if len(pieces) > fewPieces {
		slices.SortFunc(pieces, func(a, b piece) int {
			if a.lead != b.lead {
				return cmp.Compare(a.lead, b.lead)
			}
			return cmp.Or(compareNames(query, a, b), cmp.Compare(a.start, b.start))
		})
		return true
	}
	for i := 1; i < len(pieces); i++ {
		p, j := pieces[i], i
		for ; j > 0 && p.lead <= pieces[j-1].lead; j-- {
			if p.lead == pieces[j-1].lead && compareNames(query, p, pieces[j-1]) >= 0 {
				break
			}
			pieces[j], moved = pieces[j-1], true
		}
		pieces[j] = p
	}
	return moved
}

// setQuery replaces the query of d with some of its pieces, in the order given. It needs the room
// that rewriteQuery reserves.
func (d *draft) setQuery(pieces []piece) {
	const short = blockSize / 2 // copied with no call, and no branch on the length
	query, end := d.buf[d.query:cap(d.buf)], len(d.buf)
	out, size := d.buf[end:cap(d.buf)], 0
	for _, p := range pieces {
		text := query[p.start-1 : p.end]
		if len(text) <= short {
			first, second := [short / 2]byte(text[:short/2]), [short / 2]byte(text[short/2:short])
			*(*[short / 2]byte)(out[size:]), *(*[short / 2]byte)(out[size+short/2:]) = first, second
		} else {
			copy(out[size:], text)
		}
		out[size] = '&'
		size += len(text)
	}
	out[0] = '?'
	d.buf = d.buf[:end+size]
	d.adoptQuery(end)
}

// adoptQuery replaces the query of d with what was appended after end, where the key ends.
func (d *draft) adoptQuery(end int) {
	size := len(d.buf) - end
	if d.fragment < end {
		d.buf = append(d.buf, d.buf[d.fragment:end]...)
	}
	d.buf, d.fragment = append(d.buf[:d.query], d.buf[end:]...), d.query+size
}
