package rows

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"sync"
	"time"

	"github.com/urlsieve/urlsieve/internal/rows/lex"
	"github.com/urlsieve/urlsieve/internal/source"
)

const (
	// DefaultChunkSize keeps a chunk, and all that is made from it, in a core's own cache.
	DefaultChunkSize = 256 << 10
	// SmallChunkSize saves memory. A chunk that cannot hold a file's sample needs the buffer for long rows.
	SmallChunkSize = sampleSize + sampleSize/4

	sampleSize = 64 << 10
	// sampleWait is how long detection waits for a fuller sample from a slow pipe.
	sampleWait = 60 * time.Millisecond
	// endingRoom is the room for a CRLF.
	endingRoom = 2
)

// A Reader cuts files into chunks. Only Progress may be called beside its other methods.
type Reader struct {
	// Accept, if not nil, is given each file before its first chunk is read, and may refuse it.
	Accept func(*File) error
	// Skip, if not nil, is told of a file that cannot be read to its end, and says whether to go on.
	Skip func(number int, err error) bool

	options Options
	inputs  *source.List
	detect  Detector

	first   *File   // that has rows, once First has returned it
	skipped []*File // the empty ones before it, until each has had its chunk
	position
	resumed position // at the last pause

	file      *File // nil between two
	accepted  bool  // and so it is the file that chunks come from
	announced bool  // it has had a chunk
	input     *source.Input
	decoder   Decoder // nil if the rows end with lines
	ended     error   // why input has no more: io.EOF, or a failure
	firstLine int64
	// pending is the start of the next chunk. It lies in the sample, in long or in carried.
	pending []byte
	carried []byte
	sample  []byte

	// long holds rows that outgrow a sample or a chunk's own buffer. There is only one, so that memory
	// does not multiply by the number of chunks. It is made on first use, since the collector lets
	// garbage grow with the heap.
	long     []byte
	longLent sync.Mutex
}

// NewReader returns a reader of paths, in which "-" is stdin. It fails at once if one is missing.
func NewReader(paths []string, stdin io.Reader, options Options, detect Detector) (*Reader, error) {
	options.MaxRow = cmp.Or(options.MaxRow, DefaultMaxRow)
	options.ChunkSize = cmp.Or(options.ChunkSize, DefaultChunkSize)
	inputs, err := source.NewList(paths, stdin, options.Config)
	if err != nil {
		return nil, err
	}
	return &Reader{options: options, inputs: inputs, detect: detect}, nil
}

// Progress returns the bytes read, before any decompression, and their total, or -1 if unknown.
func (r *Reader) Progress() (done, total int64) { return r.inputs.Progress() }

func (r *Reader) placeError(err error) error {
	if lineErr, ok := errors.AsType[*lineError](err); ok {
		return fmt.Errorf("%s:%d: %w", r.input.Name, lineErr.line, lineErr.error)
	}
	return source.NameError(r.input.Name, err)
}

func (r *Reader) detectFile() error {
	r.longLent.Lock()
	defer r.longLent.Unlock()
	if r.sample == nil {
		r.sample = make([]byte, 0, sampleSize+endingRoom)
	}
	r.ended, r.pending = nil, r.sample
	for want := sampleSize; ; {
		if r.input.BinaryStart == nil {
			r.readSample(want)
		}
		// A failure to read waits for the rows before it, if their layout can be told.
		failed := r.ended != nil && !errors.Is(r.ended, io.EOF)
		s := Sample{Data: r.pending, Input: r.input, Options: r.options, Whole: r.ended != nil && !failed, Earlier: r.earlier}
		s.Full = failed || len(s.Data) > max(r.options.MaxRow+endingRoom, sampleSize)
		s.Stalled = r.ended == nil && len(s.Data) < want
		reading, err := r.detectByColumns(s)
		if failed && err != nil {
			return r.ended
		}
		if errors.Is(err, ErrUnsure) {
			if len(r.pending) >= want {
				r.pending = r.moveToLong(r.pending)
				want = min(want*4, len(r.long)-endingRoom)
			}
			continue
		}
		if err == nil {
			r.begin(reading)
		}
		return err
	}
}

func (r *Reader) begin(reading Reading) {
	r.file = &File{Name: r.input.Name, Number: r.opened, Path: r.input.Path, Compression: r.input.Compression, InZip: r.input.InZip, IsSheet: r.input.IsSheet, Layout: reading.Layout}
	if !reading.Layout.Empty {
		r.earlier = reading.Layout
	}
	if r.decoder = reading.Decoder; r.decoder != nil {
		r.ended, r.pending = nil, nil
		return
	}
	r.firstLine = 1 + int64(lex.CountLineEnds(r.pending[:reading.Start]))
	r.pending = r.pending[reading.Start:]
}

