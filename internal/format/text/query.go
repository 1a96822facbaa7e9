package text

import (
	"bytes"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"

	"github.com/urlsieve/urlsieve/internal/rows/prose"
)

// A queryEncoder escapes the queries of links in the legacy encoding of their page, as a browser does.
// The rest of a link is always in UTF-8.
type queryEncoder struct {
	encoder *encoding.Encoder
	link    []byte
}

// newQueryEncoder returns nil for no encoding, and for those of Unicode.
func newQueryEncoder(original encoding.Encoding) *queryEncoder {
	if original == nil {
		return nil
	}
	encoder := encoding.HTMLEscapeUnsupported(original.NewEncoder())
	if probe, _ := encoder.String("aé"); probe == "aé" || !strings.HasPrefix(probe, "a") || strings.Contains(probe, "\x00") {
		return nil
	}
	return &queryEncoder{encoder: encoder}
}

// escape returns a link that is valid until the next call.
func (q *queryEncoder) escape(link []byte) []byte {
	if q == nil {
		return link
	}
	page, _, _ := bytes.Cut(link, []byte("#"))
	start := bytes.IndexByte(page, '?')
	if start < 0 || !isForWeb(link) {
		return link
	}
	q.link = append(q.link[:0], link[:start]...)
	for query := page[start:]; len(query) > 0; {
		size := 0
		for size < len(query) && query[size] >= utf8.RuneSelf {
			size++
		}
		if size == 0 {
			q.link, query = append(q.link, query[0]), query[1:]
			continue
		}
		encoded, err := q.encoder.Bytes(query[:size])
		if err != nil {
			return link
		}
		q.link, query = appendEscaped(q.link, encoded), query[size:]
	}
	q.link = append(q.link, link[len(page):]...)
	return q.link
}

// isForWeb reports whether a link is relative, or has the scheme http or https.
func isForWeb(link []byte) bool {
	mark := bytes.IndexAny(link, `:/\?`)
	return mark <= 0 || link[mark] != ':' || prose.HasPrefixFold(link, "http:") || prose.HasPrefixFold(link, "https:")
}

// appendEscaped also escapes the marks of &#233; which stands for a character that the encoding lacks.
func appendEscaped(dst, encoded []byte) []byte {
	const hex = "0123456789ABCDEF"
	for _, c := range encoded {
		if c <= ' ' || c > '~' || strings.IndexByte(`"#<>'&;`, c) >= 0 {
			dst = append(dst, '%', hex[c>>4], hex[c&15])
		} else {
			dst = append(dst, c)
		}
	}
	return dst
}
