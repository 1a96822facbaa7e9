package guess

import (
	"bytes"
	"fmt"
	"slices"
	"strings"

	"github.com/urlsieve/urlsieve/internal/format"
	"github.com/urlsieve/urlsieve/internal/rows"
	"github.com/urlsieve/urlsieve/internal/rows/lex"
	"github.com/urlsieve/urlsieve/internal/rows/prose"
	"github.com/urlsieve/urlsieve/normalize"
)

// This file tries other readings on rows that gave no URL, and words the flags of one that does better.

const (
	anyBase = "https://example.com" // stands for the site that only the user knows
	asText  = "to take each URL from the text, pass --format text"
)

// countURLs returns how many different ones --format text finds.
func countURLs(text []byte) int {
	found := map[string]bool{}
	for url := range prose.URLs(text) {
		found[string(url)] = true
	}
	return len(found)
}

// AdviseOnLines tries lines that are no table as words and as text. It returns the flags of the reading
// that gives more, or "".
func AdviseOnLines(lines [][]byte, hasBase bool) string {
	const mostWords = 64
	s, all := new(sample), newTable(rows.NumberedNames(mostWords))
	lines = filter(lines, func(line []byte) bool { return !bytes.HasPrefix(line, []byte("#")) })
	for row, line := range lines {
		words := wordsOf(rows.TrimLineEnd(line))
		for i, word := range words[:min(len(words), mostWords)] {
			if !bytes.ContainsAny(word.Raw, `<>"`) && !bytes.Contains(word.Raw, []byte("](")) {
				all[i].add(row, word.Raw, likenessOf(word.Raw))
			}
		}
	}
	t := s.weigh(all).where(func(p *place) bool { return p.kind >= paths && p.reach() != ipOnly })
	inText, fills := countURLs(bytes.Join(lines, []byte("\n"))), func(p *place) bool { return most(len(p.links), len(lines)) }
	// A log names its page before its referrer, and words have no names to tell them by.
	full := all.where(func(p *place) bool { return slices.Contains(t, p) && fills(p) })
	first := slices.IndexFunc(full, func(p *place) bool { return !p.holdsSites() })
	if first >= 0 && (full[first].kind == paths || full[0].kind != urls) {
		t = full[first:]
	} else if first = 0; full.has(func(p *place) bool { return p.kind == urls }) {
		t = full.where(func(p *place) bool { return p.kind == urls })
	}
	switch {
	case len(t) == 0 || !fills(t[0]) && len(t[0].keys) < max(inText+1, handful), t[0].kind != paths && !most(len(t[0].keys), inText) && inText > 0,
		len(lines) == 1 && t[0].kind != paths, inText > 0 && 2*count(lines, isMarkup) >= len(lines):
		if inText > 0 {
			return asText
		}
		return ""
	case t[0].reach() != pathOnly:
		return fmt.Sprintf("word %s of each line is a URL: pass --format words -s %[1]s", t[0].name)
	}
	flags := "--format words -s " + t[0].name
	if query := all.query(t[0]); query != nil {
		flags += " --also " + query.name
	}
	if first > 0 { // the site that was asked
		flags += " --also " + full[0].name
	}
	if !hasBase {
		flags += " --base " + anyBase + ", with your site"
	}
	return fmt.Sprintf("word %s of each line is a path: pass %s", t[0].name, flags)
}

// AdviseOnRow names the flag that would find a URL in one invalid row, or returns "".
func AdviseOnRow(layout *rows.Layout, raw, url []byte, fault rows.Fault) string {
	switch {
	case fault == rows.OpenQuote && isWholeRow(layout, rows.TrimLineEnd(raw), layout.Filled):
		return "if quotes in this file are only text, pass --quote none"
	case isPlaceholder(url):
		return ""
	case layout.Format == format.Lines && len(url) > 2 && url[0] == '"' && url[len(url)-1] == '"' && rows.IsURL(url[1:len(url)-1]):
		return "if a spreadsheet put the quotes there, pass --format csv"
	case isPath(url), bytes.HasPrefix(url, []byte("./")), bytes.HasPrefix(url, []byte("../")),
		layout.Format == format.Text && !bytes.Contains(url, []byte(":")), isWord(url) && isRelativePath(string(url)):
		return "for relative links, name their site, as in --base " + anyBase
	}
	return AdviseOnCell(layout, url)
}

// AdviseOnCell names the flag for a cell that holds several URLs, or returns "".
func AdviseOnCell(layout *rows.Layout, url []byte) string {
	separator, found := normalize.Separator(bytes.ReplaceAll(url, []byte("&amp;"), []byte("&")))
	if !found || layout.Split == string(separator) {
		return ""
	}
	// Spaces also part the words of a remark, which are no URLs.
	pieces := slices.Collect(rows.Pieces(url, string(separator)))
	if !most(count(pieces, rows.IsURL), len(pieces)) {
		return "for a row with each URL, pass --split urls"
	}
	written := strings.NewReplacer("\n", `\n`, "\t", `\t`).Replace(string(separator))
	return fmt.Sprintf("for a row with each URL, pass --split '%s'", written)
}

// SwallowsRows reports whether raw seems to be several rows, which two stray quotes have joined.
func SwallowsRows(layout *rows.Layout, raw []byte) bool {
	lines, whole, width := 0, 0, layout.Filled
	for len(raw) > 0 {
		line := lex.FirstLine(raw)
		raw, line = raw[len(line):], rows.TrimLineEnd(line)
		if lines == 0 {
			width = min(width, 1+bytes.Count(line, []byte{layout.Separator}))
		}
		if len(bytes.TrimSpace(line)) == 0 {
			continue
		}
		if lines++; isWholeRow(layout, line, width) {
			whole++
		}
	}
	return whole > 1 && most(whole, lines)
}

// isWholeRow reports whether line, were its quotes text, would have enough cells and a link.
func isWholeRow(layout *rows.Layout, line []byte, width int) bool {
	if bytes.Count(line, []byte{layout.Separator}) < width-1 {
		return false
	}
	cell, _, _, _ := lex.Syntax{Separator: layout.Separator}.Locate(line, layout.Column)
	return isPath(cell.Raw) || likenessOf(cell.Raw) >= maybeURL
}
