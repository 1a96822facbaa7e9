package guess

import (
	"bytes"
	"fmt"
	"slices"
	"strings"

	"github.com/urlsieve/urlsieve/internal/format"
	"github.com/urlsieve/urlsieve/internal/hint"
	"github.com/urlsieve/urlsieve/internal/rows"
	"github.com/urlsieve/urlsieve/internal/rows/lex"
	"github.com/urlsieve/urlsieve/normalize"
)

// This file tells a list whose URLs hold a delimiter from a table that has no header.

// continuesURLs reports whether, in most rows, what follows the first delimiter looks like more of
// the URL before it.
func (g *guess) continuesURLs() bool {
	return 2*count(g.rows, func(r sampleRow) bool {
		return !r.showsColumns() && continues(r.cells[0].Raw, g.separator, r.cells[1].Raw)
	}) > len(g.rows)
}

func continues(url []byte, separator byte, next []byte) bool {
	_, query, inQuery := bytes.Cut(url, []byte("?"))
	last := url[bytes.LastIndexAny(url, "/=@&:")+1:]
	first := next
	if end := bytes.IndexAny(next, "/&?#"); end >= 0 {
		first = next[:end]
	}
	switch {
	case isParameter(next), bytes.Contains(next, []byte("=")) && bytes.ContainsAny(next, "&?"): // ;id=1 and ,b&page=2
		return true
	case isDecimal(last) && isDecimal(first): // 48.1,11.5
		return true
	}
	// ?titles=A|B. A comma there is as likely to begin a label.
	return separator == '|' && inQuery && bytes.Contains(query, []byte("=")) && len(last) > 0 &&
		likenessOf(last) == text && likenessOf(first) == text
}

func isParameter(text []byte) bool {
	name, _, found := bytes.Cut(text, []byte("="))
	return found && len(name) > 0 && len(bytes.Trim(bytes.ToLower(name), "abcdefghijklmnopqrstuvwxyz0123456789_-.")) == 0
}

func isDecimal(text []byte) bool {
	whole, fraction, _ := bytes.Cut(bytes.TrimPrefix(text, []byte("-")), []byte("."))
	return isDigits(whole) && isDigits(fraction)
}

func isDigits(text []byte) bool { return len(text) > 0 && len(bytes.Trim(text, "0123456789")) == 0 }

func startsWithDate(text []byte) bool {
	return len(text) >= len("2006-01-02") && text[4] == '-' && text[7] == '-' && isDigits(text[:4]) && isDigits(text[5:7]) && isDigits(text[8:10])
}

// showsColumns reports whether the row has something that one URL would not: a quoted cell, a space or
// a date after a delimiter, or a delimiter right after the host.
func (r *sampleRow) showsColumns() bool {
	first := reachOf(string(r.cells[0].Raw))
	return r.cells[0].Quoted || first == siteOnly || first == ipOnly || slices.ContainsFunc(r.cells[1:], func(c lex.Cell) bool {
		return c.Quoted || bytes.ContainsAny(c.Raw, " \t") || startsWithDate(c.Raw)
	})
}

// isSurelyTable reports whether a list would hardly look like this. The URLs of several sites do not
// all hold the same number of delimiters.
func (g *guess) isSurelyTable() bool {
	const severalSites = 4
	sites := map[string]bool{}
	signs := filter(g.rows, func(r sampleRow) bool {
		if key, err := rows.Judge().AppendKey(nil, r.cells[0].Raw); err == nil {
			sites[string(normalize.Host(key))] = true
		}
		return r.showsColumns() || slices.Max(r.likeness[1:]) >= maybeURL
	})
	inQuery := filter(g.rows, func(r sampleRow) bool { return bytes.Contains(r.cells[0].Raw, []byte("?")) })
	goesOn := filter(g.rows, func(r sampleRow) bool { // as in /w_100,h_50/a.jpg
		last := r.cells[len(r.cells)-1].Raw
		return isWord(last) && isRelativePath(string(last))
	})
	return 5*len(signs) >= len(g.rows) ||
		!most(len(inQuery), len(g.rows)) && (len(sites) >= severalSites && !most(len(goesOn), len(g.rows)) || g.listsStatuses())
}

// listsStatuses reports whether many rows follow their first cell with a common status of HTTP, and no
// row with anything else.
func (g *guess) listsStatuses() bool {
	const many = 10
	statuses := strings.Fields("200 204 206 301 302 303 304 307 308 400 401 403 404 405 410 429 500 502 503 504")
	return len(g.rows) >= many && !slices.ContainsFunc(g.rows, func(r sampleRow) bool { return !slices.Contains(statuses, string(r.cells[1].Raw)) })
}

// restOfLine is the alternative of a first cell that may be a URL cut short.
func restOfLine(separator byte) rows.Alternative {
	return rows.Alternative{
		Field: func(dst, raw []byte) []byte {
			return append(dst, rows.TrimLineEnd(raw[bytes.IndexByte(raw, separator)+1:])...)
		},
		AnyText: true, IsMany: rows.IsAny,
		Where: fmt.Sprintf("after the first %q, which was taken for the end of the URL", separator),
		Cure:  fmt.Sprintf("if each line is one URL, pass --format lines; if not, -d %q", separator),
	}
}

func (s *sample) doubtList(layout *rows.Layout, sign string, separator byte) {
	layout.Warning = hint.With(fmt.Errorf("%s: each line is read as one URL, though %s %q", s.Input.Name, sign, separator),
		"pass -d %q if those split columns, or else --format lines", separator)
}

// doubtWords warns of a list in which most URLs are followed by remarks, as link checkers print them.
// Such a line is a valid URL, so nothing else would tell.
func (s *sample) doubtWords(layout *rows.Layout, list *guess) {
	remarked := filter(list.rows, func(r sampleRow) bool {
		url, rest, _ := bytes.Cut(normalize.Trim(r.cells[0].Raw), []byte(" "))
		next, _, _ := bytes.Cut(bytes.TrimLeft(rest, " "), []byte(" "))
		return len(next) > 0 && likenessOf(url) == surelyURL && rows.IsURL(r.cells[0].Raw) && !bytes.ContainsAny(url, separators) &&
			(strings.IndexByte("[\x1b", next[0]) >= 0 || likenessOf(next) == number && len(bytes.Trim(next, "-–")) > 0)
	})
	if layout.Warning == nil && s.Options.Format == format.Auto && len(remarked) > 1 && most(len(remarked), len(list.rows)) {
		layout.Warning = hint.With(fmt.Errorf("%s: each line is read as one URL, though more words follow it", s.Input.Name),
			"pass --format words -s 1 if the URL ends at the first space, or else --format lines")
	}
}
