package lex

import "bytes"

// A Cutter finds where the last whole row ends in data that begins with a row.
type Cutter struct {
	Syntax
	MaxRow int

	// The scan of a row that has not ended yet, kept so that no byte of it is scanned twice.
	pos     int
	opening int  // index after the quote that is open, or 0
	skip    bool // the line is malformed, and its quotes mean nothing
}

// Cut returns the length of the whole rows at the start of data. After a result of 0, the next call
// must pass the same data with more behind it.
func (c *Cutter) Cut(data []byte) int {
	rowStart := 0
	if len(data) >= 2*c.pos { // so that a row that trickles in is not searched over and over
		if rowStart = c.anchor(data); rowStart > 0 {
			c.pos, c.opening, c.skip = rowStart, 0, false
		}
		if rowStart > 0 && !c.Quoting { // so no row ends behind it
			c.pos = 0
			return rowStart
		}
	}
scan:
	for c.pos < len(data) {
		if c.opening > 0 {
			switch at, how := c.FindClose(data, c.opening-1, c.pos, rowStart+c.MaxRow); how {
			case Undecided:
				c.pos = at
				break scan
			case Closed, Followed:
				c.pos, c.opening = at+1, 0
			case Literal:
				c.pos, c.opening = c.opening, 0
			case Broken:
				c.pos, c.opening, c.skip = c.opening, 0, true
			}
			continue
		}
		switch b := data[c.pos]; {
		case b == '\r' && c.pos+1 == len(data):
			break scan // a line feed may follow
		case IsLineEnd(b):
			c.pos = AfterLineEnd(data, c.pos)
			rowStart, c.skip = c.pos, false
		case b == '"' && c.Quoting && !c.skip && c.BeginsCell(data, c.pos):
			c.pos++
			c.opening = c.pos
		default:
			c.pos++
		}
	}
	if rowStart > 0 {
		c.pos, c.opening, c.skip = 0, 0, false
	}
	return rowStart
}

// anchor returns a late index at which a row surely starts, working back from the end of data.
//
// An even run of quotes leaves a cell as open or closed as it was, and an odd run that does not
// begin a cell leaves it closed. So a line end can lie inside a cell only if the last odd run before
// it stands where a cell may begin.
func (c *Cutter) anchor(data []byte) int {
	data = bytes.TrimSuffix(data, []byte("\r"))
	for {
		data = data[:bytes.LastIndexAny(data, "\r\n")+1]
		if !c.Quoting {
			return len(data)
		}
		run := lastOddRun(data)
		if run < 0 || !c.BeginsCell(data, run) {
			return len(data)
		}
		data = data[:run]
	}
}

// lastOddRun returns the start of the last run of an odd number of quotes, or -1.
func lastOddRun(data []byte) int {
	const stride = 512 // only the forward search is vectorized
	for len(data) > 0 {
		if from := max(0, len(data)-stride); bytes.IndexByte(data[from:], '"') < 0 {
			data = data[:from]
			continue
		}
		end := bytes.LastIndexByte(data, '"') + 1
		data = bytes.TrimRight(data[:end], `"`)
		if (end-len(data))%2 == 1 {
			return len(data)
		}
	}
	return -1
}
