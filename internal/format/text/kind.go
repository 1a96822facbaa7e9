package text

import (
	"bytes"
	"strings"

	"golang.org/x/net/html"
	"golang.org/x/net/html/atom"

	"github.com/urlsieve/urlsieve/internal/rows"
	"github.com/urlsieve/urlsieve/internal/rows/prose"
)

// A Kind says how much of a text is HTML.
type Kind uint8

// The kinds.
const (
	Plain Kind = iota
	Mixed      // a piece of a page, Markdown that begins with a tag, or a page below other text
	Page
)

// looked is how far into a text the start of a page and its encoding are looked for.
const looked = 16 << 10

// KindOf tells by the start of a text. If sure is false, more of it could change the answer.
func KindOf(start []byte) (kind Kind, sure bool) {
	start = bytes.TrimLeft(start[:min(len(start), looked)], " \t\r\n"+rows.ByteOrderMark)
	tokens := html.NewTokenizer(bytes.NewReader(start))
	for len(start) > 0 && start[0] == '<' {
		token := tokens.Next()
		if token == html.ErrorToken {
			return Mixed, false
		}
		if token == html.CommentToken || len(bytes.TrimSpace(tokens.Raw())) == 0 {
			continue
		}
		isDoctype := token == html.DoctypeToken && prose.HasPrefixFold(tokens.Text(), "html")
		name, _ := tokens.TagName()
		switch tag := atom.Lookup(name); {
		case isDoctype, tag == atom.Html, tag == atom.Head, tag == atom.Body:
			return Page, true
		case tag != 0:
			return Mixed, true
		}
		break
	}
	for line := range bytes.Lines(start) {
		if prose.HasPrefixFold(line, "<html") || prose.HasPrefixFold(line, "<!doctype html") || prose.HasPrefixFold(line, "<!doctype netscape-bookmark") {
			return Mixed, true
		}
	}
	return Plain, len(start) > 0
}

// BeginsPage reports whether a file is plainly a web page or a browser's bookmarks. isNamed says that its
// name is that of one.
func BeginsPage(start []byte, isNamed bool) bool {
	if start = bytes.TrimLeft(start, " \t\r\n"); !bytes.HasPrefix(start, []byte("<")) {
		return false
	}
	kind, _ := KindOf(start)
	return kind == Page || kind == Mixed && isNamed || prose.HasPrefixFold(start, "<!doctype netscape-bookmark")
}

// IsForeignElement reports whether root, the first tag of start, is none of HTML's, and an end tag follows.
// So it is neither Markdown nor a list of URLs in angle brackets.
func IsForeignElement(start []byte, root string) bool {
	isName := root != "" && !strings.ContainsAny(root, ":.@")
	return isName && atom.Lookup([]byte(strings.ToLower(root))) == 0 && bytes.Contains(start, []byte("</"))
}

// DeclaredEncoding returns the encoding that a meta element near the start of a page names, or "".
func DeclaredEncoding(start []byte) string {
	tokens := html.NewTokenizer(bytes.NewReader(start[:min(len(start), looked)]))
	for tokens.Next() != html.ErrorToken {
		tag := tokens.Token()
		if tag.DataAtom != atom.Meta {
			continue
		}
		var content string
		var isContentType bool
		for _, attribute := range tag.Attr {
			switch value := strings.ToLower(attribute.Val); attribute.Key {
			case "charset":
				return strings.TrimSpace(value)
			case "content":
				content = value
			case "http-equiv":
				isContentType = value == "content-type"
			}
		}
		if _, name, found := strings.Cut(content, "charset="); found && isContentType {
			return strings.Trim(name, ` "';`)
		}
	}
	return ""
}
