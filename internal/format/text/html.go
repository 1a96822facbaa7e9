package text

import (
	"bytes"
	"errors"
	"io"

	"golang.org/x/net/html"
	"golang.org/x/net/html/atom"
	"golang.org/x/text/encoding"

	"github.com/urlsieve/urlsieve/internal/format/document"
	"github.com/urlsieve/urlsieve/internal/hint"
	"github.com/urlsieve/urlsieve/internal/link"
	"github.com/urlsieve/urlsieve/internal/rows"
	"github.com/urlsieve/urlsieve/internal/rows/prose"
)

// A linker lists the links of HTML.
type linker struct {
	lister
	tokens  *html.Tokenizer
	guard   tagGuard
	base    *link.Base // or nil
	rebased bool       // only a page's first base element counts
	mixed   bool
	raw     []byte
	queries *queryEncoder // nil if the page is in Unicode
}

// HTMLParser returns a parser of each href and src, resolved against base, which may be nil. In Mixed
// text it also finds the URLs outside the tags that have one.
// The page was decoded from original, unless that is nil.
func HTMLParser(kind Kind, maxToken int, base *link.Base, original encoding.Encoding) document.Parser {
	return func(in io.Reader, add document.Add) error {
		l := &linker{lister: lister{add: add, maxURL: maxToken, line: 1}, base: base, mixed: kind == Mixed, queries: newQueryEncoder(original)}
		l.tokens = html.NewTokenizer(&l.guard)
		l.guard = tagGuard{in: in, tokens: l.tokens}
		l.tokens.SetMaxBuf(maxToken + len("</script>"))
		if err := l.listAll(); err != nil {
			return rows.AtLine(l.line, err)
		}
		return nil
	}
}

func (l *linker) listAll() error {
	for {
		l.guard.tag = tagCount{}
		kind := l.tokens.Next()
		err := l.tokens.Err()
		raw := l.tokens.Raw()
		lineAfter := l.line + int64(bytes.Count(raw, []byte("\n")))
		switch {
		case errors.Is(err, html.ErrBufferExceeded):
			return document.LongTokenError(l.maxURL)
		case kind == html.ErrorToken && errors.Is(err, io.EOF) && len(raw) > 0 && !l.mixed:
			return hint.With(errors.New("the HTML is cut off inside a tag"), "copy or download it again")
		}
		if l.mixed {
			l.raw = append(l.raw[:0], raw...) // the tokenizer changes a tag as it gives its parts
		}
		links := 0
		if kind == html.StartTagToken || kind == html.SelfClosingTagToken {
			var err error
			if links, err = l.listLinks(kind == html.SelfClosingTagToken); err != nil {
				return err
			}
		}
		if l.mixed && links == 0 {
			if _, err := l.list(l.raw, 0, err == nil || errors.Is(err, io.EOF)); err != nil {
				return err
			}
		}
		if kind == html.ErrorToken && errors.Is(err, io.EOF) {
			return nil
		} else if kind == html.ErrorToken {
			return err
		}
		l.line = lineAfter
	}
}

// listLinks adds the links of a start tag, and returns how many it has.
func (l *linker) listLinks(selfClosing bool) (links int, err error) {
	name, more := l.tokens.TagName()
	tag := atom.Lookup(name)
	// What a browser shows when it has no scripts or frames has links too. XHTML closes <script/>.
	if tag == atom.Noscript || tag == atom.Noframes || tag == atom.Noembed || tag == atom.Iframe || selfClosing {
		l.tokens.NextIsNotRawText()
	}
	for more && err == nil {
		var key, value []byte
		if key, value, more = l.tokens.TagAttr(); string(key) != "href" && string(key) != "src" && string(key) != "xlink:href" {
			continue
		}
		links++
		switch value = l.queries.escape(cleanLink(value)); {
		case tag == atom.Base && !l.rebased:
			l.base, l.rebased = document.Rebase(l.base, value), true
		case tag == atom.Base || namesNoResource(value):
		case l.base != nil:
			l.row = l.base.Append(l.row[:0], value)
			err = l.addRow()
		default:
			err = l.addUnresolved(value)
		}
	}
	return links, err
}

// addUnresolved gives a link such as setup.zip a URL that begins with ./, or it would pass for a host.
func (l *linker) addUnresolved(link []byte) error {
	const here = "./"
	mark := bytes.IndexAny(link, `:/\?#`)
	if link[0] == '.' || mark == 0 || mark > 0 && link[mark] == ':' {
		l.row = append(l.row[:0], link...)
		return l.addRow()
	}
	l.row = append(append(append(l.row[:0], here...), link...), '\n')
	l.add(l.row[len(here):], l.row[:len(l.row)-1], l.line, 0)
	return nil
}

// cleanLink takes out, in place, what a browser ignores: blanks at the ends, and tabs and line breaks.
func cleanLink(link []byte) []byte {
	kept := link[:0]
	for _, c := range bytes.TrimFunc(link, func(r rune) bool { return r <= ' ' }) {
		if c != '\t' && c != '\n' && c != '\r' {
			kept = append(kept, c)
		}
	}
	return kept
}

func namesNoResource(link []byte) bool {
	return len(link) == 0 || prose.HasPrefixFold(link, "javascript:") || prose.HasPrefixFold(link, "data:") || prose.HasPrefixFold(link, "about:")
}
