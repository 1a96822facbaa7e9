package rows

import (
	"bytes"
	"iter"
)

// A closing is what became of an opening quote.
type closing uint8

const (
	closed    closing = iota
	broken            // the next lone quote is followed by text, or lies past the limit
	undecided         // the data ends too soon to tell
)

// findClose looks in data[from:limit] for the quote that ends a quoted cell, and returns its index
// or, if undecided, where to go on once there is more data.
//
// A search passes only over doubled quotes, and a cell that opens with those ends on the spot. So
// failed searches never overlap, and stray quotes cost linear time.
func findClose(data []byte, from, limit int, separator byte) (int, closing) {
	end := min(limit, len(data))
	for from < end {
		next := bytes.IndexByte(data[from:end], '"')
		if next < 0 {
			break
		}
		at := from + next
		if at+1 == len(data) {
			return at, undecided
		}
		switch after := data[at+1]; {
		case after == '"':
			from = at + 2
		case after == separator || isLineEnd(after):
			return at, closed
		default:
			return at, broken
		}
	}
	if end == limit {
		return end, broken
	}
	return end, undecided
}

// A cell is a piece of a row. If it was quoted, raw is what stood between the quotes.
type cell struct {
	raw    []byte
	quoted bool
}

func (c cell) appendText(dst []byte) []byte {
	rest := c.raw
	for c.quoted {
		at := bytes.IndexByte(rest, '"')
		if at < 0 {
			break
		}
		dst, rest = append(dst, rest[:at+1]...), rest[at+2:]
	}
	return append(dst, rest...)
}

func (c cell) isBlank() bool { return len(bytes.TrimSpace(c.raw)) == 0 }

// cells yields the cells of a row that has no ending. A quote that is never closed is text.
func cells(row []byte, separator byte) iter.Seq[cell] {
	return func(yield func(cell) bool) {
		for rest := row; ; {
			c, end := firstCell(rest, separator)
			if !yield(c) || end == len(rest) {
				return
			}
			rest = rest[end+1:]
		}
	}
}

func firstCell(row []byte, separator byte) (c cell, end int) {
	if len(row) > 0 && row[0] == '"' {
		at, how := findClose(row, 1, len(row)+1, separator)
		if how == closed || how == undecided && at < len(row) {
			return cell{row[1:at], true}, at + 1
		}
	}
	if end = bytes.IndexByte(row, separator); end < 0 {
		end = len(row)
	}
	return cell{raw: row[:end]}, end
}

// blankFrom reports whether all cells from the given index on are empty or white space.
func blankFrom(row []byte, separator byte, index int) bool {
	for c := range cells(row, separator) {
		if index--; index < 0 && !c.isBlank() {
			return false
		}
	}
	return true
}
