package parquet

import (
	"github.com/parquet-go/parquet-go/format"

	"github.com/urlsieve/urlsieve/internal/format/parquet/column"
	"github.com/urlsieve/urlsieve/internal/rows"
)

// A copier writes row groups. It goes column by column, and so holds one page of the input at a time.
type copier struct {
	table  *Table
	footer *footer
	out    column.Writer
	err    error

	loader column.Loader
	cursor column.Cursor
	marks  []mark // for each leaf

	// The entries of a row that is written several times.
	levels [][2]uint32
	values texts
}

// A mark is where the last row group left off in a column, in case the next goes on from there.
type mark struct {
	group *group
	row   int64
	column.Mark
}

func (c *copier) writeGroup(s *selection) error {
	var chunks []*format.ColumnMetaData
	first := s.parts[0].group
	for _, leaf := range c.footer.copied {
		chunk := &first.chunks[leaf.first]
		meta := c.out.Begin(&leaf.Leaf, chunk.Codec, chunk.Dictionary)
		meta.PathInSchema, chunks = leaf.storedPath, append(chunks, meta)
		for i := range s.parts {
			if err := c.copyPart(s, i, leaf); err != nil {
				return err
			}
		}
		c.out.End()
	}
	for i, leaf := range c.footer.added {
		chunks = append(chunks, s.added[i].writeTo(&c.out, leaf, first.chunks[c.table.url.first].Codec, true))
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

func (c *copier) copyPart(s *selection, index int, leaf *node) error {
	p, end, in := &s.parts[index], s.endOf(index), &c.cursor
	from := c.marks[leaf.first]
	if from.group != p.group || from.row > s.rows[p.start] {
		from = mark{group: p.group, row: p.group.first}
	}
	in.Open(&c.loader, p.file.data, &leaf.Leaf, &p.group.chunks[leaf.first], from.Mark)
	at, hasPieces := from.row, leaf == c.table.url && c.table.hasPieces()
	for i := p.start; i < end; i++ {
		row := s.rows[i]
		var err error
		switch {
		case row < at: // once more, for another piece
		case !in.SkipRows(row-at) || in.Ended:
			err = failureOf(leaf, in)
		case hasPieces || i+1 < end && s.rows[i+1] == row:
			err = c.holdRow()
		default:
			for more := true; more; more = in.Rep != 0 {
				c.out.Add(in.Rep, in.Def, in.Value)
				in.Next()
			}
			at = row + 1
			continue
		}
		if err != nil {
			return p.file.place(row, err)
		}
		if at = row + 1; hasPieces && len(s.pieces.at(i)) > 0 {
			c.out.Add(0, leaf.MaxDef, s.pieces.at(i))
			continue
		}
		for j, levels := range c.levels {
			c.out.Add(levels[0], levels[1], c.values.at(j))
		}
	}
	if in.Err != nil || at == p.group.end() && !in.Ended {
		return p.file.place(at-1, failureOf(leaf, in))
	}
	if !in.Ended {
		c.marks[leaf.first] = mark{p.group, at, in.Mark()}
	}
	return nil
}

// holdRow reads the entries of the cursor's row.
func (c *copier) holdRow() error {
	c.levels = c.levels[:0]
	c.values.reset()
	for in, more := &c.cursor, true; more; more = in.Rep != 0 {
		if c.values.size()+len(in.Value) > c.table.maxRow {
			return rows.LongRowError(c.table.maxRow)
		}
		c.levels, c.values.data = append(c.levels, [2]uint32{in.Rep, in.Def}), append(c.values.data, in.Value...)
		c.values.end()
		in.Next()
	}
	return nil
}
