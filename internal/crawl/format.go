package crawl

import (
	"slices"

	"github.com/urlsieve/urlsieve/fetch"
	"github.com/urlsieve/urlsieve/internal/format"
	"github.com/urlsieve/urlsieve/internal/rows"
)

// A Style is how a report is written.
type Style struct {
	Format rows.Format // "" follows the input
	Added  Added

	// dropsClashes is for adding to a report of release 0.1.0, which kept no input column under another name.
	dropsClashes bool
}

// columns returns those of the result. An input that is itself a report has its old results dropped.
func (s Style) columns() format.Added {
	added := format.Added{IsStale: func(name string, all []string) bool {
		if s.dropsClashes {
			return slices.Contains(resultColumns, name)
		}
		return isResultColumn(name) && slices.Contains(all, resultColumns[0])
	}}
	for _, name := range s.Added.names() {
		added.Columns = append(added.Columns, format.Column{Name: name, Number: isNumeric(name)})
	}
	return added
}

// A rowFormat writes a report row in two parts, so that a result can be kept and joined to the rows of
// its repeats.
type rowFormat struct {
	*format.Rewriter
	added Added
}

func newFormat(layout *rows.Layout, style Style) rowFormat {
	return rowFormat{format.NewRewriter(layout, style.Format, style.columns()), style.Added}
}

// newObjects makes a JSON object of each row.
func newObjects(layout *rows.Layout, added Added) rowFormat {
	return rowFormat{format.NewObjects(layout, Style{Added: added}.columns()), added}
}

func (f rowFormat) appendInput(dst, row []byte, url string) []byte {
	return f.AppendInput(dst, row, []byte(url))
}

func (f rowFormat) appendResult(dst []byte, r *fetch.Result, key []byte) []byte {
	var cells [][]byte
	for _, cell := range f.added.cells(r, key) {
		cells = append(cells, []byte(cell))
	}
	return f.AppendAdded(dst, cells)
}
