package column

import (
	"errors"
	"hash/crc32"
	"io"
	"slices"

	"github.com/parquet-go/parquet-go/format"

	"github.com/urlsieve/urlsieve/internal/format/parquet/compact"
	"github.com/urlsieve/urlsieve/internal/sys/mem"
)

// maxHeader bounds a page's header, which is long only if its statistics hold long values.
const maxHeader = 16 << 20

// A buffer holds one page at a time, outside the heap, so that an outgrown one is gone at once.
type buffer struct {
	arena mem.Arena
	data  []byte
}

// withHeadroom spares a buffer from growing for each page that is a little larger than the last.
func withHeadroom(size int64) int64 { return size + size/8 }

func (b *buffer) resize(size int32) (data []byte, err error) {
	if int(size) > len(b.data) {
		b.free()
		if b.data, err = mem.Make[byte](&b.arena, int(withHeadroom(int64(size)))); err != nil {
			return nil, err
		}
	}
	return b.data[:size:size], nil
}

func (b *buffer) free() {
	b.arena.Free()
	b.data = nil
}

// A Loader reads and decompresses pages, for all the cursors of one goroutine.
type Loader struct {
	decompressor
	header []byte
	stored buffer
}

// Close frees its memory.
func (l *Loader) Close() { l.stored.free() }

// A place is where a page lies in its chunk.
type place struct {
	offset int64
	before int64 // entries in the earlier pages
}

// A page is the header of a page, and where its content is.
type page struct {
	format.PageHeader
	content int64
	entries int32 // 0 unless it is a data page
	next    place
}

func readAt(file *io.SectionReader, data []byte, offset int64) error {
	if n, err := file.ReadAt(data, offset); n == len(data) {
		return nil
	} else if !errors.Is(err, io.EOF) {
		return err
	}
	return Damaged("the file ends inside a page")
}

// find reads and checks the header of a page.
func (l *Loader) find(file *io.SectionReader, chunk *Chunk, at place) (p page, err error) {
	size, room := 0, file.Size()-at.offset
	for want := int64(512); size == 0; want *= 8 {
		l.header = slices.Grow(l.header[:0], int(min(want, room)))[:min(want, room)]
		if err := readAt(file, l.header, at.offset); err != nil {
			return p, err
		}
		size, err = compact.Decode(l.header, &p.PageHeader)
		if err != nil && (!errors.Is(err, io.ErrUnexpectedEOF) || want >= min(room, maxHeader)) {
			return p, Damaged("there is no page at byte %d", at.offset)
		}
	}
	sound := true
	switch p.Type {
	case format.DataPage:
		p.entries, sound = p.DataPageHeader.V.NumValues, p.DataPageHeader.Valid
	case format.DataPageV2:
		p.entries, sound = p.DataPageHeaderV2.V.NumValues, p.DataPageHeaderV2.Valid
	case format.DictionaryPage:
		sound = p.DictionaryPageHeader.Valid && p.DictionaryPageHeader.V.NumValues >= 0
	}
	p.content = at.offset + int64(size)
	p.next = place{p.content + int64(p.CompressedPageSize), at.before + int64(p.entries)}
	switch {
	case !sound || min(p.entries, p.CompressedPageSize, p.UncompressedPageSize) < 0 || p.next.offset > file.Size() || p.next.before > chunk.Entries:
		return p, Damaged("the page at byte %d has impossible sizes", at.offset)
	case max(p.CompressedPageSize, p.UncompressedPageSize) > MaxPage:
		return p, Unsupported("a page of more than %s", mem.Format(MaxPage))
	}
	return p, nil
}

// load returns the content of a page, decompressed.
func (l *Loader) load(file *io.SectionReader, codec format.CompressionCodec, p *page, into *buffer) ([]byte, error) {
	var levels int64 // bytes that lie uncompressed before the values
	if v2 := &p.DataPageHeaderV2.V; p.Type == format.DataPageV2 {
		levels = int64(uint32(v2.RepetitionLevelsByteLength)) + int64(uint32(v2.DefinitionLevelsByteLength))
		if v2.IsCompressed.Valid && !v2.IsCompressed.V || levels == int64(p.CompressedPageSize) {
			codec = format.Uncompressed
		}
	}
	if levels > int64(min(p.CompressedPageSize, p.UncompressedPageSize)) || codec == format.Uncompressed && p.CompressedPageSize != p.UncompressedPageSize {
		return nil, Damaged("the page before byte %d has impossible sizes", p.next.offset)
	}
	data, err := into.resize(p.UncompressedPageSize)
	stored := data
	if err == nil && codec != format.Uncompressed {
		stored, err = l.stored.resize(p.CompressedPageSize)
	}
	if err == nil {
		err = readAt(file, stored, p.content)
	}
	switch {
	case err != nil:
		return nil, err
	case p.CRC != 0 && uint32(p.CRC) != crc32.ChecksumIEEE(stored):
		return nil, Damaged("the page before byte %d fails its checksum", p.next.offset)
	case codec == format.Uncompressed:
		return data, nil
	}
	if copy(data, stored[:levels]) < len(data) && !l.decompress(codec, data[levels:], stored[levels:]) {
		return nil, Damaged("the page before byte %d cannot be decompressed as %s", p.next.offset, codec)
	}
	return data, nil
}

// Sizes is the memory that reading takes: a Cursor's page and dictionary, and its Loader's buffer.
type Sizes struct{ Page, Dictionary, Stored int64 }

// Max returns the sizes that are enough for both s and other.
func (s Sizes) Max(other Sizes) Sizes {
	return Sizes{max(s.Page, other.Page), max(s.Dictionary, other.Dictionary), max(s.Stored, other.Stored)}
}

// Measure reads the headers of a chunk's pages. It stops at damage, as a Cursor will.
func (l *Loader) Measure(file *io.SectionReader, leaf *Leaf, chunk *Chunk) (sizes Sizes) {
	for at := (place{offset: chunk.Offset}); at.before < chunk.Entries; {
		p, err := l.find(file, chunk, at)
		if err != nil {
			break
		}
		size := withHeadroom(int64(p.UncompressedPageSize))
		switch {
		case p.Type != format.DictionaryPage:
			sizes.Page = max(sizes.Page, size)
		case leaf.Size == 0:
			sizes.Dictionary = size + min(size, 4*int64(p.DictionaryPageHeader.V.NumValues))
		default:
			sizes.Dictionary = size
		}
		if chunk.Codec != format.Uncompressed {
			sizes.Stored = max(sizes.Stored, withHeadroom(int64(p.CompressedPageSize)))
		}
		at = p.next
	}
	return sizes
}
