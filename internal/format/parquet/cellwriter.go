package parquet

import (
	"io"

	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"

	"github.com/urlsieve/urlsieve/internal/format/parquet/column"
	"github.com/urlsieve/urlsieve/internal/format/parquet/compact"
)

// cellGroupSize is the most that a CellWriter holds before it writes a row group.
const cellGroupSize = 8 << 20

// CellWriterMemory is what a CellWriter takes, with the room that its buffers grow into.
const CellWriterMemory = 2*cellGroupSize + column.WriterMemory

// A CellWriter writes rows that are given cell by cell as a Parquet file.
type CellWriter struct {
	out     column.Writer
	footer  footer
	columns []Added
	strings int // the first columns, in which an empty cell is not a null

	cells      []texts // for each column
	rows, size int
}

// NewCellWriter returns a writer of a table whose own columns are strings.
func NewCellWriter(out io.Writer, names []string, added []Added) *CellWriter {
	w := &CellWriter{out: column.Writer{Output: column.NewOutput(out)}, strings: len(names)}
	for _, name := range names {
		w.columns = append(w.columns, Added{Name: name})
	}
	w.columns = append(w.columns, added...)
	w.cells = make([]texts, len(w.columns))
	w.footer.schema = [][]byte{compact.Encode(&format.SchemaElement{Name: "schema", NumChildren: thrift.New(int32(len(w.columns)))})}
	for _, c := range w.columns {
		w.footer.addColumn(c)
	}
	w.out.Append([]byte(magic))
	return w
}

// Add adds a row that has a cell for each column.
func (w *CellWriter) Add(cells [][]byte) error {
	for i, cell := range cells {
		w.cells[i].add(cell, w.columns[i])
		w.size += len(cell) + 4
	}
	if w.rows++; w.size < cellGroupSize {
		return nil
	}
	return w.writeGroup()
}

func (w *CellWriter) writeGroup() error {
	var chunks []*format.ColumnMetaData
	for i, leaf := range w.footer.added {
		chunks = append(chunks, w.cells[i].writeTo(&w.out, leaf, format.Snappy, i >= w.strings))
		w.cells[i].reset()
	}
	err := w.out.Flush()
	w.footer.addGroup(int64(w.rows), chunks)
	w.rows, w.size = 0, 0
	return err
}

// Finish writes the last rows and the footer.
func (w *CellWriter) Finish() error {
	if w.rows > 0 {
		if err := w.writeGroup(); err != nil {
			return err
		}
	}
	w.out.Append(w.footer.encode())
	return w.out.Flush()
}

// Size returns about how many bytes the file would have if it ended now.
func (w *CellWriter) Size() int64 { return w.out.Size() + int64(w.size)/2 }
