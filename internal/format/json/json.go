// Package json reads the elements of a JSON array one at a time, each as it was written.
//
// encoding/json would buffer an element of any size, and does not tell lines.
package json

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"

	"github.com/urlsieve/urlsieve/internal/format/document"
	"github.com/urlsieve/urlsieve/internal/hint"
	"github.com/urlsieve/urlsieve/internal/rows"
	"github.com/urlsieve/urlsieve/internal/rows/jsonscan"
	"github.com/urlsieve/urlsieve/internal/rows/lex"
)

const (
	blanks = " \t\r\n"
	// mostIndent bounds the blanks that are kept before an element.
	mostIndent = 64
)

// A place is where the parser stands between elements.
type place uint8

const (
	outside place = iota // of any array
	beforeElement
	afterElement
)

type parser struct {
	in     io.Reader
	buffer []byte
	unread []byte
	ended  error
	line   int64

	maxElement int
	element    []byte // its indent, and then the element
	elements   int64

	within     string                       // the path of the array that holds the rows of an object, or "" if that is a row
	pass       func(path, text []byte) bool // takes the strings outside that array
	path, text []byte
}

// Parser returns a parser whose rows are elements, each with the indent of its first line. Arrays may
// follow one another, as the pages of an API do. An object outside an array is an element too, unless
// within is the path of an array inside it. census is told of the rest of such an object.
func Parser(maxElement int, within string, census *document.Census) document.Parser {
	return func(in io.Reader, add document.Add) error {
		p := &parser{in: in, buffer: make([]byte, document.BufferSize), line: 1, maxElement: maxElement, within: within}
		p.pass = func(path, text []byte) bool { census.Note(path, text); return true }
		if err := p.parse(add); err != nil {
			return rows.AtLine(p.line, err)
		}
		return nil
	}
}

// Sample returns the first elements in the start of a file. If nothing but the end of start stopped it,
// goesOn is true, whatever the error.
func Sample(start []byte, within string, most, maxElement int) (elements [][]byte, goesOn bool, err error) {
	p := &parser{in: bytes.NewReader(nil), buffer: make([]byte, 1), unread: start, line: 1, maxElement: maxElement, within: within}
	p.pass = func(_, _ []byte) bool { return true }
	err = p.parse(func(raw, _ []byte, _ int64, _ rows.Fault) {
		if elements = append(elements, bytes.Clone(bytes.TrimSpace(raw))); len(elements) == most {
			p.unread = nil
		}
	})
	if err != nil {
		err = rows.AtLine(p.line, err)
	}
	return elements, p.ended != nil, err
}

func (p *parser) parse(add document.Add) error {
	at := outside
	for p.fill() {
		switch c := p.unread[0]; {
		case c == '\n':
			p.line++
			p.element = p.element[:0]
		case c == ' ' || c == '\t':
			p.element = append(p.element[:min(len(p.element), mostIndent-1)], c)
		case c == '\r', at == outside && isFiller(c):
		case c == '[' && at == outside, c == ',' && at == afterElement:
			at, p.element = beforeElement, p.element[:0]
		case c == ']' && at != outside:
			at = outside
		case at == afterElement:
			return damaged("%q stands where a comma should follow element %d", p.excerpt(), p.elements)
		case at == outside && c != '{':
			return damaged("%q stands outside any array", p.excerpt())
		case at == outside && p.within != "":
			if err := p.walk(add, 0); err != nil {
				return err
			}
			continue
		default:
			if err := p.readElement(add); err != nil {
				return err
			}
			if at == beforeElement {
				at = afterElement
			}
			continue
		}
		p.unread = p.unread[1:]
	}
	if at == outside && errors.Is(p.ended, io.EOF) {
		return nil
	}
	return p.endError()
}

// isFiller knows what systems put around a file: a byte-order mark, zeros, and DOS's end mark.
func isFiller(c byte) bool {
	return c == 0 || c == 0x1a || bytes.IndexByte([]byte(rows.ByteOrderMark), c) >= 0
}

