package xml

import (
	"bytes"

	"golang.org/x/net/html"
	htmlname "golang.org/x/net/html/atom"
)

// holdsHTML reports whether the text of an element is HTML, as Atom 1.0 and 0.3 mark it.
func holdsHTML(tag []byte) bool {
	kind := attribute(tag, "type")
	return is(kind, "html") || is(kind, "text/html")
}

// shownText returns what a reader sees of a title in HTML. What only looks like a tag, as in Vec<T>, stays.
func shownText(title []byte) []byte {
	const longest = 8 << 10 // the tokenizer keeps some 100 bytes for each attribute
	if len(title) > longest || !bytes.ContainsAny(title, "<&") {
		return title
	}
	tokens, shown := html.NewTokenizer(bytes.NewReader(bytes.Clone(title))), title[:0]
	for {
		switch tokens.Next() {
		case html.ErrorToken:
			return append(shown, tokens.Raw()...)
		case html.TextToken:
			shown = append(shown, tokens.Text()...)
		case html.StartTagToken, html.EndTagToken, html.SelfClosingTagToken:
			written := bytes.Clone(tokens.Raw())
			if name, _ := tokens.TagName(); is(name, "br") {
				shown = append(shown, ' ')
			} else if htmlname.Lookup(name) == 0 {
				shown = append(shown, written...)
			}
		}
	}
}
