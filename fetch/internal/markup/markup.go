// Package markup finds where a page points, in its headers and at the start of its HTML.
package markup

import (
	"bytes"
	"cmp"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/net/html"
)

const (
	// StartSize is how much of a document is read.
	StartSize = 64 << 10
	// maxDelay is the most seconds that a refresh may take. A page with more is meant to be read.
	maxDelay = 5

	space = " \t\n\f\r"
)

// Pointers are URLs as they were written, or "".
type Pointers struct {
	Refresh, Canonical string
	Base               string // of a document: the others are relative to it
}

// InHeaders reads the lines of Refresh and of Link.
func InHeaders(refresh, links []string) (p Pointers) {
	if len(refresh) > 0 {
		p.Refresh, _ = parseRefresh(refresh[0])
	}
	for _, line := range links {
		p.Canonical = cmp.Or(p.Canonical, canonicalIn(line))
	}
	return p
}

// InHTML reads the start of a document as a browser without scripts does. The first of each kind counts.
func InHTML(start []byte) (p Pointers) {
	tokens := html.NewTokenizer(bytes.NewReader(start))
	refreshes, templates := false, 0
	for {
		kind := tokens.Next()
		if kind == html.ErrorToken {
			return p
		}
		name, _ := tokens.TagName()
		switch tag := string(name); {
		case kind == html.EndTagToken && tag == "template":
			templates = max(templates-1, 0)
		case kind != html.StartTagToken && kind != html.SelfClosingTagToken:
		case tag == "noscript":
			tokens.NextIsNotRawText()
		case tag == "template":
			templates++
		case templates > 0:
		case tag == "base":
			p.Base = cmp.Or(p.Base, attributes(tokens)["href"])
		case tag == "link" && p.Canonical == "":
			if link := attributes(tokens); isCanonical(link["rel"]) {
				p.Canonical = strings.Trim(link["href"], space)
			}
		case tag == "meta" && !refreshes:
			if meta := attributes(tokens); strings.EqualFold(meta["http-equiv"], "refresh") {
				p.Refresh, refreshes = parseRefresh(meta["content"])
			}
		}
	}
}

func attributes(tokens *html.Tokenizer) map[string]string {
	all := map[string]string{}
	for more := true; more; {
		var name, value []byte
		name, value, more = tokens.TagAttr()
		if _, isRepeat := all[string(name)]; !isRepeat {
			all[string(name)] = string(value)
		}
	}
	return all
}

func isCanonical(rel string) bool {
	return slices.Contains(strings.Fields(strings.ToLower(rel)), "canonical")
}

// parseRefresh follows the shared declarative refresh steps of the HTML standard. The URL is "" if
// there is none, or if it comes too late.
func parseRefresh(text string) (url string, isValid bool) {
	skip := func(chars string) (skipped string) {
		rest := strings.TrimLeft(text, chars)
		skipped, text = text[:len(text)-len(rest)], rest
		return skipped
	}
	skip(space)
	seconds := skip("0123456789")
	if fraction := skip("0123456789."); seconds+fraction == "" || text != "" && strings.IndexAny(text, space+";,") != 0 {
		return "", false
	}
	if delay, err := strconv.Atoi("0" + seconds); err != nil || delay > maxDelay {
		return "", true
	}
	if skip(space); strings.IndexAny(text, ";,") == 0 {
		text = text[1:]
	}
	skip(space)
	if name, value, found := strings.Cut(text, "="); found && strings.EqualFold(strings.TrimRight(name, space), "url") {
		text = strings.TrimLeft(value, space)
	}
	if strings.IndexAny(text, `"'`) == 0 {
		text, _, _ = strings.Cut(text[1:], text[:1])
	}
	return strings.Trim(text, space), true
}

// canonicalIn reads a Link header (RFC 8288). A link with an anchor is about another resource.
func canonicalIn(line string) string {
	for {
		link, isLink := strings.CutPrefix(strings.TrimLeft(line, space+","), "<")
		url, rest, isClosed := strings.Cut(link, ">")
		if !isLink || !isClosed {
			return ""
		}
		parameters := map[string]string{}
		for line = strings.TrimLeft(rest, space); strings.HasPrefix(line, ";"); line = strings.TrimLeft(line, space) {
			var name, value string
			name, value, line = cutParameter(line[1:])
			parameters[name] = cmp.Or(parameters[name], value)
		}
		if isCanonical(parameters["rel"]) && parameters["anchor"] == "" {
			return strings.Trim(url, space)
		}
	}
}

func cutParameter(text string) (name, value, rest string) {
	end := indexOrEnd(text, "=;,")
	name, rest = strings.ToLower(strings.Trim(text[:end], space)), text[end:]
	if !strings.HasPrefix(rest, "=") {
		return name, "", rest
	}
	if rest = strings.TrimLeft(rest[1:], space); !strings.HasPrefix(rest, `"`) {
		end = indexOrEnd(rest, ";,")
		return name, rest[:end], rest[end:]
	}
	for i := 1; i < len(rest); i++ {
		switch rest[i] {
		case '\\':
			i++
		case '"':
			return name, rest[1:i], rest[i+1:]
		}
	}
	return name, rest[1:], ""
}

func indexOrEnd(text, chars string) int {
	if i := strings.IndexAny(text, chars); i >= 0 {
		return i
	}
	return len(text)
}
