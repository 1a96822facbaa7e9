package column

import (
	"io"
	"iter"
	"math/bits"

	"github.com/parquet-go/parquet-go/format"
)

// A Cursor stands on one entry of a chunk. It keeps its memory from chunk to chunk, until Close.
type Cursor struct {
	Rep, Def uint32
	Value    []byte // nil unless Def is the highest; valid until Next
	Ended    bool   // it stands on no entry: the chunk is over, or Err is set
	Err      error

	leaf       Leaf
	left       int32 // entries of the page after this one
	reps, defs hybrid
	values     values

	loader   *Loader
	file     *io.SectionReader
	chunk    Chunk
	at, next place
	words    dictionary

	pageBuffer, wordsBuffer buffer
}

// A Mark is where a Cursor stood. The zero value is the start of a chunk.
type Mark struct {
	page  place
	entry int64
}

// Open puts the cursor on the first entry of a row.
func (c *Cursor) Open(loader *Loader, file *io.SectionReader, leaf *Leaf, chunk *Chunk, from Mark) {
	c.loader, c.file, c.leaf, c.chunk = loader, file, *leaf, *chunk
	c.Rep, c.Def, c.Ended, c.Err, c.left, c.words.count = 0, 0, false, nil, 0, 0
	c.next = place{offset: chunk.Offset}
	if err := CheckCodec(chunk.Codec); err != nil {
		c.end(err)
		return
	}
	if from != (Mark{}) {
		p, err := loader.find(file, chunk, c.next)
		if err == nil && p.Type == format.DictionaryPage {
			err = c.openDictionary(&p)
		}
		if err != nil {
			c.end(err)
			return
		}
		c.next = from.page
	}
	for range from.entry + 1 {
		c.Next()
	}
	if c.Rep != 0 {
		c.end(Damaged("a column begins in the middle of a row"))
	}
}

// Mark returns the place of a cursor that has not Ended.
func (c *Cursor) Mark() Mark { return Mark{c.at, c.next.before - c.at.before - int64(c.left) - 1} }

// Words yields the dictionary of the chunk, if it has one. A word is valid until the cursor is opened again.
func (c *Cursor) Words() iter.Seq[[]byte] {
	return func(yield func([]byte) bool) {
		for i := 0; c.Err == nil && i < c.words.count && yield(c.words.at(uint32(i))); {
			i++
		}
	}
}

// Close frees its memory.
func (c *Cursor) Close() {
	c.end(nil)
	c.pageBuffer.free()
	c.wordsBuffer.free()
}

func (c *Cursor) end(err error) {
	c.Rep, c.Def, c.Value, c.Ended, c.Err, c.left = 0, 0, nil, true, err, 0
}

// Next goes to the next entry.
func (c *Cursor) Next() {
	if c.left == 0 && !c.nextPage() {
		return
	}
	c.left--
	hasRep, hasDef, hasValue := true, true, true
	if c.leaf.MaxRep > 0 {
		c.Rep, hasRep = c.reps.next()
		hasRep = hasRep && c.Rep <= c.leaf.MaxRep
	}
	if c.leaf.MaxDef > 0 {
		c.Def, hasDef = c.defs.next()
	}
	if c.Def == c.leaf.MaxDef {
		c.Value, hasValue = c.values.next()
	} else {
		c.Value, hasDef = nil, hasDef && c.Def < c.leaf.MaxDef
	}
	if !hasRep || !hasDef || !hasValue {
		c.end(Damaged("the page before byte %d does not hold the values that it should", c.next.offset))
	}
}

// SkipRows passes n rows, and reports whether there were as many.
func (c *Cursor) SkipRows(n int64) bool {
	for n > 0 && !c.Ended {
		if c.Next(); c.Rep == 0 {
			n--
		}
	}
	return n == 0
}

func (c *Cursor) nextPage() bool {
	for !c.Ended && c.left == 0 {
		if c.next.before == c.chunk.Entries {
			c.end(nil)
			break
		}
		p, err := c.loader.find(c.file, &c.chunk, c.next)
		c.at, c.next = c.next, p.next
		if err == nil && p.Type == format.DictionaryPage {
			err = c.openDictionary(&p)
		} else if err == nil && p.entries > 0 {
			err = c.openData(&p)
		}
		if err != nil {
			c.end(err)
		}
	}
	return !c.Ended
}

func (c *Cursor) openDictionary(p *page) error {
	header := &p.DictionaryPageHeader.V
	if header.Encoding != format.Plain && header.Encoding != oldDictionary {
		return Unsupported("a dictionary in the encoding %s", header.Encoding)
	}
	data, err := c.loader.load(c.file, c.chunk.Codec, p, &c.wordsBuffer)
	if err == nil && !c.words.open(&c.leaf, data, int(header.NumValues)) {
		err = Damaged("the dictionary before byte %d is too short", p.next.offset)
	}
	return err
}

func (c *Cursor) openData(p *page) error {
	data, err := c.loader.load(c.file, c.chunk.Codec, p, &c.pageBuffer)
	if err != nil {
		return err
	}
	var reps, defs []byte
	var encoding format.Encoding
	if v1, v2 := &p.DataPageHeader.V, &p.DataPageHeaderV2.V; p.Type == format.DataPageV2 {
		reps, data = data[:v2.RepetitionLevelsByteLength], data[v2.RepetitionLevelsByteLength:]
		defs, data = data[:v2.DefinitionLevelsByteLength], data[v2.DefinitionLevelsByteLength:]
		encoding = v2.Encoding
	} else {
		if reps, data, err = cutLevels(data, c.leaf.MaxRep, v1.RepetitionLevelEncoding); err != nil {
			return err
		}
		if defs, data, err = cutLevels(data, c.leaf.MaxDef, v1.DefinitionLevelEncoding); err != nil {
			return err
		}
		encoding = v1.Encoding
	}
	c.reps = hybrid{data: reps, width: uint64(bits.Len32(c.leaf.MaxRep))}
	c.defs = hybrid{data: defs, width: uint64(bits.Len32(c.leaf.MaxDef))}
	c.left = p.entries
	c.values, err = openValues(&c.leaf, encoding, data, &c.words)
	return err
}

// cutLevels takes one kind of levels from the start of a page of version 1.
func cutLevels(data []byte, highest uint32, encoding format.Encoding) (levels, rest []byte, err error) {
	if highest == 0 {
		return nil, data, nil
	}
	if encoding != format.RLE {
		return nil, nil, Unsupported("levels in the encoding %s", encoding)
	}
	levels, ok := cutText(data)
	if !ok {
		return nil, nil, Damaged("a page ends inside its levels")
	}
	return levels, data[4+len(levels):], nil
}