// fill reports whether there is more to read.
func (p *parser) fill() bool {
	for len(p.unread) == 0 && p.ended == nil {
		var n int
		n, p.ended = p.in.Read(p.buffer)
		p.unread = p.buffer[:n]
	}
	return len(p.unread) > 0
}

func (p *parser) readElement(add document.Add) error {
	// Most elements are sound and lie whole in the buffer. Of a number, only more input could tell that.
	size, sound := jsonscan.None.First(p.unread, nil)
	if sound && size <= p.maxElement && bytes.IndexByte([]byte(`{["`), p.unread[0]) >= 0 {
		p.take(size)
	} else if err := p.gatherElement(); err != nil {
		return err
	}
	add(p.element, nil, p.line, 0)
	p.line += int64(bytes.Count(p.element, []byte("\n")))
	p.elements, p.element = p.elements+1, p.element[:0]
	return nil
}

// take adds so many unread bytes to the element.
func (p *parser) take(size int) {
	p.element = append(document.Grow(p.element, size, p.maxElement), p.unread[:size]...)
	p.unread = p.unread[size:]
}

// gatherElement reads an element in as many pieces as it takes, and then checks it.
func (p *parser) gatherElement() error {
	indent := len(p.element)
	var value valueScan
	for whole := false; !whole; {
		if !p.fill() {
			return p.endError()
		}
		var size int
		size, whole = value.advance(p.unread)
		if len(p.element)-indent+size > p.maxElement {
			return rows.LongRowError(p.maxElement)
		}
		p.take(size)
	}
	if value.depth > lex.MaxJSONDepth {
		return hint.With(lex.ErrDeepJSON, "remove the element, or flatten it first")
	}
	if !jsonscan.IsSound(p.element) {
		return p.review()
	}
	return nil
}

// review finds the fault in an element that is not valid. NaN and Infinity, which Python writes, are none.
func (p *parser) review() error {
	element := p.element
	for _, number := range [...]string{"NaN", "-Infinity", "Infinity"} {
		element = bytes.ReplaceAll(element, []byte(number), []byte(" 0"))
	}
	if jsonscan.IsSound(element) {
		return nil
	}
	fault, ok := errors.AsType[*json.SyntaxError](json.Unmarshal(element, new(struct{})))
	if !ok {
		return damaged("element %d is not valid", p.elements+1)
	}
	p.line += int64(bytes.Count(element[:max(fault.Offset-1, 0)], []byte("\n")))
	return damaged("element %d is not valid (%v)", p.elements+1, fault)
}

func (p *parser) excerpt() []byte {
	return rows.TrimLineEnd(lex.FirstLine(p.unread[:min(len(p.unread), 20)]))
}

func (p *parser) endError() error {
	if errors.Is(p.ended, io.EOF) {
		return hint.With(fmt.Errorf("the JSON is cut off after element %d", p.elements), "copy or download it again")
	}
	return p.ended
}

func damaged(format string, args ...any) error {
	return hint.With(fmt.Errorf("the JSON is damaged: "+format, args...), "mend it there, or take the URLs in it with --format text")
}

// Begins reports whether text starts as an array of objects, strings or arrays does, and not as a line
// of a log. If sure is false, the answer needs more text.
func Begins(text []byte) (isArray, sure bool) {
	text = bytes.TrimLeft(text, blanks)
	inside, opens := bytes.CutPrefix(text, []byte("["))
	if !opens {
		return false, len(inside) > 0
	}
	var value valueScan
	if size, ended := value.advance(text); ended && value.depth == 0 && value.lines == 0 {
		after := lex.FirstLine(text[size:])
		if words := bytes.TrimSpace(after); len(words) > 0 && after[0] == ' ' && words[0] != '[' {
			return false, true
		}
	}
	starts := `{"]`
	if bytes.HasPrefix(bytes.TrimLeft(inside, blanks), []byte("[")) { // a row of a table may begin with its number
		starts += "-0123456789"
	}
	if inside = bytes.TrimLeft(inside, "["+blanks); len(inside) == 0 {
		return true, false
	}
	return bytes.IndexByte([]byte(starts), inside[0]) >= 0 || bytes.HasPrefix(inside, []byte("null")), true
}
