package column

import (
	"encoding/binary"
	"io"
	"math/bits"
	"slices"
	"sync"

	"github.com/parquet-go/parquet-go/encoding/rle"
	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"
)

const (
	pageSize, pageEntries = 512 << 10, 64 << 10
	// A chunk goes on without its dictionary once that, or the pages that wait for it, are this large.
	dictionarySize, dictionaryWords, waitingSize = pageSize, 32 << 10, 2 << 20
)

// A Writer writes chunks one after the other, in pages of version 1, which every reader knows.
type Writer struct {
	Output

	leaf   Leaf
	meta   *format.ColumnMetaData
	bounds bounds

	// The page so far.
	reps, defs []uint8
	values     []byte
	indexes    []int32
	nulls      int64

	// A dictionary is stored before the pages that use it, so they wait until it is complete.
	indexing           bool
	index              map[string]int32
	words              []byte
	isUsed             []bool // for each word, so that the bounds are those of the values
	pinned, pinnedSize int    // words that do not count towards the limits
	waiting            []rawPage
	waitingSize        int

	scratch []byte
}

// writers keeps the buffers and the codecs, which take longer to make than a small file takes to write.
var writers = sync.Pool{New: func() any { return &Writer{index: map[string]int32{}} }}

// NewWriter returns a writer at the start of file.
func NewWriter(file io.Writer) *Writer {
	w := writers.Get().(*Writer)
	w.file, w.offset, w.err = file, 0, nil
	return w
}

// Close drops what has not been flushed. The writer must not be used again.
func (w *Writer) Close() {
	w.file = io.Discard
	if w.meta != nil {
		w.End()
	}
	_ = w.Flush()
	writers.Put(w)
}

// Begin starts a chunk, with a dictionary if one is wanted and fits. What the footer must say of it
// is complete after End and Flush.
func (w *Writer) Begin(leaf *Leaf, codec format.CompressionCodec, dictionary bool) *format.ColumnMetaData {
	if codec == format.Lz4 { // the format has withdrawn it, as its readers disagree
		codec = format.Lz4Raw
	}
	w.leaf, w.bounds = *leaf, bounds{order: leaf.Order}
	w.meta = &format.ColumnMetaData{Type: leaf.Type, Codec: codec, Encoding: []format.Encoding{format.Plain, format.RLE}}
	w.indexing = dictionary && leaf.Type != format.Boolean
	return w.meta
}

// Pin begins the dictionary of a chunk with some words in their order, however many they are.
func (w *Writer) Pin(words []string) {
	for _, word := range words {
		w.indexing = true
		w.indexOf([]byte(word))
	}
	w.pinned, w.pinnedSize = len(w.index), len(w.words)
}

// Offer puts a word that no entry may have into the dictionary, and reports whether there was room.
func (w *Writer) Offer(word []byte) bool {
	hasRoom := w.indexing && !w.dictionaryIsFull(1)
	if hasRoom {
		w.indexOf(word)
	}
	return hasRoom
}

func (w *Writer) indexOf(word []byte) int32 {
	index, found := w.index[string(word)]
	if !found {
		index = int32(len(w.index))
		w.index[string(word)], w.words, w.isUsed = index, w.appendPlain(w.words, word), append(w.isUsed, false)
	}
	return index
}

// Add adds an entry.
func (w *Writer) Add(rep, def uint32, value []byte) {
	// Pages end between rows, unless a row is far longer than a page.
	if fill := max(len(w.values)/pageSize, len(w.defs)/pageEntries); fill > 0 && (rep == 0 || fill >= 4) {
		w.endPage()
	}
	if w.indexing && rep == 0 && w.dictionaryIsFull(1) || w.indexing && w.dictionaryIsFull(4) {
		w.endDictionary()
	}
	w.reps, w.defs = append(w.reps, uint8(rep)), append(w.defs, uint8(def))
	switch {
	case def < w.leaf.MaxDef:
		w.nulls++
	case w.indexing:
		index := w.indexOf(value)
		if !w.isUsed[index] {
			w.isUsed[index] = true
			w.bounds.add(value)
		}
		w.indexes = append(w.indexes, index)
	default:
		w.bounds.add(value)
		w.values = w.appendPlain(w.values, value)
	}
}

