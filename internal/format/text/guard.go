package text

import (
	"fmt"
	"io"

	"golang.org/x/net/html"

	"github.com/urlsieve/urlsieve/internal/format/document"
	"github.com/urlsieve/urlsieve/internal/hint"
)

// maxAttributes bounds a tag's attributes, for each of which the tokenizer keeps some 100 bytes.
const maxAttributes = 10_000

// A tagGuard is what the tokenizer reads through. It looks at the tag that each read interrupts, so a
// tag can pass the limit only by what one read holds.
type tagGuard struct {
	in     io.Reader
	tokens *html.Tokenizer
	tag    tagCount
}

func (g *tagGuard) Read(p []byte) (int, error) {
	if g.tag.advance(g.tokens.Raw()); g.tag.attributes > 2*maxAttributes {
		return 0, hint.With(fmt.Errorf("a tag has more than %d attributes", maxAttributes), "remove it, or mend its end")
	}
	return g.in.Read(p[:min(len(p), document.BufferSize)])
}

// A tagCount counts the attributes of one token as it grows. A quoted one may count twice.
type tagCount struct {
	passed     int
	attributes int
	quote      byte
	last       byte // that is no blank
	ended      bool
}

func (t *tagCount) advance(raw []byte) {
	if len(raw) == 0 || raw[0] != '<' || len(raw) > 1 && (raw[1] == '!' || raw[1] == '?') {
		return
	}
	for ; t.passed < len(raw) && !t.ended; t.passed++ {
		c := raw[t.passed]
		switch {
		case t.quote != 0:
			if c == t.quote {
				t.quote = 0
			}
		case c == '>':
			t.ended = true
		case (c == '"' || c == '\'') && t.last == '=':
			t.quote, t.attributes = c, t.attributes+1
		case (c <= ' ' || c == '/') && raw[t.passed-1] > ' ':
			t.attributes++
		}
		if c > ' ' {
			t.last = c
		}
	}
}
