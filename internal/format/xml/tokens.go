package xml

import (
	"bufio"
	"bytes"
	"errors"
	"html"
	"iter"

	"github.com/urlsieve/urlsieve/internal/format/document"
)

type tokenKind uint8

const (
	textToken   tokenKind = iota // with its entities as written
	cdataToken                   // without its brackets
	tagToken                     // <name ...> or <name .../>
	endTagToken                  // </name>
	metaToken                    // <?...?>, or <!NAME ...> up to any [
	commentToken
)

// A tokenizer cuts XML into text and markup.
type tokenizer struct {
	in       *bufio.Reader
	maxToken int
	line     int64 // on which the next token begins
	opened   bool  // the < of the next token has been read
	held     []byte
}

// next returns a token that is valid until the next call. Text may come in several. A tag comes without
// its angle brackets. At the end it returns io.EOF, and opened tells whether markup was unfinished.
func (t *tokenizer) next() (tokenKind, []byte, error) {
	if !t.opened {
		text, err := t.readThrough('<', func([]byte, int) bool { return true })
		if t.opened = err == nil; t.opened {
			text = text[:len(text)-1]
		}
		if len(text) > 0 {
			return textToken, text, nil
		} else if err != nil {
			return 0, nil, err
		}
	}
	first, err := t.in.Peek(1)
	if err != nil {
		return 0, nil, err
	}
	if c := first[0]; !isNameStart(c) && c != '/' && c != '!' && c != '?' { // as in "a < b"
		t.opened = false
		return textToken, []byte("<"), nil
	}
	var scan markupScan
	markup, err := t.readThrough('>', scan.ends)
	if err != nil {
		return 0, nil, err
	}
	t.opened = false
	return scan.token(markup[:len(markup)-1])
}

// readThrough reads up to and including the first delimiter at which ends is true. That is given all
// that was read, and the index of what is new to it.
func (t *tokenizer) readThrough(delimiter byte, ends func(read []byte, from int) bool) ([]byte, error) {
	t.held = t.held[:0]
	for from := 0; ; {
		read, err := t.in.ReadSlice(delimiter)
		if len(t.held)+len(read) > t.maxToken {
			return nil, document.LongTokenError(t.maxToken)
		}
		copied := len(t.held) > 0 || err != nil
		if copied {
			t.held = append(document.Grow(t.held, len(read), t.maxToken), read...)
			read = t.held
		}
		if errors.Is(err, bufio.ErrBufferFull) {
			continue
		}
		if err != nil || ends(read, from) {
			t.line += int64(bytes.Count(read, []byte("\n")))
			return read, err
		}
		if from = len(read); !copied {
			t.held = append(t.held, read...)
		}
	}
}

// A markupScan tells which > ends a piece of markup.
type markupScan struct {
	quote  byte
	broken bool
}

const cdataStart = "![CDATA["

func (s *markupScan) ends(markup []byte, from int) bool {
	switch markup[0] {
	case '?':
		// Real files leave the closing question mark out of <?xml and <?xml-stylesheet, which end as tags do.
		if bytes.HasSuffix(markup, []byte("?>")) || is(nameOf(markup), "?xml") {
			return true
		} else if !is(markup[:min(len(markup), len("?xml"))], "?xml") {
			return false
		}
	case '!':
		return s.endsDeclaration(markup, from)
	}
	for i := from; i < len(markup); i++ {
		switch c := markup[i]; {
		case c > '<':
		case c == '<': // were it allowed, a quote that is never closed could swallow entries
			s.broken = true
			return true
		case s.quote != 0:
			if c == s.quote {
				s.quote = 0
			}
		case c == '"' || c == '\'':
			if before := bytes.TrimRight(markup[:i], blanks); before[len(before)-1] == '=' {
				s.quote = c
			}
		}
	}
	return s.quote == 0
}

