package guess

import (
	"bytes"
	"fmt"
	"slices"
	"strings"

	"github.com/urlsieve/urlsieve/internal/format"
	"github.com/urlsieve/urlsieve/internal/rows"
	"github.com/urlsieve/urlsieve/internal/rows/lex"
	"github.com/urlsieve/urlsieve/normalize"
)

// anyBase stands in a hint for the site that only the user knows.
const anyBase = "https://example.com"

// most reports whether count is at least four fifths of a total that is not 0.
func most(count, total int) bool { return total > 0 && 5*count >= 4*total }

// shellWord quotes text for a hint that is pasted into a shell.
func shellWord(text string) string {
	isPlain := func(r rune) bool {
		return r|0x20 >= 'a' && r|0x20 <= 'z' || r >= '0' && r <= '9' || strings.ContainsRune("_./:-", r)
	}
	if text != "" && !strings.ContainsFunc(text, func(r rune) bool { return !isPlain(r) }) {
		return text
	}
	return "'" + strings.ReplaceAll(text, "'", `'\''`) + "'"
}

// AdviseOnLines names the format that would find the URLs in lines that are no table, or returns "".
func AdviseOnLines(lines [][]byte, hasBase bool) string {
	const asText = "to take each URL from the text, pass --format text"
	if 2*len(indexesOf(lines, isMarkup)) >= len(lines) && slices.ContainsFunc(lines, mentionsURL) {
		return asText
	}
	switch index, isRelative := linkWord(lines); {
	case index >= 0 && isRelative && !hasBase:
		return fmt.Sprintf("word %d of each line is a path: pass %s --base %s, with your site", index+1, wordFlags(lines, index), anyBase)
	case index >= 0:
		return fmt.Sprintf("word %d of each line is a URL: pass %s", index+1, wordFlags(lines, index))
	case slices.ContainsFunc(lines, func(line []byte) bool { return bytes.Contains(line, []byte("://")) }):
		return asText
	}
	return ""
}

// wordFlags returns the flags that read the given word, with the query after it, where IIS logs it.
func wordFlags(lines [][]byte, index int) string {
	flags := fmt.Sprintf("--format words -s %d", index+1)
	if slices.ContainsFunc(lines, func(line []byte) bool {
		words := wordsOf(rows.TrimLineEnd(line))
		return len(words) > index+1 && isPath(words[index].Raw) && isParameter(words[index+1].Raw)
	}) {
		flags += fmt.Sprintf(" --also %d", index+2)
	}
	return flags
}

// linkWord returns the index of the first word that is a URL or a path in most lines, or else a host
// name, or -1.
func linkWord(lines [][]byte) (index int, isRelative bool) {
	const mostWords = 64
	var urls, paths, hosts [mostWords]int
	var word []byte
	for _, line := range lines {
		i := 0
		for start, end := range lex.Words(rows.TrimLineEnd(line)) {
			word = lex.AppendWord(word[:0], line[start:end])
			switch like := likenessOf(word); {
			case isPath(word):
				paths[i]++
			case like == surelyURL:
				urls[i]++
			case like == maybeURL && reachOf(string(word)) == siteOnly:
				hosts[i]++
			}
			if i++; i == mostWords {
				break
			}
		}
	}
	if len(lines) < 2 {
		return -1, false
	}
	for i := range mostWords {
		if most(urls[i]+paths[i], len(lines)) {
			return i, paths[i] > urls[i]
		}
	}
	for i := range mostWords {
		if most(urls[i]+hosts[i], len(lines)) {
			return i, false
		}
	}
	return -1, false
}

// AdviseOnRow names the flag that would find a URL in one invalid row, or returns "".
func AdviseOnRow(layout *rows.Layout, raw, url []byte, fault rows.Fault) string {
	switch {
	case fault == rows.OpenQuote && isWholeRow(layout, rows.TrimLineEnd(raw), layout.Filled):
		return "if quotes in this file are only text, pass --quote none"
	case isPath(url), bytes.HasPrefix(url, []byte("./")), bytes.HasPrefix(url, []byte("../")),
		layout.Format == format.Text && !bytes.Contains(url, []byte(":")), isWord(url) && isRelativePath(string(url)):
		return "for relative links, name their site, as in --base " + anyBase
	}
	return AdviseOnCell(layout, url)
}

// AdviseOnCell names the flag for a cell that seems to hold several URLs, or returns "".
func AdviseOnCell(layout *rows.Layout, url []byte) string {
	separator, found := normalize.Separator(url)
	if !found || layout.Split == string(separator) {
		return ""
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
