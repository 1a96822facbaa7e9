package source

import (
	"io"
	"strings"
	"unicode"
)

// A Workbook gives its sheets as a zip does its members.
type Workbook interface {
	// Next returns io.EOF after the last sheet. The one before must have been read to its end.
	Next() (Sheet, error)
	Close()
}

// A Sheet is a table of a Workbook.
type Sheet struct {
	Name    string
	CSV     io.Reader // in UTF-8, with commas
	Warning error     // about the sheets that are left out, or nil
}

// A WorkbookOpener gives the sheets that are named, or else one of its own choice.
type WorkbookOpener func(file *io.SectionReader, isNamed func(sheet string) bool, tempDir string) (Workbook, error)

// PrintableName returns a name from inside a file that is fit for a terminal.
func PrintableName(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return '?'
		}
		return r
	}, name)
}
