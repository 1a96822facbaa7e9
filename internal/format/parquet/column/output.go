package column

import (
	"hash/crc32"
	"io"
	"sync"

	"github.com/parquet-go/parquet-go/format"

	"github.com/urlsieve/urlsieve/internal/format/parquet/compact"
)

// compressing is how many pages can be compressed at once.
const compressing = 3

// WriterMemory is what a Writer and its Output take, unless single values are larger than a page.
const WriterMemory = 6<<20 + compressing*(3<<20)

// A rawPage is a page that is not compressed yet.
type rawPage struct {
	chunk   *format.ColumnMetaData
	header  format.PageHeader
	content []byte
}

// A slot compresses one page at a time.
type slot struct {
	rawPage // its chunk is nil if there is nothing to write
	compressor
	stored []byte
	busy   sync.WaitGroup
}

// An Output compresses pages side by side, and writes them in order.
type Output struct {
	file   io.Writer
	offset int64
	err    error
	slots  [compressing]slot
	turn   int
}

// Append writes bytes that are no page. No page may be waiting. Flush returns the error.
func (o *Output) Append(data []byte) {
	if o.offset += int64(len(data)); o.err == nil {
		_, o.err = o.file.Write(data)
	}
}

// spare returns empty memory for the content of the next page.
func (o *Output) spare() []byte {
	s := &o.slots[o.turn]
	o.write(s)
	return s.content[:0]
}

// send takes a page whose content was appended to spare.
func (o *Output) send(page rawPage) {
	s := &o.slots[o.turn]
	s.rawPage, o.turn = page, (o.turn+1)%compressing
	codec := page.chunk.Codec
	s.busy.Go(func() {
		s.stored = s.compress(codec, s.stored, s.content)
		s.header.CRC = int32(crc32.ChecksumIEEE(s.stored))
	})
}

func (o *Output) write(s *slot) {
	if s.busy.Wait(); s.chunk == nil {
		return
	}
	s.header.UncompressedPageSize, s.header.CompressedPageSize = int32(len(s.content)), int32(len(s.stored))
	header := compact.Encode(&s.header)
	if s.header.Type == format.DictionaryPage {
		s.chunk.DictionaryPageOffset = o.offset
	} else if s.chunk.DataPageOffset == 0 {
		s.chunk.DataPageOffset = o.offset
	}
	s.chunk.TotalUncompressedSize += int64(len(header) + len(s.content))
	s.chunk.TotalCompressedSize += int64(len(header) + len(s.stored))
	s.chunk = nil
	o.Append(header)
	o.Append(s.stored)
}

// Flush writes all pages, and returns the first error of the file.
func (o *Output) Flush() error {
	for i := range compressing {
		o.write(&o.slots[(o.turn+i)%compressing])
	}
	return o.err
}

// Size returns how many bytes have been written.
func (o *Output) Size() int64 { return o.offset }
