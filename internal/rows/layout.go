// Package rows reads CSV, lists and JSON Lines as rows of raw bytes, each with its URL.
//
// A Reader cuts the input into chunks of whole rows, which takes a glance at each chunk's end. The
// chunks are then split into rows independently, on any core. encoding/csv is not used because it
// allocates for each record and loses the raw bytes.
//
// A Detector tells the Reader how each file is written. For a format that is not cut at line ends, it
// gives a Decoder, which fills the chunks instead.
package rows

import (
	"github.com/urlsieve/urlsieve/internal/link"
	"github.com/urlsieve/urlsieve/internal/rows/lex"
	"github.com/urlsieve/urlsieve/internal/source"
)

// A Format names a way to write a file. Only the packages format and guess know which there are.
type Format string

// A Kind is how one row is written, whatever the format of its file.
type Kind uint8

// The kinds.
const (
	Line   Kind = iota // the URL, and nothing else
	Cells              // with a delimiter between them
	Words              // with blanks between them
	Fields             // of one JSON value
)

// A Listing is what a file says of itself that its URLs are. It is zero if the file does not say.
type Listing uint8

// The listings.
const (
	Pages    Listing = iota + 1 // of a sitemap or a feed, under url,date,title
	Sitemaps                    // of an index
)

// Limits on input.
const (
	DefaultMaxRow = 16 << 20
	LargestMaxRow = 1 << 30
	MaxColumns    = 100_000
)

// Options say what is known of the input. What is left zero is detected, or takes its default.
type Options struct {
	source.Config
	Format    Format
	Column    string   // a name, a number from 1, or a dotted JSON path
	Columns   []string // if there are several, each file has the last that it can as its Column
	Delimiter byte
	HasHeader bool
	NoHeader  bool
	NoQuotes  bool       // quotes in CSV are text
	Base      *link.Base // of relative links, or nil
	Split     string     // what stands between the URLs of a cell that holds several, or SplitProse
	KeepBlank bool       // the blank lines of a list are rows
	MaxRow    int        // bytes in a row, its ending aside
	ChunkSize int
	// Fits returns an error if the run cannot spare so much memory to read a file. It may be nil.
	Fits func(need int64) error
}

// ByteOrderMark is that of UTF-8.
const ByteOrderMark = source.ByteOrderMark

// A Layout is how a file is written.
type Layout struct {
	Format    Format // of the file
	Kind      Kind   // of its rows
	Lists     Listing
	Decoded   bool     // a Decoder makes the rows, and has checked them
	IsExcerpt bool     // the rows are an array inside a larger document
	Delimiter byte     // for writing cells: a comma, unless the input has another
	Preamble  []byte   // the byte-order mark, sep= line and title rows
	Header    []byte   // the header row with its ending; nil if there is none
	Names     []string // the header's cells
	Width     int      // cells in a row
	Column    int      // index of the URL's cell or word
	LineEnd   string   // ending of the first line
	Empty     bool     // the file has no rows, so it can stand beside any other
	Warning   error    // a doubt about the detection
	Checks             // for the doubts that only the whole run can settle

	Separator byte     // for reading cells
	Filled    int      // cells that may hold text: Width, less unnamed empty columns at the end
	Path      string   // of the URL in a JSON row, in gjson's syntax
	Arrays    []string // the paths of the arrays on the way to it, each of whose elements makes a row
	NoQuotes  bool
	Split     string // as in Options
	KeepBlank bool   // likewise
	// FindField takes the place of Field's own search, where rows have no cells to count.
	FindField func(name string) (Field, error)
	// FindPath does so for JSON rows, and gives a path like Path.
	FindPath func(name string) (string, error)

	// Stored is nil unless the rows hold little but their URLs, and sinks read the rest from the file.
	Stored Stored
}

// Stored is a file whose rows are read back by their numbers.
type Stored interface {
	// Stamp changes when the file does.
	Stamp() uint64
}

// A File is one input, or one member of a zip.
type File struct {
	Name           string // for messages
	Number         int    // from 1, in the order of reading
	Path           string // on disk; a member has that of its zip
	Compression    string // that was undone, or ""
	InZip, IsSheet bool
	Layout         *Layout

	// Reader.Accept may set these: the cells that must be equal in repeats, and the one that ranks them.
	Also   []Field
	RankBy Field
	paths  []string // of those, if Locate found them
}

// NewLayout returns the layout of rows that have one cell and no header.
func NewLayout(kind Kind, lineEnd string) *Layout {
	return &Layout{Kind: kind, Delimiter: ',', Width: 1, LineEnd: lineEnd, Separator: lex.NoSeparator, Filled: 1}
}

// Syntax returns how a row is cut into cells.
func (l *Layout) Syntax() lex.Syntax {
	return lex.Syntax{Separator: l.Separator, Quoting: l.Kind == Cells && !l.NoQuotes}
}

// divides reports whether a row of the input may count as several.
func (l *Layout) divides() bool { return l.Split != "" || len(l.Arrays) > 0 }

// Cells returns the unquoted cells of a CSV row, or else the whole line as one cell.
func (l *Layout) Cells(row []byte) []string {
	row = TrimLineEnd(row)
	if l.Kind != Cells {
		return []string{string(row)}
	}
	var texts []string
	for c := range l.Syntax().Cells(row) {
		texts = append(texts, string(c.AppendText(nil)))
	}
	return texts
}

// SplitAtWidth divides a CSV row that has no ending into its first cells, at most Width of them, and
// the surplus from its delimiter on. A surplus that holds no text is left out.
func (l *Layout) SplitAtWidth(row []byte) (first []byte, count int, surplus []byte) {
	end := -1
	for ; count < l.Width && end < len(row); count++ {
		_, size := l.Syntax().First(row[end+1:])
		end += 1 + size
	}
	if l.Syntax().BlankFrom(row[end:], 0) {
		return row[:end], count, nil
	}
	return row[:end], count, row[end:]
}

// TrimLineEnd returns row without its ending.
func TrimLineEnd(row []byte) []byte {
	for _, ending := range [...]byte{'\n', '\r'} {
		if last := len(row) - 1; last >= 0 && row[last] == ending {
			row = row[:last]
		}
	}
	return row
}
