package parquet

import (
	"fmt"

	"github.com/parquet-go/parquet-go/format"
	"github.com/zeebo/xxh3"

	"github.com/urlsieve/urlsieve/internal/format/parquet/column"
	"github.com/urlsieve/urlsieve/internal/hint"
	"github.com/urlsieve/urlsieve/internal/rows"
)

// A copier writes row groups. It goes column by column, and so holds one page of the input at a time.
type copier struct {
	footer  *footer
	targets []target // the leaves but for the added ones
	out     *column.Writer
	err     error

	loader column.Loader
	cursor column.Cursor

	// The entries of a row that is written several times.
	levels [][2]uint32
	values texts

	converted []byte
}

// A target is a leaf of the output.
type target struct {
	*field
	mark
	// tally has the hashes of the categories so far, while Arrow's index for them might prove too narrow.
	tally map[uint64]struct{}
}

// tallyEntry is the memory of one.
const tallyEntry = 24

// A mark is where the last row group left off in a column, in case the next goes on from there.
type mark struct {
	group *group
	row   int64
	column.Mark
}

func (c *copier) writeGroup(s *selection) error {
	var chunks []*format.ColumnMetaData
	first := &s.parts[0]
	urlCodec := first.group.chunks[first.table.url.first].Codec
	for i := range c.targets {
		t, like := &c.targets[i], column.Chunk{Codec: urlCodec, Dictionary: true}
		if from := first.routes[i].from; from != nil {
			like = first.group.chunks[from.first]
		}
		meta := c.out.Begin(&t.node.Leaf, like.Codec, like.Dictionary)
		meta.PathInSchema, chunks = t.node.storedPath, append(chunks, meta)
		c.out.Pin(t.categories)
		for _, word := range t.categories {
			c.count(t, []byte(word))
		}
		for j := range s.parts {
			if err := c.copyPart(s, j, t, &s.parts[j].routes[i]); err != nil {
				return err
			}
		}
		c.out.End()
	}
	for i, leaf := range c.footer.leaves[len(c.targets):] {
		chunks = append(chunks, s.added[i].writeTo(c.out, leaf.node, urlCodec, true))
	}
	for _, p := range s.parts {
		if err := p.file.checkUnchanged(); err != nil {
			return p.file.place(s.rows[p.start], err)
		}
	}
	err := c.out.Flush()
	c.footer.addGroup(int64(len(s.rows)), chunks)
	return err
}

func (c *copier) copyPart(s *selection, index int, t *target, r *route) error {
	p, end, in := &s.parts[index], s.endOf(index), &c.cursor
	if r.from == nil {
		for range end - p.start {
			c.out.Add(0, 0, nil)
		}
		return nil
	}
	// A piece stands for its row's whole cell, which is then not read: a long list would be read once for each row group.
	hasPieces := r.from == p.table.url && p.table.hasPieces() && r.hasValues
	isPlain := r.isPlain && t.tally == nil
	at, isOpen := int64(0), false
	for i := p.start; i < end; i++ {
		if hasPieces && len(s.pieces.at(i)) > 0 {
			c.count(t, s.pieces.at(i))
			c.out.Add(0, t.node.MaxDef, s.pieces.at(i))
			continue
		}
		row := s.rows[i]
		if !isOpen {
			at, isOpen = c.open(p, t, r, row), true
		}
		var err error
		switch {
		case row < at: // once more, for another piece
			err = c.putHeldRow(t, r)
		case !in.SkipRows(row-at) || in.Ended:
			err = failureOf(r.from, in)
		case i+1 < end && s.rows[i+1] == row:
			if err = c.holdRow(r, p.table.maxRow); err == nil {
				err = c.putHeldRow(t, r)
			}
		case isPlain:
			for more := true; more; more = in.Rep != 0 {
				c.out.Add(in.Rep, in.Def, in.Value)
				in.Next()
			}
		default:
			for more := true; more && err == nil; more = in.Rep != 0 {
				err = c.put(t, r, in.Rep, in.Def, in.Value)
				in.Next()
			}
		}
		if at = row + 1; err != nil {
			return p.file.place(row, err)
		}
	}
	switch {
	case !isOpen:
	case in.Err != nil || at == p.group.end() && !in.Ended:
		return p.file.place(at-1, failureOf(r.from, in))
	case !in.Ended:
		t.mark = mark{p.group, at, in.Mark()}
	}
	return nil
}

// open puts the cursor at or before a row, and returns where.
func (c *copier) open(p *part, t *target, r *route, row int64) int64 {
	from, leaf := t.mark, r.from
	if from.group != p.group || from.row > row {
		from = mark{group: p.group, row: p.group.first}
	}
	c.cursor.Open(&c.loader, p.file.data, &leaf.Leaf, &p.group.chunks[leaf.first], from.Mark)
	// To Arrow the dictionary is the list of categories, with those that no row has.
	if t.arrow.index.ID != 0 && t.physical == format.ByteArray && r.hasValues {
		for word := range c.cursor.Words() {
			if !c.out.Offer(word) {
				break
			}
			c.count(t, word)
		}
	}
	return from.row
}

// put adds an entry of the input by its route.
func (c *copier) put(t *target, r *route, rep, def uint32, value []byte) error {
	if rep > r.mostRep {
		return nil
	}
	if def = r.defs[def]; def == t.node.MaxDef {
		if r.convert != nil {
			var fits bool
			if c.converted, fits = r.convert(c.converted[:0], value); !fits {
				return hint.With(fmt.Errorf("column %.200q: %.100s does not fit %s, which the column needs for other files", r.from.path, r.from.appendText(nil, value), t.dataType), unionCure)
			}
			value = c.converted
		}
		c.count(t, value)
	}
	c.out.Add(rep, def, value)
	return nil
}

// count widens the index of a target's categories once they are too many for it.
func (c *copier) count(t *target, category []byte) {
	if t.tally == nil {
		return
	}
	if t.tally[xxh3.Hash(category)] = struct{}{}; len(t.tally) > t.arrow.mostCategories() {
		t.tally, t.arrow.index, t.pandas.entry, c.footer.changed = nil, wideIndex, "", true
	}
}

// holdRow reads the entries of the cursor's row.
func (c *copier) holdRow(r *route, maxRow int) error {
	c.levels = c.levels[:0]
	c.values.reset()
	for in, more := &c.cursor, true; more; more = in.Rep != 0 {
		if in.Rep <= r.mostRep {
			if c.values.size()+len(in.Value) > maxRow {
				return rows.LongRowError(maxRow)
			}
			c.levels, c.values.data = append(c.levels, [2]uint32{in.Rep, in.Def}), append(c.values.data, in.Value...)
			c.values.end()
		}
		in.Next()
	}
	return nil
}

func (c *copier) putHeldRow(t *target, r *route) (err error) {
	for i := 0; i < len(c.levels) && err == nil; i++ {
		err = c.put(t, r, c.levels[i][0], c.levels[i][1], c.values.at(i))
	}
	return err
}
