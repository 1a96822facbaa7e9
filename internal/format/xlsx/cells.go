package xlsx

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"strconv"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/urlsieve/urlsieve/internal/format/xml"
)

// A place is that of a cell. Both count from 1.
type place struct{ row, column int32 }

// parsePlace reads a name such as B7.
func parsePlace(name []byte) (p place, ok bool) {
	for ; len(name) > 0 && p.column <= maxColumns; name = name[1:] {
		if letter := name[0] | 0x20; 'a' <= letter && letter <= 'z' {
			p.column = p.column*26 + int32(letter-'a') + 1
		} else if name[0] != '$' {
			break
		}
	}
	row, ok := parseIndex(name)
	p.row = int32(row)
	return p, ok && p.row > 0 && 0 < p.column && p.column <= maxColumns
}

func parseIndex(digits []byte) (n int, ok bool) {
	const mostDigits = 9
	for _, c := range digits {
		if c-'0' > 9 {
			return 0, false
		}
		n = n*10 + int(c-'0')
	}
	return n, 0 < len(digits) && len(digits) <= mostDigits
}

// A cellReader goes through the cells of a sheet that are not empty.
type cellReader struct {
	workbook *workbook
	part     string
	scanner  *xml.Scanner
	onLink   func(*xml.Scanner) error // may be nil

	place
	text     []byte
	isString bool

	inData                  bool
	kind, attribute, stored []byte
	formula                 []byte
}

func (w *workbook) openCells(s *sheet) (*cellReader, error) {
	if s.part == "" {
		return nil, damaged(s.name, errors.New("that sheet is missing"))
	}
	scanner, err := w.parts.scan(s.part)
	return &cellReader{workbook: w, part: s.part, scanner: scanner}, err
}

// next goes to the next cell, or returns io.EOF.
func (c *cellReader) next() error {
	for c.text = c.text[:0]; len(c.text) == 0; {
		step, err := c.scanner.Next()
		if errors.Is(err, io.EOF) {
			return err
		}
		if step == xml.Start || step == xml.End {
			switch name := c.scanner.Name(); {
			case string(name) == "sheetData":
				c.inData = step == xml.Start
			case step == xml.End:
			case string(name) == "c" && c.inData:
				err = c.readCell()
			case string(name) == "row" && c.inData:
				c.startRow()
			case string(name) == "hyperlink" && c.onLink != nil:
				err = c.onLink(c.scanner)
			}
		}
		if err != nil {
			return damaged(c.part, err)
		}
	}
	return nil
}

// get returns an attribute, which is valid until the next call.
func (c *cellReader) get(name string) []byte {
	c.attribute = c.scanner.AppendAttribute(c.attribute[:0], name)
	return c.attribute
}

func (c *cellReader) startRow() {
	number, _ := parseIndex(c.get("r"))
	c.place = place{row: max(int32(number), c.row+1)}
}

func (c *cellReader) readCell() error {
	column := c.column + 1
	if name := c.get("r"); len(name) > 0 {
		stated, ok := parsePlace(name)
		if !ok || stated.column < column {
			return fmt.Errorf("the cell %.20q is out of place", name)
		}
		column = stated.column
	}
	if c.row, c.column = max(c.row, 1), column; column > maxColumns {
		return pastLimit("more than %d columns", maxColumns)
	}
	style, _ := parseIndex(c.get("s"))
	c.kind, c.stored, c.formula = append(c.kind[:0], c.get("t")...), c.stored[:0], c.formula[:0]
	for {
		step, err := c.scanner.Next()
		switch {
		case err != nil:
			return unexpected(err)
		case step == xml.End:
			return c.makeText(style)
		case step == xml.Text:
		case string(c.scanner.Name()) == "v":
			c.stored, err = appendContent(c.stored[:0], c.scanner)
		case string(c.scanner.Name()) == "f":
			c.formula, err = appendContent(c.formula[:0], c.scanner)
		case string(c.scanner.Name()) == "is":
			c.stored, err = appendRichText(c.stored[:0], c.scanner)
			c.kind = append(c.kind[:0], "inlineStr"...)
		default:
			_, err = appendContent(nil, c.scanner)
		}
		if err != nil {
			return err
		}
	}
}

func (c *cellReader) makeText(style int) (err error) {
	w, value := c.workbook, bytes.TrimSpace(c.stored)
	switch c.isString = true; {
	case len(value) == 0:
	case string(c.kind) == "s":
		index, ok := parseIndex(value)
		if !ok || index >= w.shared.count {
			return fmt.Errorf("row %d asks for a shared string that is missing", c.row)
		}
		c.text, err = w.shared.appendString(c.text, index)
	case string(c.kind) == "b" && string(value) == "0":
		c.text = append(c.text, "FALSE"...)
	case string(c.kind) == "b":
		c.text = append(c.text, "TRUE"...)
	case string(c.kind) == "str":
		c.text = unescape(append(c.text, c.stored...))
	case len(c.kind) == 0 || string(c.kind) == "n":
		if c.text, c.isString = w.appendNumber(c.text, value, style), false; len(c.text) > 0 {
			break
		}
		fallthrough
	default:
		c.text, c.isString = append(c.text, c.stored...), true
	}
	if !isWholeURL(c.text) {
		if link := linkInFormula(c.formula); isLink(link) {
			c.text, c.isString = append(c.text[:0], link...), true
		}
	}
	return err
}

func unexpected(err error) error {
	if errors.Is(err, io.EOF) {
		return io.ErrUnexpectedEOF
	}
	return err
}

// appendContent appends all the text of the element that s is at the start of, and goes to its end.
func appendContent(dst []byte, s *xml.Scanner) ([]byte, error) {
	for depth := 1; depth > 0; {
		switch step, err := s.Next(); {
		case err != nil:
			return dst, unexpected(err)
		case step == xml.Start:
			depth++
		case step == xml.End:
			depth--
		default:
			if dst = s.AppendText(dst); len(dst) > maxCell {
				return dst, errLongCell
			}
		}
	}
	return dst, nil
}

// appendRichText is appendContent for a string that may have runs in several fonts, and a guide to its
// pronunciation, which is left out. dst is empty.
func appendRichText(dst []byte, s *xml.Scanner) ([]byte, error) {
	for depth := 1; depth > 0; {
		step, err := s.Next()
		switch {
		case step == xml.End:
			depth--
		case step != xml.Start:
		case string(s.Name()) == "t":
			dst, err = appendContent(dst, s)
		case string(s.Name()) == "rPh":
			_, err = appendContent(dst[len(dst):], s)
		default:
			depth++
		}
		if err != nil {
			return dst, unexpected(err)
		}
	}
	return unescape(dst), nil
}

// unescape decodes, in place, the form _x000D_ of the characters that XML cannot hold.
func unescape(text []byte) []byte {
	const size = len("_x000D_")
	unit := func(text []byte) (rune, bool) {
		if len(text) < size || text[0] != '_' || text[1] != 'x' || text[size-1] != '_' {
			return 0, false
		}
		n, err := strconv.ParseUint(string(text[2:size-1]), 16, 16)
		return rune(n), err == nil
	}
	if !bytes.Contains(text, []byte("_x")) {
		return text
	}
	kept := text[:0]
	for len(text) > 0 {
		r, ok := unit(text)
		if !ok {
			kept, text = append(kept, text[0]), text[1:]
			continue
		}
		text = text[size:]
		if second, ok := unit(text); ok && utf16.IsSurrogate(r) {
			r, text = utf16.DecodeRune(r, second), text[size:]
		}
		kept = utf8.AppendRune(kept, r)
	}
	return kept
}
