// Package document runs the parser of a JSON array, an XML file or a text as a rows.Decoder.
package document

import (
	"errors"
	"fmt"
	"io"
	"iter"
	"time"

	"github.com/urlsieve/urlsieve/internal/hint"
	"github.com/urlsieve/urlsieve/internal/rows"
	"github.com/urlsieve/urlsieve/internal/source"
)

// BufferSize suits the buffer that a Parser reads through.
const BufferSize = 64 << 10

// An Add takes a row, as rows.Chunk.Add does. It keeps neither slice.
type Add func(raw, url []byte, line int64, fault rows.Fault)

// A Parser reads a document to its end, or to the first error, and adds each row once it is whole.
type Parser func(in io.Reader, add Add) error

// Grow makes room for n more bytes in a buffer that will not pass limit by much. It grows faster than
// append, whose garbage would come to several times a long row.
func Grow(buffer []byte, n, limit int) []byte {
	if n <= cap(buffer)-len(buffer) {
		return buffer
	}
	size := 4 * (len(buffer) + n)
	if size > limit/2 {
		size = max(len(buffer)+n, limit+BufferSize)
	}
	return append(make([]byte, 0, size), buffer...)
}

// LongTokenError refuses a piece of XML or HTML that is longer than rows.Options.MaxRow.
func LongTokenError(limit int) error {
	return hint.With(fmt.Errorf("a tag or a text is longer than %d bytes", limit), "raise --max-row-size")
}

var errClosed = errors.New("the document was closed")

// A decoder runs its parser as a coroutine, which pauses when the chunk is full, and before a read
// that would keep rows waiting.
type decoder struct {
	resume func() (struct{}, bool)
	stop   func()
	pause  func(struct{}) bool

	text    io.Reader
	input   *source.Input
	chunk   *rows.Chunk
	closed  bool
	failure error
}

// NewDecoder returns a decoder of the file that begins with sample.
func NewDecoder(sample rows.Sample, parse Parser) rows.Decoder {
	d := &decoder{text: sample.Text(), input: sample.Input}
	d.resume, d.stop = iter.Pull(func(pause func(struct{}) bool) {
		d.pause = pause
		d.failure = parse(d, d.add)
	})
	return d
}

func (d *decoder) Decode(c *rows.Chunk) error {
	d.chunk = c
	if _, paused := d.resume(); paused || d.failure != nil {
		return d.failure
	}
	return io.EOF
}

func (d *decoder) Close() { d.stop() }

func (d *decoder) add(raw, url []byte, line int64, fault rows.Fault) {
	if d.closed {
		return
	}
	if d.chunk.Add(raw, url, line, fault); d.chunk.Full() {
		d.handOver()
	}
}

func (d *decoder) Read(p []byte) (int, error) {
	if !d.closed && d.chunk.Len() > 0 && !d.input.ReadyBy(time.Now()) {
		d.handOver()
	}
	if d.closed {
		return 0, errClosed
	}
	return d.text.Read(p)
}

func (d *decoder) handOver() { d.closed = !d.pause(struct{}{}) }
