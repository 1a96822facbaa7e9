// Package text finds the URLs in any text, and the links in HTML. Each is a row of its own.
package text

import (
	"bytes"
	"errors"
	"io"

	"github.com/urlsieve/urlsieve/internal/format/document"
	"github.com/urlsieve/urlsieve/internal/rows"
	"github.com/urlsieve/urlsieve/internal/rows/prose"
)

// A lister turns the URLs of a text into rows.
type lister struct {
	add    document.Add
	maxURL int
	line   int64
	row    []byte
}

// addRow adds the URL that is in l.row.
func (l *lister) addRow() error {
	size := len(l.row)
	if size > l.maxURL {
		return rows.LongRowError(l.maxURL)
	}
	l.row = append(l.row, '\n')
	l.add(l.row, l.row[:size], l.line, 0)
	return nil
}

// list adds the URLs in text from index from on, and counts its lines. It returns where it stopped,
// which is before the end only if a URL may go on in text that is not whole.
func (l *lister) list(text []byte, from int, whole bool) (int, error) {
	for {
		m, next, found := prose.Find(text, from, whole)
		l.line += int64(bytes.Count(text[from:next], []byte("\n")))
		if from = next; !found {
			return next, nil
		}
		l.row = prose.AppendURL(l.row[:0], text, m)
		if err := l.addRow(); err != nil {
			return next, err
		}
	}
}

// Parser returns a parser of the http and https URLs in any text. Only a URL need fit in memory, not a
// line.
func Parser(maxURL int) document.Parser {
	return func(in io.Reader, add document.Add) error {
		l := &lister{add: add, maxURL: maxURL, line: 1}
		if err := l.listAll(in); err != nil {
			return rows.AtLine(l.line, err)
		}
		return nil
	}
}

func (l *lister) listAll(in io.Reader) error {
	var text []byte
	for from := 0; ; {
		var ended error
		text, ended = l.readMore(in, text)
		next, err := l.list(text, from, errors.Is(ended, io.EOF))
		switch {
		case err != nil:
			return err
		case errors.Is(ended, io.EOF):
			return nil
		case ended != nil:
			return ended
		case len(text)-next > l.maxURL+prose.LookAhead:
			return rows.LongRowError(l.maxURL)
		}
		from = min(next, prose.LookBehind)
		text = text[:copy(text, text[next-from:])]
	}
}

// readMore appends to the start of a URL. If that is long, it reads until its size has doubled or a
// line ends, so that the URL is not gone through once for each read.
func (l *lister) readMore(in io.Reader, text []byte) ([]byte, error) {
	const short = 1024
	held := len(text)
	text = document.Grow(text, document.BufferSize/4, l.maxURL)
	for {
		n, err := in.Read(text[len(text):cap(text)])
		fresh := text[len(text) : len(text)+n]
		if text = text[:len(text)+n]; err != nil || held < short || len(text) >= min(2*held, cap(text)) || bytes.IndexByte(fresh, '\n') >= 0 {
			return text, err
		}
	}
}
