// Package rowstest reads whole inputs, for the tests of sources and formats.
package rowstest

import (
	"errors"
	"io"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/urlsieve/urlsieve/internal/guess"
	"github.com/urlsieve/urlsieve/internal/rows"
)

// A Row is all that a Table tells of one.
type Row struct {
	Raw, URL string
	Line     int64
	Fault    rows.Fault
}

// ReadAll returns the rows up to the end or the first error.
func ReadAll(r *rows.Reader) ([]Row, error) {
	defer r.Close()
	var all []Row
	var chunk rows.Chunk
	defer chunk.Release()
	var line int64
	for {
		if err := r.Next(&chunk); errors.Is(err, io.EOF) {
			return all, nil
		} else if err != nil {
			return all, err
		}
		if chunk.FirstLine > 0 {
			line = chunk.FirstLine
		}
		for !chunk.Done() {
			err := chunk.Split()
			firstNotUTF8 := -1
			for i := range chunk.Len() {
				if firstNotUTF8 < 0 && !utf8.Valid(chunk.URL(i)) {
					firstNotUTF8 = i
				}
				all = append(all, Row{string(chunk.Raw(i)), string(chunk.URL(i)), line + int64(chunk.Line(i)), chunk.Fault(i)})
			}
			if chunk.FirstNotUTF8 != firstNotUTF8 {
				return nil, errors.New("FirstNotUTF8 is wrong")
			}
			if err != nil {
				return all, err
			}
		}
		line += int64(chunk.Lines)
	}
}

// Read gives the layout and rows of input on standard input.
func Read(t testing.TB, input io.Reader, options rows.Options) (*rows.Layout, []Row, error) {
	t.Helper()
	r, err := guess.NewReader([]string{"-"}, input, options)
	if err != nil {
		t.Fatal(err)
	}
	first, err := r.First()
	if err != nil {
		return nil, nil, err
	}
	all, err := ReadAll(r)
	return first.Layout, all, err
}

// URLs joins the URLs of all with spaces.
func URLs(all []Row) string {
	var urls []string
	for _, r := range all {
		urls = append(urls, r.URL)
	}
	return strings.Join(urls, " ")
}

// A Trickle gives at most Size bytes for each read.
type Trickle struct {
	io.Reader
	Size int
}

func (t Trickle) Read(p []byte) (int, error) { return t.Reader.Read(p[:min(len(p), t.Size)]) }
