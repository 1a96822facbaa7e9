package guess

import (
	"bytes"
	"net/netip"
	"slices"
	"strings"
	"unicode"

	"github.com/urlsieve/urlsieve/internal/rows"
	"github.com/urlsieve/urlsieve/normalize"
)

// A likeness is how much a value looks like a URL.
type likeness uint8

const (
	empty likeness = iota
	number
	text
	maybeURL // example.com, but also the column names user.id and dc:title
	surelyURL
)

// likenessOf judges a cell as the options have it read.
func (s *sample) likenessOf(value []byte) likeness {
	if s.Options.Split != "" {
		for piece := range rows.Pieces(value, s.Options.Split) {
			value = piece
			break
		}
	}
	if s.Options.Base != nil && isPath(value) {
		return surelyURL
	}
	return likenessOf(value)
}

func likenessOf(value []byte) likeness {
	const enough = 1024
	value = normalize.Trim(value)
	value = value[:min(enough, len(value))]
	notInScheme := func(r rune) bool { return !unicode.IsLetter(r) && !strings.ContainsRune("0123456789+-", r) }
	switch scheme, _, found := bytes.Cut(value, []byte("://")); {
	case len(value) == 0:
		return empty
	case !bytes.ContainsFunc(value, unicode.IsLetter) && bytes.Count(value, []byte(".")) < 3:
		return number
	case found && len(scheme) > 0 && !bytes.ContainsFunc(scheme, notInScheme):
		return surelyURL // even if invalid: it is no column's name
	case !bytes.ContainsAny(value, ".:"):
		return text
	}
	key, err := rows.Judge().AppendKey(nil, value)
	switch {
	case err != nil:
		return text
	case bytes.HasPrefix(key, []byte("http")) && (bytes.ContainsAny(value, "/?") || bytes.HasPrefix(value, []byte("www."))):
		return surelyURL
	case bytes.ContainsFunc(value, unicode.IsSpace):
		return text
	}
	return maybeURL
}

// isPath reports whether value is a link from the root of some site.
func isPath(value []byte) bool {
	value = normalize.Trim(value)
	return len(value) > 0 && value[0] == '/' && (len(value) == 1 || !strings.ContainsRune("/* ", rune(value[1])))
}

// isWord reports whether value has a letter and no space.
func isWord(value []byte) bool {
	return bytes.ContainsFunc(value, unicode.IsLetter) && !bytes.ContainsFunc(value, unicode.IsSpace)
}

// isRelativePath reports whether word looks like docs/a.html, and not like a media type or a host's page.
func isRelativePath(word string) bool {
	first, rest, found := strings.Cut(word, "/")
	mediaTypes := []string{"application", "audio", "font", "image", "text", "video"}
	return found && len(word) > len("n/a") && !strings.ContainsAny(first, ".:@") &&
		(!slices.Contains(mediaTypes, first) || strings.Contains(rest, "/"))
}

// isOddHost reports whether word looks like *.example.com, example[.]com or db.corp.
func isOddHost(word string) bool {
	host, _, _ := strings.Cut(word, "/")
	dot := strings.LastIndexByte(host, '.')
	ending := strings.Trim(host[dot+1:], "])}^")
	return dot > 0 && len(ending) > 1 && !strings.Contains(host, "@") && !strings.ContainsFunc(ending, func(r rune) bool { return !unicode.IsLetter(r) })
}

// mentionsURL reports whether there is a link somewhere in text.
func mentionsURL(text []byte) bool {
	return bytes.Contains(text, []byte("://")) || bytes.Contains(text, []byte("www.")) || isMarkup(text) ||
		slices.ContainsFunc(bytes.Fields(text), func(word []byte) bool { return likenessOf(word) == surelyURL })
}

func isMarkup(text []byte) bool {
	return slices.ContainsFunc([]string{" href=", " HREF=", " src=", "](", "</"}, func(sign string) bool {
		return bytes.Contains(text, []byte(sign))
	})
}

// isPlaceholder reports whether value is what exports write for a missing one.
func isPlaceholder(value []byte) bool {
	return len(value) < 16 && slices.Contains([]string{"n/a", "#n/a", "na", "nan", "null", "none", "unknown", "-", `\n`},
		strings.ToLower(string(normalize.Trim(value))))
}

// A reach is how much of a page's address a link gives.
type reach uint8

const (
	wholePage reach = iota
	siteOnly
	ipOnly
	pathOnly
	reaches
)

func reachOf(link string) reach {
	if isPath([]byte(link)) {
		return pathOnly
	}
	if _, rest, found := strings.Cut(link, "://"); found {
		link = rest
	}
	if link = strings.TrimSuffix(link, "/"); strings.ContainsAny(link, "/?#") {
		return wholePage
	}
	if _, err := netip.ParseAddr(link); err == nil {
		return ipOnly
	}
	return siteOnly
}

// A tally counts the values of one column by their likeness.
type tally [surelyURL + 1]int

func (t tally) filled() int { return t[number] + t[text] + t[maybeURL] + t[surelyURL] }

func (t tally) urls() int { return t[maybeURL] + t[surelyURL] }

// holdsURLs is false of the odd URL among titles.
func (t tally) holdsURLs() bool { return t[surelyURL] > 0 && 5*t.urls() >= t.filled() }

func (t tally) holdsHosts() bool { return 2*t[maybeURL] > t.filled() }
