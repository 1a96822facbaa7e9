// Package xml reads the entries of sitemaps, RSS and Atom one at a time, as rows of CSV, and the values
// at a path in any other XML as a list.
//
// encoding/xml is not used because it stops at a control character or a byte of another encoding, which
// real feeds have in text that is never read here, and because it allocates for each token.
package xml

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/urlsieve/urlsieve/internal/format/document"
	"github.com/urlsieve/urlsieve/internal/hint"
	"github.com/urlsieve/urlsieve/internal/link"
	"github.com/urlsieve/urlsieve/internal/rows"
)

const (
	maxDepth = 256
	maxName  = 1024
	// filler is what may stand around a document: blanks, a byte-order mark, zeros and DOS's end mark.
	filler = blanks + rows.ByteOrderMark + "\x00\x1a"
)

// An element is one that is open.
type element struct {
	name []byte
	base *link.Base // of links inside it
}

type parser struct {
	tokens    tokenizer
	add       document.Add
	givenBase *link.Base
	census    *document.Census

	open     []element
	dialect  dialect
	encoding string // that the first document declares
	roots    int
	doctype  bool // one is open, so text is no damage

	entry      entry
	entryDepth int // of the open entry; 0 between entries
	entries    int64
	row        []byte
	home       value // the link of an RSS channel
	pages      sharedPages

	field     *value // that the entry's open child may give, or nil
	fieldRank rank
	text      []byte // of that child, or of the entry itself
	idPath    []byte // of that child, if it is an id
	isHTML    bool   // the text is
}

// Parser returns a parser whose rows stand under Header. Documents may follow one another. census is
// told of the URL of each entry, and of its id.
func Parser(maxRow int, base *link.Base, census *document.Census) document.Parser {
	return func(in io.Reader, add document.Add) error {
		p := &parser{add: add, givenBase: base, census: census}
		p.tokens = tokenizer{in: bufio.NewReaderSize(in, document.BufferSize), maxToken: maxRow, line: 1}
		if err := p.parse(); err != nil {
			return rows.AtLine(p.tokens.line, err)
		}
		return nil
	}
}

func (p *parser) parse() error {
	for {
		line := p.tokens.line
		kind, token, err := p.tokens.next()
		switch {
		case errors.Is(err, io.EOF):
			return p.finish()
		case err != nil:
		case kind == tagToken:
			err = p.start(token, line)
		case kind == endTagToken:
			err = p.end(nameOf(token))
		case kind == metaToken:
			err = p.declare(token)
		case kind != commentToken:
			err = p.takeText(token, kind == cdataToken)
		}
		if damage, ok := errors.AsType[damage](err); ok {
			return hint.With(fmt.Errorf("the XML is damaged after entry %d: %s", p.entries, string(damage)),
				"mend it there, or take the URLs in it with --format text")
		} else if err != nil {
			return err
		}
	}
}

// A damage is markup past which entries could be lost unnoticed.
type damage string

func (d damage) Error() string { return string(d) }

func damaged(format string, args ...any) error { return damage(fmt.Sprintf(format, args...)) }

func (p *parser) finish() error {
	if len(p.open) > 0 || p.tokens.opened || p.doctype || p.roots == 0 {
		return hint.With(fmt.Errorf("the XML is cut off after entry %d", p.entries), "copy or download it again")
	}
	return nil
}

func (p *parser) declare(meta []byte) error {
	switch name := nameOf(meta); {
	case len(p.open) > 0:
	case is(name, "!doctype"):
		p.doctype = true
	case is(name, "?xml") && p.roots == 0:
		p.encoding = encodingOf(meta)
	case is(name, "?xml") && !sameEncoding(encodingOf(meta), p.encoding):
		return hint.With(errors.New("a document in another encoding follows"), "give each document as a file of its own")
	}
	return nil
}

func encodingOf(declaration []byte) string {
	return string(bytes.Trim(attribute(declaration, "encoding"), "?"+blanks))
}

func sameEncoding(a, b string) bool {
	return strings.EqualFold(a, b) || (a == "" || b == "") && strings.EqualFold(a+b, "utf-8")
}

func (p *parser) takeText(text []byte, literal bool) error {
	switch {
	case len(p.open) == 0 && !p.doctype:
		if text = bytes.Trim(text, filler); len(text) > 0 {
			return damaged("%.40q stands outside the root element", text)
		}
	case p.field == nil:
	case len(p.text)+len(text) > p.tokens.maxToken:
		return rows.LongRowError(p.tokens.maxToken)
	case literal:
		p.text = append(document.Grow(p.text, len(text), p.tokens.maxToken), text...)
	default:
		p.text = appendUnescaped(document.Grow(p.text, len(text), p.tokens.maxToken), text)
	}
	return nil
}

func (p *parser) start(tag []byte, line int64) error {
	name := nameOf(tag)
	if err := p.push(name, tag); err != nil {
		return err
	}
	prefix, local := splitName(name)
	switch depth := len(p.open); {
	case depth == 1:
		p.roots, p.doctype = p.roots+1, false
		if p.dialect = dialectOf(tag); p.dialect == 0 {
			return hint.With(fmt.Errorf("<%.40s> is not the root of a sitemap or a feed", strings.ToValidUTF8(string(name), "?")),
				"take the URLs in it with --format text")
		}
	case p.entryDepth == 0 && (p.dialect.isEntry(local) || p.dialect == sitemap && is(name, "loc")):
		p.startEntry(tag, line)
	case p.entryDepth == 0 && p.dialect == rss && depth == 3 && is(name, "link"):
		p.home.rank, p.text = 0, p.text[:0]
		p.field, p.fieldRank = &p.home, fromOwnElement
	case p.entryDepth > 0 && depth == p.entryDepth+1:
		if err := p.startChild(tag, prefix, local); err != nil {
			return err
		}
	}
	if tag[len(tag)-1] == '/' {
		return p.pop()
	}
	return nil
}

