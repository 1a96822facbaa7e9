package xml

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"strings"

	"github.com/urlsieve/urlsieve/internal/format/document"
	"github.com/urlsieve/urlsieve/internal/hint"
	"github.com/urlsieve/urlsieve/internal/rows"
)

// This file reads XML of any kind by paths. A path has two steps, as in item/link and outline/@xmlUrl,
// so that it is the same at every depth of a tree.

// longestValue bounds the text of an element that is taken for a value.
const longestValue = 64 << 10

// A walker gives each attribute, and the text of each element that has no children, to take.
type walker struct {
	tokens tokenizer
	take   func(path, value []byte, line int64) error

	open       []byte // the names of the open elements, each after a slash
	depth      int
	isLeaf     bool
	line       int64 // of the last start tag
	text, path []byte
}

func (w *walker) walk() error {
	for {
		line := w.tokens.line
		kind, token, err := w.tokens.next()
		switch {
		case errors.Is(err, io.EOF) && (w.depth > 0 || w.tokens.opened):
			return hint.With(errors.New("the XML is cut off"), "copy or download it again")
		case errors.Is(err, io.EOF):
			return nil
		case err != nil:
		case kind == tagToken:
			w.line = line
			err = w.start(token)
		case kind == endTagToken:
			err = w.end(nameOf(token))
		case !w.isLeaf || len(w.text) > longestValue:
		case kind == textToken:
			w.text = appendUnescaped(w.text, token)
		case kind == cdataToken:
			w.text = append(w.text, token...)
		}
		if damage, ok := errors.AsType[damage](err); ok {
			return hint.With(errors.New("the XML is damaged: "+string(damage)), "mend it there, or take the URLs in it with --format text")
		} else if err != nil {
			return err
		}
	}
}

func (w *walker) start(tag []byte) error {
	name := nameOf(tag)
	if w.depth++; w.depth > maxDepth || len(name) > maxName {
		return damaged("it is nested more than %d deep, or a name is longer than %d bytes", maxDepth, maxName)
	}
	w.open = append(append(w.open, '/'), name...)
	for attribute, value := range attributes(tag) {
		if prefix, _ := splitName(attribute); is(attribute, "xmlns") || is(prefix, "xmlns") || is(prefix, "xsi") {
			continue
		}
		w.path, w.text = append(append(append(w.path[:0], name...), "/@"...), attribute...), appendUnescaped(w.text[:0], value)
		if err := w.take(w.path, bytes.TrimSpace(w.text), w.line); err != nil {
			return err
		}
	}
	if w.text, w.isLeaf = w.text[:0], true; tag[len(tag)-1] == '/' {
		return w.end(name)
	}
	return nil
}

// end closes the elements that were left open inside the named one too, as bare HTML leaves them.
func (w *walker) end(name []byte) (err error) {
	closed, at := 1, len(w.open)
	for ; at > 0; closed++ {
		from := bytes.LastIndexByte(w.open[:at], '/')
		if bytes.EqualFold(w.open[from+1:at], name) {
			if text := bytes.TrimSpace(w.text); w.isLeaf && closed == 1 && len(text) > 0 {
				err = w.take(w.open[bytes.LastIndexByte(w.open[:from], '/')+1:], text, w.line)
			}
			w.open, w.depth = w.open[:from], w.depth-closed
			break
		}
		at = from
	}
	w.isLeaf = false
	return err
}

var errEnough = errors.New("no more is wanted")

// Values yields those in the start of a document, as far as that is sound.
func Values(start []byte) document.Values {
	return func(yield func(path, value []byte) bool) {
		w := &walker{tokens: tokenizer{in: bufio.NewReader(bytes.NewReader(start)), maxToken: len(start) + 1}}
		w.take = func(path, value []byte, _ int64) error {
			if !yield(path, value) {
				return errEnough
			}
			return nil
		}
		_ = w.walk()
	}
}

// isAt reports whether path is the wanted one, or ends in it. The @ of a lone attribute may be left out.
func isAt(path []byte, wanted string) bool {
	if !strings.Contains(wanted, "/") {
		path = path[bytes.LastIndexByte(path, '/')+1:]
		path, wanted = bytes.TrimPrefix(path, []byte("@")), strings.TrimPrefix(wanted, "@")
	}
	return is(path, wanted)
}

// PathParser returns a parser whose rows are the values at a path, one a line. It tells census of all.
func PathParser(wanted string, maxRow int, census *document.Census) document.Parser {
	return func(in io.Reader, add document.Add) error {
		var row []byte
		w := &walker{tokens: tokenizer{in: bufio.NewReaderSize(in, document.BufferSize), maxToken: maxRow, line: 1}}
		w.take = func(path, value []byte, line int64) error {
			if census.Note(path, value); len(value) == 0 || !isAt(path, wanted) {
				return nil
			}
			if len(w.text) > longestValue {
				return damaged("a value of %.40q is longer than %d bytes", wanted, longestValue)
			}
			row = append(withoutBreaks(append(row[:0], value...)), '\n')
			add(row, row[:len(row)-1], line, 0)
			return nil
		}
		if err := w.walk(); err != nil {
			return rows.AtLine(w.tokens.line, err)
		}
		return nil
	}
}
