package format

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"

	"github.com/urlsieve/urlsieve/internal/format/document"
	"github.com/urlsieve/urlsieve/internal/format/xml"
	"github.com/urlsieve/urlsieve/internal/rows"
	"github.com/urlsieve/urlsieve/internal/rows/lex"
	"github.com/urlsieve/urlsieve/internal/source"
)

// ListingHeader is the line above the entries of a listing.
const ListingHeader = xml.Header

// longestEntry bounds an entry of a listing, and any one text in it, such as an article in a feed.
const longestEntry = 4 << 20

// An Entry is one of a listing. It is valid until the next.
type Entry struct {
	Kind rows.Listing
	URL  []byte // as written
	rest []byte // of its row
}

// AppendRow appends the entry's row, with the given URL.
func (e Entry) AppendRow(dst, url []byte) []byte {
	return append(lex.AppendTextCell(dst, url, ','), e.rest...)
}

var errNoListing = errors.New("it is not a sitemap, a feed or a list of URLs")

// ReadListing gives visit the entries of a sitemap, an index, a feed or a text with a URL on each line, as
// a site publishes them. Nothing is guessed, so that a page which a server sends instead is an error.
func ReadListing(input *source.Input, visit func(Entry)) error {
	in := bufio.NewReaderSize(input, document.BufferSize)
	start, err := in.Peek(document.BufferSize)
	switch {
	case input.BinaryStart != nil:
		return errNoListing
	case len(bytes.TrimSpace(start)) == 0 && errors.Is(err, io.EOF):
		return errors.New("it is empty")
	}
	prolog := xml.ReadProlog(start)
	if !prolog.IsXML {
		return readURLLines(in, visit)
	}
	parse, err := document.InEncoding(rows.Sample{Data: start, Input: input}, prolog.Encoding, xml.Parser(longestEntry, nil, nil))
	if err != nil {
		return err
	}
	var cell []byte
	return parse(in, func(row, url []byte, _ int64, _ rows.Fault) {
		cell = lex.AppendTextCell(cell[:0], url, ',')
		visit(Entry{prolog.Lists, url, row[len(cell):]})
	})
}

// readURLLines goes on past a line that is no URL, unless it is the first.
func readURLLines(in io.Reader, visit func(Entry)) (failure error) {
	emptyCells, found := []byte(",,\n"), false
	err := EachLine(in, func(line []byte) bool {
		scheme, rest, _ := bytes.Cut(line, []byte("://"))
		switch isWeb := bytes.EqualFold(scheme, []byte("http")) || bytes.EqualFold(scheme, []byte("https")); {
		case line[0] == '#':
		case isWeb && len(rest) > 0:
			found = true
			visit(Entry{rows.Pages, line, emptyCells})
		case !found:
			return false
		case failure == nil:
			failure = fmt.Errorf("the line %.60q is not a URL", line)
		}
		return true
	})
	switch {
	case !found && (err == nil || errors.Is(err, bufio.ErrTooLong)):
		return errNoListing
	case err != nil:
		return err
	}
	return failure
}

// EachLine gives visit the lines of a text that are not blank, trimmed, until it returns false. A line
// that a failure cuts off is left out.
func EachLine(in io.Reader, visit func(line []byte) bool) error {
	watched := &watchedReader{Reader: in}
	lines := bufio.NewScanner(watched)
	lines.Buffer(nil, longestEntry)
	lines.Split(func(data []byte, atEnd bool) (int, []byte, error) {
		if end := bytes.IndexAny(data, "\r\n"); end >= 0 {
			return end + 1, data[:end], nil
		} else if atEnd && len(data) > 0 && errors.Is(watched.err, io.EOF) {
			return len(data), data, nil
		}
		return 0, nil, nil
	})
	for lines.Scan() {
		if line := bytes.TrimSpace(bytes.TrimPrefix(lines.Bytes(), []byte(rows.ByteOrderMark))); len(line) > 0 && !visit(line) {
			break
		}
	}
	return lines.Err()
}

type watchedReader struct {
	io.Reader
	err error
}

func (w *watchedReader) Read(p []byte) (n int, _ error) {
	n, w.err = w.Reader.Read(p)
	return n, w.err
}
