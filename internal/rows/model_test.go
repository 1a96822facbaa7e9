package rows

import (
	"errors"
	"io"
	"strings"
	"testing"
	"unicode/utf8"
)

// A row is all that a Table tells of one.
type row struct {
	raw, url string
	line     int64
	fault    Fault
}

// readAll returns the rows up to the end or the first error.
func readAll(r *Reader) ([]row, error) {
	defer r.Close()
	var all []row
	var chunk Chunk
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
				all = append(all, row{string(chunk.Raw(i)), string(chunk.URL(i)), line + int64(chunk.Line(i)), chunk.Fault(i)})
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

// read gives the layout and rows of input on standard input.
func read(t testing.TB, input io.Reader, options Options) (*Layout, []row, error) {
	t.Helper()
	r, err := NewReader([]string{"-"}, input, options)
	if err != nil {
		t.Fatal(err)
	}
	layout, err := r.Layout()
	if err != nil {
		return nil, nil, err
	}
	all, err := readAll(r)
	return layout, all, err
}

func urlsOf(all []row) string {
	var urls []string
	for _, r := range all {
		urls = append(urls, r.url)
	}
	return strings.Join(urls, " ")
}

// modelHeader stands above the body that the model reads.
const modelHeader = "id,url,note\n"

// modelRows states the rules for CSV plainly, a byte at a time. It is false at a row above maxRow.
func modelRows(body string, maxRow int) (all []row, ok bool) {
	if body != "" && !isLineEnd(body[len(body)-1]) {
		body += "\n"
	}
	for line := int64(2); body != ""; {
		cells, size, broken := modelCells(body, maxRow)
		if size > maxRow {
			return all, false
		}
		end := size + 1
		if strings.HasPrefix(body[size:], "\r\n") {
			end++
		}
		r := row{raw: body[:end], line: line}
		switch {
		case broken:
			r.fault = OpenQuote
		case len(cells) < 2:
			r.fault = TooShort
		case len(cells) > 3 && !modelBlank(cells[3:]):
			r.fault = TooWide
		default:
			r.url = cells[1]
		}
		if !modelFiller(body[:size]) {
			all = append(all, r)
		}
		line += int64(strings.Count(strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(r.raw), "\n"))
		body = body[end:]
	}
	return all, true
}

func modelBlank(cells []string) bool { return strings.TrimSpace(strings.Join(cells, " ")) == "" }

func modelFiller(content string) bool {
	content = strings.TrimPrefix(content, ByteOrderMark)
	cells, size, _ := modelCells(content+"\n", len(content))
	return content+"\n" == modelHeader || size == len(content) && modelBlank(cells)
}

// modelCells reads the first row of text, and returns its size without its ending.
func modelCells(text string, maxRow int) (cells []string, size int, broken bool) {
	for at := 0; ; at++ {
		end := at + strings.IndexAny(text[at:], ",\r\n")
		value := text[at:end]
		if text[at] == '"' && !broken {
			closing := at + 1
			for closing < len(text) && (text[closing] != '"' || text[closing+1] == '"') {
				if text[closing] == '"' {
					closing++
				}
				closing++
			}
			if broken = closing >= min(len(text), maxRow) || !strings.ContainsAny(text[closing+1:closing+2], ",\r\n"); !broken {
				value, end = strings.ReplaceAll(text[at+1:closing], `""`, `"`), closing+1
			}
		}
		cells, at = append(cells, value), end
		if text[at] != ',' {
			return cells, at, broken
		}
	}
}