func (p *parser) push(name, tag []byte) error {
	depth := len(p.open)
	switch {
	case depth == maxDepth:
		return hint.With(fmt.Errorf("the XML is nested more than %d deep", maxDepth), "take the URLs in it with --format text")
	case len(name) > maxName:
		return damaged("a name is longer than %d bytes", maxName)
	case depth < cap(p.open):
		p.open = p.open[:depth+1] // which reuses the name's buffer
	default:
		p.open = append(p.open, element{})
	}
	e := &p.open[depth]
	if e.name, e.base = append(e.name[:0], name...), nil; depth > 0 {
		e.base = p.open[depth-1].base
	}
	if len(tag) > len(name) && bytes.Contains(tag, []byte("xml:base")) {
		outer := e.base
		if outer == nil {
			outer = p.givenBase
		}
		e.base = document.Rebase(outer, appendUnescaped(nil, attribute(tag, "xml:base")))
	}
	return nil
}

func (p *parser) startEntry(tag []byte, line int64) {
	p.entry.reset(line)
	p.entryDepth, p.text = len(p.open), p.text[:0]
	if p.dialect == sitemap { // some sitemaps have a url with no loc, or a loc in no url
		p.field, p.fieldRank = &p.entry.url, fromExtension
	} else {
		p.offerAttribute(&p.entry.url, attribute(tag, "rdf:about"), fromPermalink)
	}
}

func (p *parser) startChild(tag, prefix, local []byte) error {
	entryName := p.open[p.entryDepth-1].name
	if bytes.Equal(nameOf(tag), entryName) {
		return damaged("%.40q is not closed", "<"+string(entryName)+">")
	}
	p.takeField()
	entryPrefix, _ := splitName(entryName)
	own := len(prefix) == 0 || bytes.Equal(prefix, entryPrefix)
	if p.dialect != sitemap {
		link, r := linkOf(tag, local, own)
		p.offerAttribute(&p.entry.url, link, r)
		if r == fromEnclosure && !bytes.HasPrefix(attribute(tag, "type"), []byte("image/")) {
			p.offerAttribute(&p.entry.media, link, r)
		}
	} else if own && is(local, "loc") && p.entry.url.rank == fromOwnElement {
		if err := p.addEntry(); err != nil { // a second loc is a second entry
			return err
		}
		p.entry.reset(p.tokens.line)
	}
	p.field, p.fieldRank = p.entry.fieldOf(p.dialect, tag, local, own)
	if p.census != nil && own && (is(local, "id") || is(local, "guid")) {
		p.idPath = append(append(append(p.idPath, entryName...), '/'), nameOf(tag)...)
	}
	p.isHTML = p.field == &p.entry.title && holdsHTML(tag)
	return nil
}

func (p *parser) offerAttribute(field *value, written []byte, r rank) {
	p.text = appendUnescaped(p.text[:0], written)
	p.field, p.fieldRank = field, r
	p.takeField()
}

// takeField offers the text that was gathered to the value that it is for.
func (p *parser) takeField() {
	if len(p.idPath) > 0 {
		p.census.Note(p.idPath, bytes.TrimSpace(p.text))
		p.idPath = p.idPath[:0]
	}
	if p.isHTML {
		p.text, p.isHTML = shownText(p.text), false
	}
	if p.field != nil && p.field.offer(p.text, p.fieldRank) && (p.field == &p.entry.url || p.field == &p.entry.media) {
		if base := p.open[len(p.open)-1].base; base != nil {
			p.text = base.Append(p.text[:0], p.field.text)
			p.field.text = append(p.field.text[:0], p.text...)
		}
	}
	p.field, p.text = nil, p.text[:0]
}

// childDepth returns how many elements stand around those that hold text, such as a description.
func (p *parser) childDepth() int {
	switch {
	case p.entryDepth > 0:
		return p.entryDepth
	case p.dialect == rss:
		return 2
	case p.dialect == atom:
		return 1
	}
	return maxDepth
}

// end forgives tags that do not match only inside the child of an entry or a feed, where there may be
// bare HTML.
func (p *parser) end(name []byte) error {
	top := len(p.open) - 1
	match := top
	for match >= 0 && !bytes.EqualFold(p.open[match].name, name) {
		match--
	}
	inChild := top >= p.childDepth()
	switch {
	case match < 0 && inChild:
		return nil
	case match < 0:
		return damaged("%.40q closes nothing", "</"+string(name)+">")
	case match < top && match < p.childDepth():
		return damaged("%.40q is not closed", "<"+string(p.open[match+1].name)+">")
	}
	p.open = p.open[:match+1]
	return p.pop()
}

func (p *parser) pop() (err error) {
	depth := len(p.open)
	if p.entryDepth > 0 && depth <= p.entryDepth+1 || p.field == &p.home {
		p.takeField()
	}
	if depth == p.entryDepth {
		p.entryDepth, err = 0, p.addEntry()
	}
	p.open = p.open[:depth-1]
	return err
}

func (p *parser) addEntry() error {
	if e := &p.entry; e.media.rank > 0 && p.pages.isShared(e.url.text, e.media.text, p.home.text) {
		e.url, e.media = e.media, e.url
	}
	if p.row = p.entry.appendRow(p.row[:0]); len(p.row)-1 > p.tokens.maxToken {
		return rows.LongRowError(p.tokens.maxToken)
	}
	p.entries++
	p.census.Note([]byte(entryURL), p.entry.url.text)
	p.add(p.row, p.entry.url.text, p.entry.line, 0)
	return nil
}