func (s *markupScan) endsDeclaration(markup []byte, from int) bool {
	switch {
	case bytes.HasPrefix(markup, []byte("!--")):
		return bytes.HasSuffix(markup[len("!--"):], []byte("-->"))
	case bytes.HasPrefix(markup, []byte(cdataStart)):
		return bytes.HasSuffix(markup, []byte("]]>"))
	}
	// A DOCTYPE ends with the first declaration inside it. The others are then tokens of their own.
	for i := from; i < len(markup); i++ {
		switch c := markup[i]; {
		case s.quote == 0 && bytes.HasPrefix(markup[i:], []byte("<!--")):
			return true
		case s.quote == 0 && (c == '"' || c == '\''):
			s.quote = c
		case c == s.quote:
			s.quote = 0
		}
	}
	return s.quote == 0
}

func (s *markupScan) token(markup []byte) (tokenKind, []byte, error) {
	switch {
	case s.broken:
		return 0, nil, damaged("the tag %.40q is not closed", "<"+string(markup))
	case markup[0] == '/':
		return endTagToken, markup[1:], nil
	case markup[0] != '!' && markup[0] != '?':
		return tagToken, markup, nil
	case bytes.HasPrefix(markup, []byte(cdataStart)):
		return cdataToken, markup[len(cdataStart) : len(markup)-len("]]")], nil
	case bytes.HasPrefix(markup, []byte("!--")):
		return commentToken, markup, nil
	}
	return metaToken, markup, nil
}

const blanks = " \t\r\n"

func isNameStart(c byte) bool { return 'a' <= c|0x20 && c|0x20 <= 'z' || c == '_' || c >= 0x80 }

// nameOf returns the name that a tag begins with.
func nameOf(tag []byte) []byte {
	for i, c := range tag {
		if c <= ' ' || c == '/' {
			return tag[:i]
		}
	}
	return tag
}

// splitName parts a name at its colon.
func splitName(name []byte) (prefix, local []byte) {
	colon := bytes.IndexByte(name, ':')
	return name[:max(colon, 0)], name[colon+1:]
}

// is compares a name with one in lower case, in any letter case.
func is(name []byte, lower string) bool {
	return len(name) == len(lower) && bytes.EqualFold(name, []byte(lower))
}

// attribute returns a value as it is written, or nil.
func attribute(tag []byte, wanted string) []byte {
	for name, value := range attributes(tag) {
		if is(name, wanted) {
			return value
		}
	}
	return nil
}

// attributes yields the names and values of a tag, as they are written.
func attributes(tag []byte) iter.Seq2[[]byte, []byte] {
	return func(yield func(name, value []byte) bool) {
		for rest := tag[len(nameOf(tag)):]; ; {
			name, after, found := bytes.Cut(rest, []byte("="))
			if after = bytes.TrimLeft(after, blanks); !found || len(after) == 0 {
				return
			}
			var value []byte
			if quote := after[:1]; quote[0] == '"' || quote[0] == '\'' {
				value, rest, _ = bytes.Cut(after[1:], quote)
			} else if end := bytes.IndexAny(after, blanks); end >= 0 {
				value, rest = after[:end], after[end:]
			} else {
				value, rest = bytes.TrimSuffix(after, []byte("/")), nil
			}
			name = bytes.TrimRight(name, blanks)
			if !yield(name[bytes.LastIndexAny(name, blanks)+1:], value) {
				return
			}
		}
	}
}

// appendUnescaped decodes character references, and the entities of XML and HTML. Any other ampersand
// stays, as do the entities that a document declares for itself.
func appendUnescaped(dst, text []byte) []byte {
	const longestEntity = 40
	for {
		at := bytes.IndexByte(text, '&')
		if at < 0 {
			return append(dst, text...)
		}
		dst, text = append(dst, text[:at]...), text[at:]
		entity := text[:bytes.IndexByte(text[:min(len(text), longestEntity)], ';')+1]
		decoded, known := decodeEntity(entity)
		if !known {
			decoded, entity = "&", text[:1]
		}
		dst, text = append(dst, decoded...), text[len(entity):]
	}
}

func decodeEntity(entity []byte) (decoded string, known bool) {
	if string(entity) == "&amp;" {
		return "&", true
	}
	if len(entity) == 0 || bytes.IndexByte(entity[1:], '&') >= 0 {
		return "", false
	}
	// HTML also decodes the start of a longer word, as in &copy=1; and that leaves the semicolon.
	decoded = html.UnescapeString(string(entity))
	return decoded, decoded == ";" || decoded[len(decoded)-1] != ';'
}