// moveToLong is for the holder of longLent.
func (r *Reader) moveToLong(data []byte) []byte {
	if r.long == nil {
		r.long = make([]byte, max(r.options.MaxRow, sampleSize)+max(r.options.ChunkSize, sampleSize)+2*endingRoom)
	}
	return append(r.long[:0], data...)
}

// readSample waits for some bytes, and then a little while for the sample to reach the wanted size.
func (r *Reader) readSample(want int) {
	r.pending = r.readMore(r.pending, want-len(r.pending))
	deadline := time.Now().Add(sampleWait)
	for r.ended == nil && len(r.pending) < want && r.input.ReadyBy(deadline) {
		r.pending = r.readMore(r.pending, want-len(r.pending))
	}
}

func (r *Reader) readMore(data []byte, most int) []byte {
	var n int
	n, r.ended = r.input.Read(data[len(data) : len(data)+most])
	return data[:len(data)+n]
}

// Next fills c with the next rows, as soon as there is a whole one, or returns io.EOF. A file that has
// none gives one empty chunk. It may wait until an earlier chunk is released.
func (r *Reader) Next(c *Chunk) error {
	c.Release()
	if _, err := r.First(); err != nil {
		return err
	}
	c.base = r.options.Base
	for len(r.skipped) > 0 {
		file := r.skipped[0]
		r.skipped = r.skipped[1:]
		if err := r.accept(file); !errors.Is(err, ErrPassOver) {
			r.aim(c, file).data = nil
			c.start()
			return err
		}
	}
	for {
		if err := r.reachRows(); err != nil {
			return err
		}
		whole := r.aim(c, r.file)
		if r.decoder != nil {
			r.ended = whole.decode(r.decoder)
		} else {
			whole.data = r.readRows(whole)
		}
		if len(whole.data) > 0 || !r.announced {
			r.firstLine, r.announced = 0, true
			c.start()
			return nil
		}
		whole.Release()
	}
}

// aim returns the chunk that is to take the next bytes of file for c.
func (r *Reader) aim(c *Chunk, file *File) *Chunk {
	c = c.toFill(file.Layout)
	c.File, c.FirstLine, c.Lines, c.pos = file, r.firstLine, 0, 0
	c.layout, c.maxRow, c.chunkSize, c.recoded = file.Layout, r.options.MaxRow, r.options.ChunkSize, r.input.Recoded
	c.filledByDecoder = c.filledByDecoder && r.decoder != nil && file == r.file
	return c
}

// readRows returns whole rows, or the start of a row that is too long, or nothing at a file's end.
func (r *Reader) readRows(c *Chunk) []byte {
	size := r.options.ChunkSize
	borrow := func(data []byte) []byte {
		r.longLent.Lock()
		c.release = r.longLent.Unlock
		return r.moveToLong(data)
	}
	var data []byte
	if start := size - len(r.pending); start > 0 {
		data = c.ownBuffer(size)[start : size+c.preloaded]
		copy(data, r.pending)
	} else {
		data = borrow(r.pending)
	}
	r.pending, c.preloaded = nil, 0

	cutter := lex.Cutter{Syntax: c.layout.Syntax(), MaxRow: r.options.MaxRow}
	for {
		if errors.Is(r.ended, io.EOF) {
			if len(data) > 0 && !lex.IsLineEnd(data[len(data)-1]) {
				data = append(data, c.layout.LineEnd...)
			}
			return data
		}
		if end := cutter.Cut(data); end > 0 {
			if r.pending = data[end:]; c.release == nil { // c may be preloaded before that is due
				r.carried = append(r.carried[:0], r.pending...)
				r.pending = r.carried
			}
			return data[:end]
		}
		if r.ended != nil {
			return nil // half a row is no row
		}
		if len(data) >= r.options.MaxRow+endingRoom {
			r.ended = LongRowError(r.options.MaxRow)
			return data
		}
		if cap(data)-len(data) == endingRoom && c.release == nil {
			data = borrow(data)
		}
		data = r.readMore(data, min(size, cap(data)-endingRoom-len(data)))
	}
}

// Close closes the file being read.
func (r *Reader) Close() {
	r.closeDecoder()
	r.inputs.Close()
}

func (r *Reader) closeDecoder() {
	if r.decoder != nil {
		r.decoder.Close()
		r.decoder = nil
	}
}