func (w *Writer) dictionaryIsFull(times int) bool {
	return len(w.words)-w.pinnedSize >= times*dictionarySize || len(w.index)-w.pinned >= times*dictionaryWords || w.waitingSize >= times*waitingSize
}

func (w *Writer) appendPlain(dst, value []byte) []byte {
	if w.leaf.Size == 0 {
		dst = binary.LittleEndian.AppendUint32(dst, uint32(len(value)))
	}
	return append(dst, value...)
}

// End ends the chunk.
func (w *Writer) End() {
	if w.indexing {
		w.endDictionary()
	}
	w.endPage()
	w.bounds.writeTo(&w.meta.Statistics)
	w.meta = nil
}

func (w *Writer) endPage() {
	if len(w.defs) == 0 {
		return
	}
	header := format.DataPageHeader{
		NumValues: int32(len(w.defs)), DefinitionLevelEncoding: format.RLE, RepetitionLevelEncoding: format.RLE,
		Statistics: format.Statistics{NullCount: w.nulls},
	}
	content := w.appendLevels(w.appendLevels(w.spare(), w.reps, w.leaf.MaxRep), w.defs, w.leaf.MaxDef)
	switch {
	case len(w.indexes) > 0:
		header.Encoding = format.RLEDictionary
		width := max(1, bits.Len(uint(len(w.index)-1)))
		w.scratch, _ = (&rle.Encoding{BitWidth: width}).EncodeInt32(w.scratch, w.indexes) // the width is in range
		content = append(append(content, byte(width)), w.scratch...)
	case w.leaf.Type == format.Boolean:
		for eight := range slices.Chunk(w.values, 8) {
			content = append(content, 0)
			for i, bit := range eight {
				content[len(content)-1] |= bit << i
			}
		}
	default:
		content = append(content, w.values...)
	}
	w.meta.NumValues += int64(len(w.defs))
	w.meta.Statistics.NullCount += w.nulls
	w.reps, w.defs, w.values, w.indexes, w.nulls = w.reps[:0], w.defs[:0], w.values[:0], w.indexes[:0], 0

	page := rawPage{w.meta, format.PageHeader{Type: format.DataPage, DataPageHeader: thrift.New(header)}, content}
	if !w.indexing {
		w.send(page)
		return
	}
	page.content = slices.Clone(content)
	w.waiting, w.waitingSize = append(w.waiting, page), w.waitingSize+len(content)
}

func (w *Writer) appendLevels(dst []byte, levels []uint8, highest uint32) []byte {
	if highest == 0 {
		return dst
	}
	w.scratch, _ = (&rle.Encoding{BitWidth: bits.Len32(highest)}).EncodeLevels(w.scratch, levels) // the width is in range
	return append(binary.LittleEndian.AppendUint32(dst, uint32(len(w.scratch))), w.scratch...)
}

func (w *Writer) endDictionary() {
	w.endPage()
	if len(w.index) > 0 {
		header := format.DictionaryPageHeader{NumValues: int32(len(w.index)), Encoding: format.Plain}
		w.send(rawPage{w.meta, format.PageHeader{Type: format.DictionaryPage, DictionaryPageHeader: thrift.New(header)}, append(w.spare(), w.words...)})
		w.meta.Encoding = append(w.meta.Encoding, format.RLEDictionary)
	}
	for _, page := range w.waiting {
		page.content = append(w.spare(), page.content...)
		w.send(page)
	}
	clear(w.index)
	w.isUsed, w.pinned, w.pinnedSize = w.isUsed[:0], 0, 0
	w.indexing, w.words, w.waiting, w.waitingSize = false, w.words[:0], nil, 0
}
