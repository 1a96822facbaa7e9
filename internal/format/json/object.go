package json

import (
	"bytes"
	"errors"

	"github.com/tidwall/gjson"

	"github.com/urlsieve/urlsieve/internal/format/document"
	"github.com/urlsieve/urlsieve/internal/hint"
	"github.com/urlsieve/urlsieve/internal/rows"
	"github.com/urlsieve/urlsieve/internal/rows/lex"
)

// This file goes through an object to the array inside it that holds the rows. A path is the names of the
// members on the way, and # for the elements of an array, joined by dots.

// longestName bounds what a member's name adds to a path.
const longestName = 256

var errEnough = errors.New("no more is wanted")

// walk reads the value that begins at the next byte. The elements of the array at p.within are added as
// rows, and each other string goes to p.pass.
func (p *parser) walk(add document.Add, depth int) error {
	opener, err := p.peek()
	switch {
	case err != nil:
		return err
	case opener != '{' && opener != '[':
		text, err := p.scalar()
		if err == nil && text != nil && !p.pass(p.path[min(1, len(p.path)):], text) {
			return errEnough
		}
		return err
	case depth == lex.MaxJSONDepth:
		return hint.With(lex.ErrDeepJSON, "flatten it first, or take the URLs in it with --format text")
	}
	outer, closer := len(p.path), opener+2
	holdsRows := opener == '[' && p.within != "" && string(p.path[min(1, outer):]) == p.within
	for p.unread = p.unread[1:]; ; p.unread = p.unread[1:] {
		p.element, p.path = p.element[:0], p.path[:outer]
		c, err := p.peek()
		switch {
		case err != nil, c == closer:
		case holdsRows:
			err = p.readElement(add)
		case opener == '[':
			p.path = append(p.path, ".#"...)
			err = p.walk(add, depth+1)
		default:
			if err = p.readName(); err == nil {
				err = p.walk(add, depth+1)
			}
		}
		if err == nil {
			c, err = p.peek()
		}
		switch {
		case err != nil:
			return err
		case c == closer:
			p.unread, p.path, p.element = p.unread[1:], p.path[:outer], p.element[:0]
			return nil
		case c != ',':
			return damaged("%q stands where a comma should", p.excerpt())
		}
	}
}

// readName adds that of a member to the path, and passes its colon.
func (p *parser) readName() error {
	if p.unread[0] != '"' {
		return damaged("%q stands where a name should", p.excerpt())
	}
	name, err := p.scalar()
	if err != nil {
		return err
	}
	p.path = append(append(p.path, '.'), name[:min(len(name), longestName)]...)
	if c, err := p.peek(); err != nil {
		return err
	} else if c != ':' {
		return damaged("%q stands where a colon should", p.excerpt())
	}
	p.unread = p.unread[1:]
	return nil
}

// scalar reads a value that is no row. It returns the text of a string, which is valid until the next read,
// or nil for any other.
func (p *parser) scalar() (text []byte, err error) {
	p.element = p.element[:0]
	counted := p.elements
	err = p.readElement(func(raw, _ []byte, _ int64, _ rows.Fault) {
		if raw[0] == '"' {
			if text = raw[1 : len(raw)-1]; bytes.IndexByte(text, '\\') >= 0 {
				text = []byte(gjson.ParseBytes(raw).Str)
			}
			p.text = append(p.text[:0], text...)
			text = p.text[:len(p.text):len(p.text)]
		}
	})
	p.elements = counted
	return text, err
}

// peek returns the next byte that is no blank. The indent of its line is left in p.element.
func (p *parser) peek() (byte, error) {
	for ; p.fill(); p.unread = p.unread[1:] {
		switch c := p.unread[0]; c {
		case '\n':
			p.line, p.element = p.line+1, p.element[:0]
		case ' ', '\t':
			p.element = append(p.element[:min(len(p.element), mostIndent-1)], c)
		case '\r':
		default:
			return c, nil
		}
	}
	return 0, p.endError()
}

// startParser returns a parser of the start of a file, whose lines count from 0.
func startParser(start []byte, pass func(path, text []byte) bool) *parser {
	return &parser{in: bytes.NewReader(nil), buffer: make([]byte, 1), unread: start, maxElement: len(start), pass: pass}
}

// Values yields the strings in the object that start begins with, as far as that is sound.
func Values(start []byte) document.Values {
	return func(yield func(path, text []byte) bool) { _ = startParser(start, yield).walk(nil, 0) }
}
