// Package format is the table of formats: for each, its name, its endings, how it is recognised and
// opened, what memory that needs, and how it is written.
package format

import (
	"bytes"
	"cmp"
	"path/filepath"
	"slices"
	"strings"

	"github.com/urlsieve/urlsieve/internal/format/document"
	"github.com/urlsieve/urlsieve/internal/format/json"
	"github.com/urlsieve/urlsieve/internal/format/parquet"
	"github.com/urlsieve/urlsieve/internal/format/text"
	"github.com/urlsieve/urlsieve/internal/format/xlsx"
	"github.com/urlsieve/urlsieve/internal/format/xml"
	"github.com/urlsieve/urlsieve/internal/hint"
	"github.com/urlsieve/urlsieve/internal/rows"
	"github.com/urlsieve/urlsieve/internal/source"
)

// The formats, as flags name them.
const (
	Auto    rows.Format = "auto"
	CSV     rows.Format = "csv"
	TSV     rows.Format = "tsv" // only written; it is read as CSV
	Lines   rows.Format = "lines"
	Words   rows.Format = "words"
	JSONL   rows.Format = "jsonl"
	JSON    rows.Format = "json"
	XML     rows.Format = "xml"
	Text    rows.Format = "text"
	Parquet rows.Format = "parquet"
	XLSX    rows.Format = "xlsx" // never asked for; its sheets are read as CSV
)

// A Guesser says where the URLs of a file are.
type Guesser struct {
	Lines   func() (rows.Reading, error) // for the formats whose rows end with lines
	Field   json.Chooser
	Column  parquet.Chooser
	Element xml.Chooser
}

// An entry is all that is known of a format.
type entry struct {
	name    rows.Format
	title   string // for messages
	endings []string

	// A format with neither of these is told from the others that have lines by the Guesser, or is asked for.
	isBinary func(start []byte) bool
	begins   func(s rows.Sample, start []byte) (is, sure bool)
	open     func(rows.Sample, Guesser) (rows.Reading, error)       // nil if its rows end with lines
	sheets   source.WorkbookOpener                                  // of a file that holds several tables
	memory   func(layout *rows.Layout, writers, printers int) int64 // beyond the usual buffers; may be nil

	write    func(*Writer, Output) // nil if it is only read
	isJSON   bool                  // it has no fixed columns
	isClosed bool                  // it has an end, so it cannot be added to
}

var table = []entry{
	{name: CSV, title: "CSV", endings: []string{".csv"}, write: writeTable},
	{name: TSV, title: "TSV", endings: []string{".tsv"}, write: writeTable},
	{name: XLSX, title: "a workbook", endings: []string{".xlsx", ".xlsm"}, sheets: xlsx.Open},
	{name: Lines, title: "a list"},
	{name: Words, title: "lines of words"},
	{name: JSONL, title: "JSON Lines", endings: []string{".jsonl", ".ndjson"}, write: writeJSONLines, isJSON: true},
	{
		name: JSON, title: "a JSON array", endings: []string{".json"}, write: writeJSONArray, isJSON: true, isClosed: true,
		begins: func(s rows.Sample, start []byte) (bool, bool) {
			isArray, sure := json.Begins(start)
			return isArray && !slices.Contains([]string{".jsonl", ".ndjson"}, Ending(s.Input.Name)), sure
		},
		open: func(s rows.Sample, g Guesser) (rows.Reading, error) { return json.Open(s, "", nil, g.Field) },
	},
	{
		name: XML, endings: []string{".xml"},
		begins: func(s rows.Sample, start []byte) (bool, bool) {
			prolog := xml.ReadProlog(start)
			isNamed := Ending(s.Input.Name) == ".xml" && prolog.Root != "" && !strings.EqualFold(prolog.Root, "html")
			return prolog.IsXML || isNamed || text.IsForeignElement(start, prolog.Root), prolog.Sure
		},
		open: func(s rows.Sample, g Guesser) (rows.Reading, error) { return xml.Open(s, g.Element) },
	},
	{
		name:   Text,
		begins: func(s rows.Sample, start []byte) (bool, bool) { return text.BeginsPage(start, isNamedPage(s)), true },
		open:   func(s rows.Sample, _ Guesser) (rows.Reading, error) { return text.Open(s, isNamedPage(s)) },
	},
	{
		name: Parquet, title: "Parquet", endings: []string{".parquet"}, isBinary: parquet.Begins, write: writeParquet, isClosed: true,
		open:   func(s rows.Sample, g Guesser) (rows.Reading, error) { return parquet.Open(s, g.Column) },
		memory: func(l *rows.Layout, writers, printers int) int64 { return parquet.TableOf(l).Memory(writers, printers) },
	},
}

func isNamedPage(s rows.Sample) bool {
	return slices.Contains([]string{".html", ".htm", ".xhtml"}, Ending(s.Input.Name))
}

// PlainLines returns the options that take each line of a file as it is.
func PlainLines() rows.Options { return rows.Options{Format: Lines, NoHeader: true} }

// OwnTable returns the options that read a table which urlsieve wrote, with its URLs in the named column.
func OwnTable(column string) rows.Options {
	return rows.Options{Format: CSV, Delimiter: ',', HasHeader: true, Column: column}
}

