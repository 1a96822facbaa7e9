// Package parquet reads the rows of Parquet files, and writes chosen rows as Parquet or as text.
//
// Only the URL column goes through the pipeline, with the row's number as its line. A sink then asks
// for the rows that it keeps by file and number: a Writer copies them column by column, and a Printer
// writes each as CSV or JSON. So a row that is dropped is never put together.
package parquet

import (
	"bytes"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/urlsieve/urlsieve/internal/hint"
	"github.com/urlsieve/urlsieve/internal/rows"
	"github.com/urlsieve/urlsieve/internal/source"
)

// Begins also knows a file that is encrypted, which Open refuses by name. In place of the header of a page,
// that has a size in four bytes.
func Begins(start []byte) bool {
	has := func(prefix string) bool { return bytes.HasPrefix(start, []byte(prefix)) }
	return has(magic+"\x15") || (has(magic) || has(encryptedMagic)) && bytes.IndexByte(start, 0) >= 0
}

// A Chooser picks the URL column by the names of the columns and their first values. Its alternatives
// read through fields, of which any may be nil.
type Chooser func(names []string, values [][]string, fields []rows.Field) (int, []rows.Alternative, error)

// A Table is one file of a run, and the Stored of its layout.
type Table struct {
	file *file // its handle is closed once the URLs are read, unless isCopy
	// isCopy says that no name leads to the file. Its handle is closed when the Table is collected.
	isCopy bool

	layout  *rows.Layout
	url     *node
	carried []*node // through the pipeline: url, and then the columns that were asked for
	split   string
	maxRow  int
}

// TableOf returns nil for the layout of any other format.
func TableOf(layout *rows.Layout) *Table {
	if layout == nil {
		return nil
	}
	t, _ := layout.Stored.(*Table)
	return t
}

// Open returns how the URLs of a file are read.
func Open(s rows.Sample, choose Chooser) (rows.Reading, error) {
	handle, err := s.Input.Seekable()
	if err != nil {
		return rows.Reading{}, err
	}
	t := &Table{split: s.Options.Split, maxRow: s.Options.MaxRow}
	if t.file, err = openFile(s.Input.Name, handle); err == nil {
		err = t.findColumns(s, choose)
	}
	if err != nil {
		s.Input.Unclaim()
		return rows.Reading{}, err
	}
	named, err := os.Stat(t.file.name)
	t.isCopy = err != nil || !os.SameFile(named, t.file.info)
	return rows.Reading{Layout: t.layout, Decoder: &decoder{table: t, file: t.file, input: s.Input, chunkSize: s.Options.ChunkSize}}, nil
}

// Stamp implements rows.Stored.
func (t *Table) Stamp() uint64 { return t.file.footerHash }

// reopen returns the file for the caller to release. To keep all files open would limit their number.
func (t *Table) reopen() (_ *file, err error) {
	f := *t.file
	if !t.isCopy {
		if f.handle, err = os.Open(f.name); err != nil {
			return nil, source.NameError(f.name, err)
		}
		f.data = io.NewSectionReader(f.handle, 0, f.info.Size())
	}
	if err := f.checkUnchanged(); err != nil {
		t.release(&f)
		return nil, source.NameError(f.name, err)
	}
	return &f, nil
}

func (t *Table) release(f *file) {
	if !t.isCopy {
		_ = f.handle.Close()
	}
}

// CheckRows returns why whole rows cannot be written, as text or else as Parquet.
func (t *Table) CheckRows(asText bool) error {
	if url := t.url; url.MaxRep > 1 || url.MaxRep > 0 && !strings.HasSuffix(url.path, ".#") {
		return columnError("take the URLs alone with --emit url, and pipe them on", "whole rows cannot be written for the URLs in %.200q, which is no plain list of strings", url.path)
	}
	if field := t.file.root.find(variant); field != nil && asText {
		return hint.With(fmt.Errorf("cannot write the VARIANT column %.200q as text", field.name),
			"end the output's name in .parquet, or take the URLs alone with --emit url")
	}
	return nil
}
