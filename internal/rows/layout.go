// Package rows reads CSV, lists and JSON Lines as rows of raw bytes, each with its URL.
//
// A Reader cuts the input into chunks of whole rows, which takes a glance at each chunk's end. The
// chunks are then split into rows independently, on any core. encoding/csv is not used because it
// allocates for each record and loses the raw bytes.
package rows

import (
	"bytes"

	"golang.org/x/text/encoding"
)

// A Format is a way to write rows.
type Format string

// The formats.
const (
	Auto  Format = "auto"
	CSV   Format = "csv"
	Lines Format = "lines"
	JSONL Format = "jsonl"
)

// Limits on input.
const (
	DefaultMaxRow = 16 << 20
	LargestMaxRow = 1 << 30
	MaxWindow     = 128 << 20
	maxColumns    = 100_000
	maxJSONDepth  = 256
)

// Options say what is known of the input. What is left zero is detected, or takes its default.
type Options struct {
	Format    Format
	Column    string // a name, a number from 1, or a dotted JSON path
	Delimiter byte
	HasHeader bool
	NoHeader  bool
	Encoding  encoding.Encoding
	MaxRow    int // bytes in a row, its ending aside
	MaxWindow int // bytes of history that an archive may ask for
	ChunkSize int
}

// noSeparator stands for the separator of rows that have one cell. No row holds it before its end.
const noSeparator = '\n'

// ByteOrderMark is that of UTF-8.
const ByteOrderMark = "\ufeff"

// A Layout is how the input is written.
type Layout struct {
	Format    Format
	Delimiter byte     // for writing cells: a comma, unless the input has another
	Preamble  []byte   // the byte-order mark, sep= line and title rows
	Header    []byte   // the header row with its ending; nil if there is none
	Names     []string // the header's cells
	Width     int      // cells in a row
	Column    int      // index of the URL's cell
	LineEnd   string   // ending of the first line
	Empty     bool     // the input has no rows, and did not tell where their URLs would be
	Warning   error    // a doubt about the detection

	separator byte   // for reading cells
	filled    int    // cells that may hold text: Width, less unnamed empty columns at the end
	path      string // of the URL in a JSON line, in gjson's syntax
}

// Cells returns the unquoted cells of a CSV row, or else the whole line as one cell.
func (l *Layout) Cells(row []byte) []string {
	row = TrimLineEnd(row)
	if l.Format != CSV {
		return []string{string(row)}
	}
	var texts []string
	for c := range cells(row, l.separator) {
		texts = append(texts, string(c.appendText(nil)))
	}
	return texts
}

// SplitAtWidth divides a CSV row that has no ending into its first cells, at most Width of them, and
// the surplus from its delimiter on. A surplus that holds no text is left out.
func (l *Layout) SplitAtWidth(row []byte) (first []byte, count int, surplus []byte) {
	end := -1
	for ; count < l.Width && end < len(row); count++ {
		_, size := firstCell(row[end+1:], l.separator)
		end += 1 + size
	}
	if blankFrom(row[end:], l.separator, 0) {
		return row[:end], count, nil
	}
	return row[:end], count, row[end:]
}

// TrimLineEnd returns row without its ending.
func TrimLineEnd(row []byte) []byte {
	return bytes.TrimSuffix(bytes.TrimSuffix(row, []byte("\n")), []byte("\r"))
}

func isLineEnd(c byte) bool { return c == '\n' || c == '\r' }

// afterLineEnd returns the index after the line ending that starts at data[at].
func afterLineEnd(data []byte, at int) int {
	if data[at] == '\r' && at+1 < len(data) && data[at+1] == '\n' {
		return at + 2
	}
	return at + 1
}

// firstLine returns the first line of data with its ending.
func firstLine(data []byte) []byte {
	if at := bytes.IndexAny(data, "\r\n"); at >= 0 {
		return data[:afterLineEnd(data, at)]
	}
	return data
}

func countLineEnds(data []byte) int {
	return bytes.Count(data, []byte("\n")) + bytes.Count(data, []byte("\r")) - bytes.Count(data, []byte("\r\n"))
}
