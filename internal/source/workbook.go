package source

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"os"
	"path/filepath"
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

// isWorkbook goes by the first file of a zip, or else by its name.
func isWorkbook(name string, stored *bufio.Reader) bool {
	const looked, nameAt = 1024, 30
	if !isZip(peekStart(stored)) {
		return false
	}
	if ending := strings.ToLower(filepath.Ext(name)); strings.HasPrefix(ending, ".xls") || strings.HasPrefix(ending, ".xlt") {
		return true
	}
	start, _ := stored.Peek(looked)
	for header := range bytes.SplitSeq(start, []byte(memberHeader)) {
		if len(header) < nameAt-signatureSize {
			continue
		}
		rest, size := header[nameAt-signatureSize:], int(le.Uint16(header[26-signatureSize:]))
		if member := memberName(rest[:min(size, len(rest))]); !strings.HasSuffix(member, "/") {
			return isWorkbookPart(member)
		}
	}
	return false
}

// isWorkbookPart knows the members that the writers of xlsx put first.
func isWorkbookPart(member string) bool {
	isXML := strings.HasSuffix(member, ".xml") || strings.HasSuffix(member, ".rels")
	return member == "[Content_Types].xml" || member == "_rels/.rels" ||
		isXML && (strings.HasPrefix(member, "xl/") || strings.HasPrefix(member, "docProps/") || strings.HasPrefix(member, "customXml/"))
}

// An openWorkbook is the one whose sheets a List is giving.
type openWorkbook struct {
	Workbook
	whole *Input
	spool *os.File // nil if it is read in place
}

// openWorkbook puts the sheets of the current input in its place, if it has any.
func (l *List) openWorkbook() (err error) {
	whole := l.current
	if whole == nil || !whole.isWorkbook {
		return nil
	}
	l.current, l.book = nil, &openWorkbook{whole: whole}
	file := whole.stored
	if file == nil {
		if file, err = whole.Seekable(); err != nil {
			return NameError(whole.Name, err)
		}
		l.book.spool = file
	}
	info, err := file.Stat()
	if err == nil {
		isNamed := func(sheet string) bool { return len(l.choice.patterns) > 0 && l.choice.takes(sheet) }
		l.book.Workbook, err = l.config.OpenWorkbook(io.NewSectionReader(file, 0, info.Size()), isNamed, l.config.TempDir)
	}
	if err != nil {
		return NameError(whole.Name, err)
	}
	return nil
}

// openSheet sets current, or else closes the workbook.
func (l *List) openSheet() error {
	whole := l.book.whole
	sheet, err := l.book.Next()
	if errors.Is(err, io.EOF) {
		if _, err = io.Copy(io.Discard, whole); err == nil { // which counts its bytes as read
			if l.closeWorkbook(); l.zip == nil {
				l.endFile()
			}
			return nil
		}
	}
	if err != nil {
		return NameError(whole.Name, err)
	}
	input := l.newInput(whole.Name + ":" + sheet.Name)
	input.InZip, input.IsSheet = true, true
	if sheet.Warning != nil {
		input.Warning = NameError(whole.Name, sheet.Warning)
	}
	input.ahead = startReadAhead(sheet.CSV, l.blocks, input.closed)
	input.Reader = input.ahead
	return nil
}

func (l *List) closeWorkbook() {
	if l.book == nil {
		return
	}
	if l.book.Workbook != nil {
		l.book.Close()
	}
	if l.book.spool != nil {
		_ = l.book.spool.Close()
	}
	close(l.book.whole.closed)
	l.book = nil
}