// find returns the zero entry if none fits.
func find(fits func(*entry) bool) *entry {
	for i := range table {
		if fits(&table[i]) {
			return &table[i]
		}
	}
	return &entry{}
}

func called(name rows.Format) *entry { return find(func(e *entry) bool { return e.name == name }) }

// Ending returns the ending of a file's name in lower case, less that of any compression.
func Ending(name string) string {
	name = strings.ToLower(name)
	for _, compressed := range []string{".gz", ".zst", ".bz2", ".xz"} {
		name = strings.TrimSuffix(name, compressed)
	}
	return filepath.Ext(name)
}

// ByName returns the format that the ending of a file's name stands for, or "".
func ByName(name string) rows.Format {
	ending := Ending(name)
	return find(func(e *entry) bool { return slices.Contains(e.endings, ending) }).name
}

func binaryOf(start []byte) *entry {
	return find(func(e *entry) bool { return e.isBinary != nil && e.isBinary(start) })
}

// IsBinary reports whether a file that starts so has a format that is no text, and tells its own columns.
func IsBinary(start []byte) bool { return binaryOf(start).name != "" }

// A MismatchError says that a file cannot have the format which was asked for.
type MismatchError string

func (e MismatchError) Error() string { return string(e) }

// BinaryByName returns what to call the format that a file's name stands for, if that is no text, or "".
func BinaryByName(name string) string {
	if e := called(ByName(name)); e.isBinary != nil {
		return e.title
	}
	return ""
}

// Open returns how a file is read: by the format that the options name, or else by its start.
func Open(s rows.Sample, g Guesser) (reading rows.Reading, err error) {
	e, err := recognise(s)
	switch {
	case err != nil:
	case e.open == nil:
		if reading, err = g.Lines(); err == nil && s.Options.KeepBlank {
			keepBlankLines(&reading)
		}
	default:
		if reading, err = e.open(s, g); err == nil {
			reading.Layout.Format, reading.Layout.Decoded = e.name, true
		}
	}
	if err == nil && reading.Layout.Stored == nil { // such a file divides its own rows
		reading.Layout.Split, reading.Layout.Warning = s.Options.Split, cmp.Or(s.Input.Warning, reading.Layout.Warning)
	}
	return reading, err
}

// keepBlankLines makes rows of those in a list, also above its first URL.
func keepBlankLines(reading *rows.Reading) {
	l := reading.Layout
	l.KeepBlank = l.Kind == rows.Line || l.Kind == rows.Cells && l.Width == 1
	if l.KeepBlank && l.Header == nil && strings.TrimPrefix(string(l.Preamble), rows.ByteOrderMark) == "" {
		reading.Start = len(l.Preamble)
	}
}

// Equip lets options open the files of every format.
func Equip(options *rows.Options) {
	options.Format, options.IsBinary, options.OpenWorkbook = cmp.Or(options.Format, Auto), IsBinary, called(XLSX).sheets
}

// Known returns s with the options that need no guess, if its text was made from a sheet or a URL.
func Known(s rows.Sample) rows.Sample {
	if o := &s.Options; s.Input.IsSheet && o.Format != Text {
		o.Format, o.Delimiter, o.NoQuotes = CSV, ',', false
	} else if s.Input.IsURL {
		s.Options, s.Earlier = rows.Options{Format: Lines, NoHeader: true, MaxRow: o.MaxRow}, nil
	}
	return s
}

// OpenJSON is Open for a JSON document whose rows are the elements of the array at a path, or else its objects.
func OpenJSON(s rows.Sample, within string, census *document.Census, choose json.Chooser) (rows.Reading, error) {
	reading, err := json.Open(s, within, census, choose)
	if l := reading.Layout; err == nil {
		l.Format, l.Decoded, l.Split = JSON, true, s.Options.Split
	}
	return reading, err
}

func recognise(s rows.Sample) (*entry, error) {
	asked, start := called(s.Options.Format), bytes.TrimPrefix(s.Data, []byte(rows.ByteOrderMark))
	found := binaryOf(s.Input.BinaryStart)
	switch {
	case found.name != "" && (asked.name == "" || asked == found):
		return found, nil
	case found.name != "":
		return nil, hint.With(MismatchError("is a "+found.title+" file, not text"), "leave out --format")
	case asked.isBinary != nil:
		return nil, hint.With(MismatchError("is not a "+asked.title+" file"), "leave out --format")
	case s.Whole && len(bytes.TrimSpace(start)) == 0 && asked.name != Text:
		return called(Lines), nil
	case asked.name != "":
		return asked, nil
	}
	unsure := false
	found = find(func(e *entry) (is bool) {
		if e.begins != nil {
			var sure bool
			is, sure = e.begins(s, start)
			unsure = unsure || !sure
		}
		return is
	})
	if unsure && s.CanGrow() {
		return nil, rows.ErrUnsure
	}
	return found, nil
}

// Memory returns what a file takes beyond the usual buffers, while it is read and its rows are written
// by the given plans.
func Memory(layout *rows.Layout, plans []*Plan) (need int64) {
	writers := 0
	for _, p := range plans {
		if p.as.name == Parquet {
			writers++
		}
	}
	if e := called(layout.Format); e.memory != nil {
		return e.memory(layout, writers, len(plans)-writers)
	}
	return int64(writers) * parquet.CellWriterMemory
}
