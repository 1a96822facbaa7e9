package xlsx

import (
	"encoding/binary"
	"fmt"
	"math"
	"os"

	"github.com/urlsieve/urlsieve/internal/hint"
	"github.com/urlsieve/urlsieve/internal/sys/tempfile"
)

// A shelf holds numbered strings, on disk if they are many.
type shelf struct {
	text, ends *pagedFile
	count      int
}

const endSize = 4

func newShelf(tempDir string) shelf {
	return shelf{text: &pagedFile{dir: tempDir}, ends: &pagedFile{dir: tempDir}}
}

func (s *shelf) add(text []byte) error {
	end := s.text.size() + int64(len(text))
	if end > math.MaxUint32 {
		return pastLimit("more than 4 GiB of strings or hyperlinks")
	}
	var written [endSize]byte
	binary.LittleEndian.PutUint32(written[:], uint32(end))
	s.count++
	if err := s.text.write(text); err != nil {
		return err
	}
	return s.ends.write(written[:])
}

// appendString appends the one with an index below count.
func (s *shelf) appendString(dst []byte, index int) ([]byte, error) {
	var room [2 * endSize]byte
	bounds, from := room[:0], int64(index-1)*endSize
	if index == 0 {
		bounds, from = room[:endSize], 0
	}
	bounds, err := s.ends.appendRange(bounds, from, int64(index+1)*endSize)
	if err != nil {
		return dst, err
	}
	return s.text.appendRange(dst, int64(binary.LittleEndian.Uint32(bounds)), int64(binary.LittleEndian.Uint32(bounds[endSize:])))
}

func (s *shelf) reset() {
	s.text.reset()
	s.ends.reset()
	s.count = 0
}

func (s *shelf) close() {
	s.text.close()
	s.ends.close()
}

const (
	pageSize    = 2 << 10
	cachedPages = 128
	tailSize    = 128 * pageSize
)

// A pagedFile is a temporary file whose end, and some pages that were read, are in memory. A small one
// never reaches the disk. It may be closed while it is read.
type pagedFile struct {
	dir     string
	flushed int64
	tail    []byte
	pages   []byte
	held    [cachedPages]int64 // the number of the page in each place, from 1

	file *os.File
}

func (f *pagedFile) size() int64 { return f.flushed + int64(len(f.tail)) }

func (f *pagedFile) write(data []byte) error {
	for len(f.tail)+len(data) > tailSize {
		fits := tailSize - len(f.tail)
		f.tail, data = append(f.tail, data[:fits]...), data[fits:]
		if err := f.flush(); err != nil {
			return diskError(err)
		}
	}
	f.tail = append(f.tail, data...)
	return nil
}

func (f *pagedFile) flush() (err error) {
	if f.file == nil {
		if f.file, err = tempfile.New(f.dir); err != nil {
			return err
		}
		f.pages = make([]byte, cachedPages*pageSize)
	}
	_, err = f.file.WriteAt(f.tail, f.flushed)
	f.flushed, f.tail = f.flushed+tailSize, f.tail[:0]
	return err
}

func (f *pagedFile) appendRange(dst []byte, from, to int64) ([]byte, error) {
	for from < min(to, f.flushed) {
		number := from / pageSize
		place, start := number%cachedPages, number*pageSize
		page := f.pages[place*pageSize:][:pageSize]
		if f.held[place] != number+1 {
			if _, err := f.file.ReadAt(page, start); err != nil {
				return dst, diskError(err)
			}
			f.held[place] = number + 1
		}
		page = page[from-start : min(to-start, pageSize)]
		dst, from = append(dst, page...), from+int64(len(page))
	}
	if from < to {
		dst = append(dst, f.tail[from-f.flushed:to-f.flushed]...)
	}
	return dst, nil
}

func (f *pagedFile) reset() {
	f.flushed, f.tail = 0, f.tail[:0]
	clear(f.held[:])
}

func (f *pagedFile) close() {
	if f.file != nil {
		_ = f.file.Close()
	}
}

func diskError(err error) error {
	return hint.With(fmt.Errorf("cannot hold the workbook's strings on disk: %s", err.Error()), "point --temp-dir at a folder with room for them")
}
