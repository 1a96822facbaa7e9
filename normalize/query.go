package normalize

import (
	"bytes"
	"cmp"
	"math/bits"
	"slices"
	"sync"
)

// A piece is the text between two ampersands of a query.
type piece struct {
	// lead is the first eight bytes of the name, zero-padded, the first one highest. No name holds
	// a zero byte, so leads order as names do, and settle nearly every comparison.
	lead       uint64
	start, end int
}

// fewPieces is how many pieces fit on the stack, and are sorted by insertion.
const fewPieces = 24

var manyPieces = sync.Pool{New: func() any { return new([]piece) }}

// rewriteQuery drops and sorts the parameters of d.
func (n *Normalizer) rewriteQuery(d *draft) {
	if d.query == d.fragment || !n.rules.has(droppingRules|ruleSortQuery|ruleEmptyQuery) {
		return
	}
	if size := d.fragment - d.query; size > 2*fewPieces {
		if count := bytes.Count(d.queryText(), []byte("&")) + 1; count > fewPieces {
			room := manyPieces.Get().(*[]piece)
			*room = slices.Grow((*room)[:0], count)
			n.rewritePieces(d, *room)
			manyPieces.Put(room)
			return
		}
	}
	var room [fewPieces]piece
	n.rewritePieces(d, room[:0])
}

// rewritePieces is rewriteQuery with room to list the pieces in.
func (n *Normalizer) rewritePieces(d *draft, pieces []piece) {
	text := d.buf[:d.fragment]
	dropped, unsorted := false, false
	var site []byte
	for start := d.query + 1; start <= len(text); {
		p := pieceAt(text, start)
		start = p.end + 1
		if p.start == p.end {
			if n.rules.has(ruleEmptyQuery) {
				dropped = true
				continue
			}
		} else if n.params.mayHold(p.lead) || n.rules.has(ruleDropParam) {
			if site == nil {
				site = siteOf(d.hostName())
			}
			if n.drops(text[p.start:p.end], p.lead, site) {
				dropped = true
				continue
			}
		}
		unsorted = unsorted || len(pieces) > 0 && sortsBefore(text, p, pieces[len(pieces)-1])
		pieces = append(pieces, p)
	}
	if unsorted && n.rules.has(ruleSortQuery) {
		sortPieces(text, pieces)
	} else if !dropped {
		return
	}
	d.setQuery(pieces)
}

// pieceAt returns the piece that begins at text[start].
func pieceAt(text []byte, start int) piece {
	word := wordAt(text, start)
	ampersands := equalBytes(word, '&') & highBits
	nameEnds := ampersands | equalBytes(word, '=')&highBits
	name := word & ((nameEnds&-nameEnds)>>7 - 1)
	end := start + firstMarked(ampersands)
	if ampersands == 0 {
		if end >= len(text) {
			end = len(text)
		} else if i := bytes.IndexByte(text[end:], '&'); i >= 0 {
			end += i
		} else {
			end = len(text)
		}
	}
	return piece{bits.ReverseBytes64(name), start, end}
}

// sortsBefore reports whether the name of a is less than the name of b.
func sortsBefore(text []byte, a, b piece) bool {
	if a.lead != b.lead {
		return a.lead < b.lead
	}
	return compareNames(text, a, b) < 0
}

// compareNames reads no further than the shorter name, however long the other is.
func compareNames(text []byte, a, b piece) int {
	x, y := text[a.start:a.end], text[b.start:b.end]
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

// sortPieces sorts by name, stably.
func sortPieces(text []byte, pieces []piece) {
	if len(pieces) > fewPieces {
		slices.SortFunc(pieces, func(a, b piece) int {
			if a.lead != b.lead {
				return cmp.Compare(a.lead, b.lead)
			}
			return cmp.Or(compareNames(text, a, b), a.start-b.start)
		})
		return
	}
	for i := 1; i < len(pieces); i++ {
		p, j := pieces[i], i
		for ; j > 0 && sortsBefore(text, p, pieces[j-1]); j-- {
			pieces[j] = pieces[j-1]
		}
		pieces[j] = p
	}
}

// setQuery replaces the query of d with some of its pieces, in the order given.
func (d *draft) setQuery(pieces []piece) {
	buf, end := d.buf, len(d.buf)
	separator := byte('?')
	for _, p := range pieces {
		buf = append(append(buf, separator), buf[p.start:p.end]...)
		separator = '&'
	}
	d.buf = buf
	d.adoptQuery(end)
}

// adoptQuery replaces the query of d with what was appended after end, where the key ends.
func (d *draft) adoptQuery(end int) {
	size := len(d.buf) - end
	d.buf = append(d.buf, d.buf[d.fragment:end]...)
	d.buf, d.fragment = append(d.buf[:d.query], d.buf[end:]...), d.query+size
}
