package parquet

import (
	"encoding/binary"
	"strconv"

	"github.com/parquet-go/parquet-go/format"

	"github.com/urlsieve/urlsieve/internal/format/parquet/column"
)

const (
	// A row group that is written ends where one of the input does, once it has half of groupRows or
	// groupSize. It ends at once when it reaches any of these.
	groupRows      = 256 << 10
	groupSize      = 128 << 20 // by the average row of the input, before compression
	groupTextSize  = 4 << 20   // of added columns and pieces
	groupParts     = 1024
	groupFiles     = 16
	rowNumberBytes = 8

	selectionMemory = groupRows*rowNumberBytes + groupTextSize*5/4
)

// A selection is the rows of one row group that is to be written.
type selection struct {
	parts  []part
	rows   []int64 // in their files, counted from 0
	size   int64   // about, before compression
	stored float64 // about, on disk
	added  []texts
	pieces texts
	// spent release the files that no later selection needs.
	spent []func()
}

// A part is the selected rows of one group of the input, in rising order.
type part struct {
	*binding
	group *group
	start int // index in selection.rows
}

// texts holds a value for each selected row.
type texts struct {
	data []byte
	ends []uint32
}

// end ends a value, which is what was appended to data since the last.
func (t *texts) end() { t.ends = append(t.ends, uint32(len(t.data))) }

// add adds the value of a column that is given as text.
func (t *texts) add(text []byte, of Added) {
	if !of.IsNumber {
		t.data = append(t.data, text...)
	} else if number, err := strconv.ParseInt(string(text), 10, 64); err == nil {
		t.data = binary.LittleEndian.AppendUint64(t.data, uint64(number))
	}
	t.end()
}

// writeTo writes the values as one chunk.
func (t *texts) writeTo(out *column.Writer, leaf *node, codec format.CompressionCodec, emptyIsNull bool) *format.ColumnMetaData {
	meta := out.Begin(&leaf.Leaf, codec, true)
	meta.PathInSchema = leaf.storedPath
	for row := range t.ends {
		if value := t.at(row); len(value) > 0 || !emptyIsNull {
			out.Add(0, 1, value)
		} else {
			out.Add(0, 0, nil)
		}
	}
	out.End()
	return meta
}

func (t *texts) at(i int) []byte {
	if i == 0 {
		return t.data[:t.ends[0]]
	}
	return t.data[t.ends[i-1]:t.ends[i]]
}

func (t *texts) size() int { return len(t.data) + 4*len(t.ends) }

func (t *texts) reset() { t.data, t.ends = t.data[:0], t.ends[:0] }

func (s *selection) reset() {
	clear(s.parts)
	s.parts, s.rows, s.size, s.stored, s.spent = s.parts[:0], s.rows[:0], 0, 0, nil
	s.pieces.reset()
	for i := range s.added {
		s.added[i].reset()
	}
}

// continues reports whether a row belongs to the last part. A row repeats for each of its pieces.
func (s *selection) continues(f *file, row int64) bool {
	if len(s.parts) == 0 {
		return false
	}
	last := &s.parts[len(s.parts)-1]
	return last.file == f && row >= s.rows[len(s.rows)-1] && row < last.group.end()
}

// isFull reports whether the next row must go into another selection.
func (s *selection) isFull(startsPart bool) bool {
	textSize := s.pieces.size()
	for i := range s.added {
		textSize += s.added[i].size()
	}
	if startsPart && (len(s.rows) >= groupRows/2 || s.size >= groupSize/2 || len(s.parts) >= groupParts || len(s.spent) >= groupFiles) {
		return true
	}
	return len(s.rows) >= groupRows || s.size >= groupSize || textSize >= groupTextSize
}

// endOf returns the index in rows after the last of a part.
func (s *selection) endOf(part int) int {
	if part+1 < len(s.parts) {
		return s.parts[part+1].start
	}
	return len(s.rows)
}
