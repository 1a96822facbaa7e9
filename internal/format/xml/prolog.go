package xml

import (
	"bufio"
	"bytes"

	"github.com/urlsieve/urlsieve/internal/rows"
)

// A Prolog is what the start of a file tells of it.
type Prolog struct {
	IsXML    bool   // it has a declaration, a namespace or a known root, and is no XHTML page
	Encoding string // as declared, or ""
	Lists    rows.Listing
	Sure     bool   // more of the file would tell the same
	Root     string // its name
	dialect  dialect
}

// longestProlog is how far into a file its root is looked for.
const longestProlog = 64 << 10

// ReadProlog looks at the start of a file, as far as its root element.
func ReadProlog(start []byte) Prolog {
	prolog := Prolog{Sure: len(start) >= longestProlog}
	start = bytes.TrimLeft(start[:min(len(start), longestProlog)], filler)
	if len(start) > 0 && start[0] != '<' {
		return Prolog{Sure: true}
	}
	tokens := tokenizer{in: bufio.NewReader(bytes.NewReader(start)), maxToken: len(start)}
	for doctype := false; ; {
		kind, token, err := tokens.next()
		switch {
		case err != nil:
			return prolog
		case kind == metaToken && is(nameOf(token), "?xml"):
			prolog.IsXML, prolog.Encoding = true, encodingOf(token)
		case kind == metaToken:
			doctype = doctype || token[0] == '!'
		case kind == commentToken, kind == textToken && (doctype || len(bytes.Trim(token, filler)) == 0):
		case kind == tagToken:
			prolog.Root, prolog.dialect, prolog.Lists = string(nameOf(token)), dialectOf(token), listingOf(token)
			isPlain := is(nameOf(token), "opml") || bytes.Contains(token, []byte("xmlns"))
			prolog.IsXML = (prolog.IsXML || isPlain) && !is(nameOf(token), "html") || prolog.dialect != 0
			fallthrough
		default:
			prolog.Sure = true
			return prolog
		}
	}
}

func listingOf(root []byte) rows.Listing {
	if _, name := splitName(nameOf(root)); is(name, "sitemapindex") {
		return rows.Sitemaps
	}
	return rows.Pages
}
