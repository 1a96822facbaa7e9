package parquet

import (
	"io"

	"github.com/parquet-go/parquet-go/format"

	"github.com/urlsieve/urlsieve/internal/format/parquet/column"
)

// cellGroupSize is the most that a CellWriter holds before it writes a row group.
const cellGroupSize = 8 << 20

// CellWriterMemory is what a CellWriter takes, with the room that its buffers grow into.
const CellWriterMemory = 2*cellGroupSize + column.WriterMemory

// A CellWriter writes rows that are given cell by cell as a Parquet file.
type CellWriter struct {
	out     *column.Writer
	footer  *footer
	columns []Added
	strings int // the first columns, in which an empty cell is not a null

	cells      []texts // for each column
	rows, size int

	// The size of the cells that were last compressed, and what they came to.
	sampled, stored int64
}

// NewCellWriter returns a writer of a table whose own columns are strings.
func NewCellWriter(out io.Writer, names []string, added []Added) *CellWriter {
	w := &CellWriter{out: column.NewWriter(out), strings: len(names)}
	for _, name := range names {
		w.columns = append(w.columns, Added{Name: name})
	}
	w.columns = append(w.columns, added...)
	w.cells = make([]texts, len(w.columns))
	root := &field{declared: &declaration{SchemaElement: format.SchemaElement{Name: "schema"}}}
	for _, c := range w.columns {
		root.children = append(root.children, c.field())
	}
	w.footer = footerOf(tableSchema{root: root, changed: true})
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

// compress writes the rows that are held, and notes how small they get.
func (w *CellWriter) compress(out *column.Writer) (chunks []*format.ColumnMetaData, err error) {
	before := out.Size()
	for i, leaf := range w.footer.leaves {
		chunks = append(chunks, w.cells[i].writeTo(out, leaf.node, format.Snappy, i >= w.strings))
	}
	err = out.Flush()
	w.sampled, w.stored = int64(w.size), out.Size()-before
	return chunks, err
}

func (w *CellWriter) writeGroup() error {
	chunks, err := w.compress(w.out)
	w.footer.addGroup(int64(w.rows), chunks)
	for i := range w.cells {
		w.cells[i].reset()
	}
	w.rows, w.size = 0, 0
	return err
}

// Size returns about how many bytes the file would have if it ended now. Until a row group has shown how well the
// rows compress, it tries that each time they have grown fourfold.
func (w *CellWriter) Size() int64 {
	if int64(w.size) > 4*w.sampled {
		trial := column.NewWriter(io.Discard)
		_, _ = w.compress(trial) // Discard does not fail
		trial.Close()
	}
	return w.out.Size() + int64(w.size)*w.stored/max(w.sampled, 1)
}

// Finish writes the last rows and the footer. Nothing may follow it.
func (w *CellWriter) Finish() error {
	defer w.out.Close()
	if w.rows > 0 {
		if err := w.writeGroup(); err != nil {
			return err
		}
	}
	w.out.Append(w.footer.encode())
	return w.out.Flush()
}
