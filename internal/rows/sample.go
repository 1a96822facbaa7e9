package rows

import (
	"bytes"
	"errors"
	"io"
	"iter"
	"slices"

	"github.com/urlsieve/urlsieve/internal/source"
)

// A Detector tells how a file is written. It returns ErrUnsure to be called again with more of it.
type Detector func(Sample) (Reading, error)

// ErrUnsure asks for a longer sample, which is possible unless it is Whole or Full.
var ErrUnsure = errors.New("the sample is too short")

// A Sample is the start of a file.
type Sample struct {
	Data    []byte // valid until the Detector returns; empty if the Input is binary
	Input   *source.Input
	Options Options
	Whole   bool // the file ends here
	Full    bool // the sample cannot grow
	Stalled bool // it is short because its pipe is slow

	Earlier *Layout // of the last file that had rows, or nil
}

// CanGrow reports whether ErrUnsure would get a longer sample.
func (s Sample) CanGrow() bool { return !s.Whole && !s.Full }

// Text returns the file from its first byte, for a Decoder.
func (s Sample) Text() io.Reader {
	return io.MultiReader(bytes.NewReader(slices.Clone(s.Data)), s.Input)
}

// A Reading is how to read one file.
type Reading struct {
	Layout  *Layout
	Start   int     // index of the first row in the sample, if the rows end with lines
	Decoder Decoder // if they do not
}

// SplitSample yields the first rows of data, each after its index, as a Chunk would split them. A row
// that is too long ends them.
func SplitSample(data []byte, layout *Layout, maxRow int) iter.Seq2[int, []byte] {
	return func(yield func(int, []byte) bool) {
		chunk := &Chunk{Table: Table{data: data}, layout: layout, maxRow: maxRow}
		_ = chunk.splitRows()
		for i, s := range chunk.spans {
			if !yield(int(s.start), chunk.Raw(i)) {
				return
			}
		}
	}
}

// AtLine places an error of a Detector or a Decoder. The Reader adds the file's name.
func AtLine(line int64, err error) error { return &lineError{err, line} }

type lineError struct {
	error
	line int64
}
