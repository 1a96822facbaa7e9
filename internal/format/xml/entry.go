package xml

import (
	"bytes"
	"unicode"
	"unicode/utf8"

	"github.com/urlsieve/urlsieve/internal/rows/lex"
)

// Header is the line above the rows.
const Header = "url,date,title\n"

// entryURL names the URLs of the entries in a census.
const entryURL = "url"

// A dialect is a kind of document, told by its root.
type dialect uint8

const (
	sitemap dialect = iota + 1 // or an index of sitemaps
	rss
	atom
)

// dialectOf goes by names alone, since many files have a wrong namespace or none. It returns 0 for any
// other root.
func dialectOf(tag []byte) dialect {
	switch _, name := splitName(nameOf(tag)); {
	case is(name, "urlset"), is(name, "sitemapindex"):
		return sitemap
	case is(name, "rss"), is(name, "rdf") && (bytes.Contains(tag, []byte("/rss/")) || bytes.Contains(tag, []byte("/rdf/simple/"))):
		return rss
	case is(name, "feed"):
		return atom
	}
	return 0
}

func (d dialect) isEntry(local []byte) bool {
	if d == sitemap {
		return is(local, "url") || is(local, "sitemap")
	}
	return is(local, "item") || is(local, "entry")
}

// A rank says how good a source of a value is. The first value of the highest rank wins.
type rank uint8

const (
	fromForeignLink rank = iota + 1 // such as g:link in a feed of products
	fromID
	fromEnclosure
	fromPermalink
	fromExtension // such as atom:link or dc:date in RSS
	fromOwnElement
)

// A value is a cell of an entry.
type value struct {
	text []byte
	rank rank
}

// offer reports whether it took the text.
func (v *value) offer(text []byte, r rank) bool {
	if r <= v.rank {
		return false
	}
	if text = bytes.TrimSpace(text); len(text) == 0 || r <= fromPermalink && r != fromEnclosure && !isWebURL(text) {
		return false
	}
	v.text, v.rank = append(v.text[:0], text...), r
	return true
}

func isWebURL(text []byte) bool {
	scheme, _, found := bytes.Cut(text, []byte("://"))
	return found && (is(scheme, "http") || is(scheme, "https"))
}

// An entry gathers the values of one row.
type entry struct {
	url, date, title value
	media            value // an enclosure that is no picture
	line             int64
	cell             []byte
}

func (e *entry) reset(line int64) {
	for _, v := range [...]*value{&e.url, &e.date, &e.title, &e.media} {
		v.text, v.rank = v.text[:0], 0
	}
	e.line = line
}

// fieldOf returns the value that the text of an entry's child may give, or nil. The child is own
// unless its prefix marks it as an extension.
func (e *entry) fieldOf(d dialect, tag, local []byte, own bool) (*value, rank) {
	r := fromExtension
	if own {
		r = fromOwnElement
	}
	switch {
	case own && is(local, "loc"), own && d != sitemap && is(local, "link"):
		return &e.url, r
	case own && is(local, "lastmod"):
		return &e.date, r
	case d == sitemap:
	case is(local, "title"):
		return &e.title, r
	case is(local, "pubdate"), is(local, "updated"), is(local, "modified"):
		return &e.date, r
	case is(local, "published"), is(local, "issued"), is(local, "date"):
		return &e.date, fromExtension
	case own && is(local, "guid") && !is(attribute(tag, "ispermalink"), "false"):
		return &e.url, fromPermalink
	case own && (is(local, "guid") || is(local, "id")):
		return &e.url, fromID
	case is(local, "link"):
		return &e.url, fromForeignLink
	}
	return nil, 0
}

// linkOf returns the URL, as written, that an attribute of a feed entry's child gives, or nil.
func linkOf(tag, local []byte, own bool) ([]byte, rank) {
	switch {
	case is(local, "enclosure"):
		return attribute(tag, "url"), fromEnclosure
	case own && is(local, "content"):
		return attribute(tag, "src"), fromEnclosure
	case !is(local, "link"):
		return nil, 0
	}
	href, rel, kind := attribute(tag, "href"), bytes.TrimSpace(attribute(tag, "rel")), attribute(tag, "type")
	switch rel = rel[bytes.LastIndexByte(rel, '/')+1:]; { // a relation may be written as its URL at IANA
	case is(rel, "enclosure"):
		return href, fromEnclosure
	case len(rel) > 0 && !is(rel, "alternate"):
		return nil, 0
	case own && (len(kind) == 0 || bytes.Contains(kind, []byte("html"))):
		return href, fromOwnElement
	}
	return href, fromExtension
}

// appendRow leaves in url.text the URL as the row has it.
func (e *entry) appendRow(dst []byte) []byte {
	e.url.text = withoutBreaks(e.url.text)
	dst = append(lex.AppendTextCell(dst, e.url.text, ','), ',')
	e.cell = appendDate(e.cell[:0], onOneLine(e.date.text))
	dst = append(lex.AppendTextCell(dst, e.cell, ','), ',')
	return append(lex.AppendTextCell(dst, onOneLine(e.title.text), ','), '\n')
}

// withoutBreaks takes out, in place, what a browser ignores in a URL.
func withoutBreaks(url []byte) []byte {
	kept := url[:0]
	for _, c := range url {
		if c > '\r' || c != '\t' && c != '\n' && c != '\r' {
			kept = append(kept, c)
		}
	}
	return kept
}

// onOneLine puts, in place, one space for each run of spaces and control characters.
func onOneLine(text []byte) []byte {
	kept := text[:0]
	for len(text) > 0 {
		r, size := utf8.DecodeRune(text)
		if r != ' ' && !unicode.IsControl(r) {
			kept = append(kept, text[:size]...)
		} else if len(kept) > 0 && kept[len(kept)-1] != ' ' {
			kept = append(kept, ' ')
		}
		text = text[size:]
	}
	return bytes.TrimSuffix(kept, []byte(" "))
}
