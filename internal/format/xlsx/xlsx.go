// Package xlsx reads the sheets of an Excel workbook as CSV, in fixed memory. The format is SpreadsheetML,
// of ECMA-376.
//
// excelize holds a whole sheet to give its hyperlinks, and xlsxreader holds all the shared strings.
package xlsx

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/urlsieve/urlsieve/internal/format/xml"
	"github.com/urlsieve/urlsieve/internal/hint"
	"github.com/urlsieve/urlsieve/internal/source"
)

// Limits on a workbook. Each is above Excel's own, where that has one.
const (
	maxDirectory     = 2 << 20 // bytes in the list of its parts
	maxSheets        = 4096
	maxName          = 1024    // bytes in that of a sheet or a part
	maxCell          = 1 << 20 // bytes, also of a tag
	maxColumns       = 1 << 14
	maxStyles        = 1 << 18
	maxLinks         = 200_000 // in one sheet
	maxSharedStrings = 2 << 30 // bytes of XML
)

const export = "export the sheet as CSV"

func pastLimit(format string, args ...any) error {
	return hint.With(fmt.Errorf("the workbook has "+format, args...), export)
}

// A workbook is one that is open.
type workbook struct {
	parts   *parts
	tempDir string
	sheets  []*sheet
	shared  shelf
	styles  []numberKind
	is1904  bool // its days count from that year

	chosen  []*sheet // that are still to come
	leftOut error
	links   links // of the sheet that was surveyed last
}

// A sheet is a table of a workbook.
type sheet struct {
	name, part string
	hidden     bool
	survey
}

// Open is the source.WorkbookOpener of xlsx.
func Open(file *io.SectionReader, isNamed func(sheet string) bool, tempDir string) (source.Workbook, error) {
	w := &workbook{tempDir: tempDir, shared: newShelf(tempDir)}
	w.links.targets = newShelf(tempDir)
	err := w.open(file)
	if err == nil {
		err = w.choose(isNamed)
	}
	if err != nil {
		w.Close()
		return nil, err
	}
	return w, nil
}

func (w *workbook) open(file *io.SectionReader) (err error) {
	if w.parts, err = openParts(file); err != nil {
		return err
	}
	main := "xl/workbook.xml"
	err = w.parts.eachRelation("", func(r relation) error {
		if r.kind == "officeDocument" {
			main = r.part("")
		}
		return nil
	})
	if err != nil {
		return err
	}
	if strings.HasSuffix(main, ".bin") {
		return hint.With(errors.New("is a binary workbook (xlsb)"), "save it as .xlsx, or "+export)
	}
	byID, err := w.readSheetList(main)
	if err != nil {
		return err
	}
	var sharedPart, stylesPart string
	err = w.parts.eachRelation(main, func(r relation) error {
		switch s := byID[r.id]; {
		case s != nil && r.kind == "worksheet":
			s.part = r.part(main)
		case s != nil: // a chart, or macros
			w.sheets = slices.DeleteFunc(w.sheets, func(other *sheet) bool { return other == s })
		case r.kind == "sharedStrings":
			sharedPart = r.part(main)
		case r.kind == "styles":
			stylesPart = r.part(main)
		}
		delete(byID, r.id)
		return nil
	})
	if err != nil {
		return err
	}
	if err := w.readStyles(stylesPart); err != nil {
		return err
	}
	return w.readSharedStrings(sharedPart)
}

// readSheetList returns the sheets by the ids of their relations.
func (w *workbook) readSheetList(main string) (map[string]*sheet, error) {
	byID, isWorkbook := map[string]*sheet{}, false
	err := w.parts.eachElement(main, func(s *xml.Scanner) error {
		switch name := string(s.Name()); {
		case name == "workbook":
			isWorkbook = true
		case !isWorkbook:
			return hint.With(errors.New("is an Office document, but no workbook"), "save it as text or HTML")
		case name == "workbookPr" && attribute(s, "date1904") != "":
			w.is1904 = attribute(s, "date1904") == "1" || attribute(s, "date1904") == "true"
		case name == "sheet" && len(w.sheets) == maxSheets:
			return pastLimit("more than %d sheets", maxSheets)
		case name == "sheet" && attribute(s, "id") != "":
			next := &sheet{name: source.PrintableName(attribute(s, "name")), hidden: cmp.Or(attribute(s, "state"), "visible") != "visible"}
			w.sheets, byID[attribute(s, "id")] = append(w.sheets, next), next
		}
		return nil
	})
	if err == nil && len(w.sheets) == 0 {
		err = damaged(main, errors.New("it lists no sheet"))
	}
	return byID, err
}

func (w *workbook) readSharedStrings(name string) error {
	file := w.parts.find(name)
	if file == nil { // a cell that needs one will say so
		return nil
	}
	if file.UncompressedSize64 > maxSharedStrings {
		return pastLimit("more than %d GiB of shared strings", maxSharedStrings>>30)
	}
	var text []byte
	return w.parts.eachElement(name, func(s *xml.Scanner) (err error) {
		if string(s.Name()) != "si" {
			return nil
		}
		if text, err = appendRichText(text[:0], s); err != nil {
			return err
		}
		return w.shared.add(text)
	})
}

// Next returns the next sheet that was chosen.
func (w *workbook) Next() (source.Sheet, error) {
	if len(w.chosen) == 0 {
		return source.Sheet{}, io.EOF
	}
	s := w.chosen[0]
	w.chosen = w.chosen[1:]
	if w.links.sheet != s {
		if err := w.surveySheet(s); err != nil {
			return source.Sheet{}, err
		}
	}
	cells, err := w.openCells(s)
	if err != nil {
		return source.Sheet{}, err
	}
	return source.Sheet{Name: s.name, CSV: &csvReader{cells: cells, links: &w.links, width: s.width}, Warning: w.leftOut}, nil
}

// Close removes its temporary files.
func (w *workbook) Close() {
	w.shared.close()
	w.links.targets.close()
}
