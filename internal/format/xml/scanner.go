package xml

import (
	"bufio"
	"bytes"
	"errors"
	"io"

	"github.com/urlsieve/urlsieve/internal/format/document"
	"github.com/urlsieve/urlsieve/internal/hint"
)

// A Step is what a Scanner has come to.
type Step uint8

// The steps. An empty element has a Start and an End, and a text may come in several parts.
const (
	Start Step = iota + 1
	End
	Text
)

// A Scanner goes through XML for a format that is built on it. It ignores namespaces, and does not check
// that end tags match. What its methods return is valid until the next call of Next.
type Scanner struct {
	tokens  tokenizer
	kind    tokenKind
	token   []byte
	depth   int
	tooLong error
}

// NewScanner returns a scanner that fails with tooLong at a tag or a text of more than maxToken bytes.
func NewScanner(in io.Reader, maxToken int, tooLong error) *Scanner {
	return &Scanner{tooLong: tooLong, tokens: tokenizer{in: bufio.NewReaderSize(in, document.BufferSize), maxToken: maxToken}}
}

// Next returns io.EOF at the end, or io.ErrUnexpectedEOF if an element is still open there.
func (s *Scanner) Next() (step Step, err error) {
	if s.kind == tagToken && s.token[len(s.token)-1] == '/' {
		s.kind, s.depth = endTagToken, s.depth-1
		return End, nil
	}
	for {
		s.kind, s.token, err = s.tokens.next()
		switch {
		case errors.Is(err, io.EOF) && (s.depth > 0 || s.tokens.opened):
			return 0, io.ErrUnexpectedEOF
		case hint.Of(err) != "": // its cure is a flag that does not apply here
			return 0, s.tooLong
		case err != nil:
			return 0, err
		case s.kind == tagToken:
			s.depth++
			return Start, nil
		case s.kind == endTagToken:
			s.depth--
			return End, nil
		case s.kind == textToken, s.kind == cdataToken:
			return Text, nil
		}
	}
}

// Name returns that of the element at a Start or an End, without its prefix.
func (s *Scanner) Name() []byte {
	_, local := splitName(nameOf(s.token))
	return local
}

// AppendAttribute appends the value that has this name, after any prefix, at a Start.
func (s *Scanner) AppendAttribute(dst []byte, wanted string) []byte {
	for name, value := range attributes(s.token) {
		if prefix, local := splitName(name); string(local) == wanted && string(prefix) != "xmlns" {
			return appendUnescaped(dst, value)
		}
	}
	return dst
}

// AppendText appends the characters at a Text, in which a line ends with a line feed alone.
func (s *Scanner) AppendText(dst []byte) []byte {
	text := s.token
	if bytes.IndexByte(text, '\r') >= 0 {
		text = bytes.ReplaceAll(text, []byte("\r\n"), []byte("\n"))
	}
	if s.kind == cdataToken {
		return append(dst, text...)
	}
	return appendUnescaped(dst, text)
}
