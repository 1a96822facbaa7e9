package rows

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/urlsieve/urlsieve/internal/hint"
)

const (
	// DefaultChunkSize keeps a chunk, and all that is made from it, in a core's own cache.
	DefaultChunkSize = 256 << 10

	sampleSize = 64 << 10
	// sampleWait is how long detection waits for a fuller sample from a slow pipe.
	sampleWait = 60 * time.Millisecond
	// endingRoom is the room for a CRLF.
	endingRoom = 2
)

// A Reader cuts files into chunks. Only Progress may be called beside its other methods.
type Reader struct {
	options Options
	stdin   io.Reader
	paths   []string // not opened yet
	total   int64
	done    atomic.Int64

	layout     *Layout // of the first file that has rows
	layoutFile string

	file      string
	source    *source
	ended     error // why source has no more: io.EOF, or a failure
	lineEnd   string
	firstLine int64
	// pending is the start of the next chunk. It stays in the buffer that it was read into, which
	// nothing but the Reader writes.
	pending []byte

	// long holds rows that outgrow a sample or a chunk's own buffer. There is only one, so that memory
	// does not multiply by the number of chunks. It is made on first use, since the collector lets
	// garbage grow with the heap.
	long     []byte
	longLent sync.Mutex
}

// NewReader returns a reader of paths, in which "-" is stdin. It fails at once if one is missing or
// is a folder.
func NewReader(paths []string, stdin io.Reader, options Options) (*Reader, error) {
	options.Format = cmp.Or(options.Format, Auto)
	options.MaxRow = cmp.Or(options.MaxRow, DefaultMaxRow)
	options.MaxWindow = cmp.Or(options.MaxWindow, MaxWindow)
	options.ChunkSize = cmp.Or(options.ChunkSize, DefaultChunkSize)
	r := &Reader{options: options, stdin: stdin, paths: paths}
	for _, path := range paths {
		size, err := r.sizeOf(path)
		if err != nil {
			return nil, placeError(path, err)
		}
		if r.total >= 0 {
			r.total += size
		}
		if size < 0 {
			r.total = -1
		}
	}
	return r, nil
}

// sizeOf returns the size of an input, or -1 for a stream.
func (r *Reader) sizeOf(path string) (int64, error) {
	var info fs.FileInfo
	var err error
	if path != "-" {
		info, err = os.Stat(path)
	} else if file, ok := r.stdin.(*os.File); ok {
		info, err = file.Stat()
	} else {
		return -1, nil
	}
	switch {
	case err != nil && strings.Contains(path, "://"):
		return 0, hint.With(errors.New("is not a file"), "pipe URLs in, as in echo URL | urlsieve")
	case err != nil:
		return 0, err
	case info.IsDir():
		return 0, hint.With(errors.New("is a folder"), "name the files in it, as in DIR/*.csv")
	case info.Mode().IsRegular():
		return info.Size(), nil
	}
	return -1, nil
}

func displayName(path string) string {
	if path == "-" {
		return "stdin"
	}
	return path
}

// placeError names the file in err, and not the system call.
func placeError(path string, err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	}
	if lineErr, ok := errors.AsType[*lineError](err); ok {
		return fmt.Errorf("%s:%d: %w", displayName(path), lineErr.line, lineErr.error)
	}
	return fmt.Errorf("%s: %w", displayName(path), err)
}

type lineError struct {
	error
	line int
}

// Progress returns the bytes read, before any decompression, and their total, or -1 if unknown.
func (r *Reader) Progress() (done, total int64) { return r.done.Load(), r.total }

// Layout reads as far as it must to tell how the input is written. Empty input is a list.
func (r *Reader) Layout() (*Layout, error) {
	for (r.layout == nil || r.layout.Empty) && len(r.paths) > 0 {
		r.layout = nil
		if err := r.openNext(); err != nil {
			return nil, err
		}
	}
	if r.layout == nil {
		r.layout = newLayout(Lines, "\n")
		r.layout.Empty = true
	}
	return r.layout, nil
}

// openNext opens the next file, and leaves pending at its first row.
func (r *Reader) openNext() (err error) {
	r.Close()
	r.file, r.paths = r.paths[0], r.paths[1:]
	if r.source, err = openSource(r.file, r.stdin, r.options, &r.done); err == nil {
		err = r.detectFile()
	}
	if err != nil {
		return placeError(r.file, err)
	}
	return nil
}

func (r *Reader) detectFile() error {
	r.longLent.Lock()
	defer r.longLent.Unlock()
	r.ended, r.pending = nil, make([]byte, 0, sampleSize+endingRoom)
	for want := sampleSize; ; {
		r.readSample(want)
		if r.ended != nil && !errors.Is(r.ended, io.EOF) {
			return r.ended
		}
		s := sample{data: r.pending, name: r.file, options: r.options, whole: r.ended != nil}
		s.full = len(s.data) > max(r.options.MaxRow+endingRoom, sampleSize)
		s.stalled = !s.whole && len(s.data) < want
		layout, start, err := s.detect(r.layout, displayName(r.layoutFile))
		if errors.Is(err, errUnsure) {
			if len(r.pending) >= want {
				r.pending = r.moveToLong(r.pending)
				want = min(want*4, len(r.long)-endingRoom)
			}
			continue
		}
		if err != nil {
			return err
		}
		if r.layout == nil {
			r.layout, r.layoutFile = layout, r.file
		}
		if layout != nil {
			r.lineEnd = layout.LineEnd
		}
		r.firstLine = 1 + int64(countLineEnds(r.pending[:start]))
		r.pending = r.pending[start:]
		return nil
	}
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
	for r.ended == nil && len(r.pending) < want && r.source.readyBy(deadline) {
		r.pending = r.readMore(r.pending, want-len(r.pending))
	}
}

func (r *Reader) readMore(data []byte, most int) []byte {
	var n int
	n, r.ended = r.source.Read(data[len(data) : len(data)+most])
	return data[:len(data)+n]
}

// Next fills c with the next rows, as soon as there is a whole one, or returns io.EOF. It may wait
// until an earlier chunk is released.
func (r *Reader) Next(c *Chunk) error {
	c.Release()
	for r.source == nil || r.ended != nil && len(r.pending) == 0 {
		if r.ended != nil && !errors.Is(r.ended, io.EOF) {
			return placeError(r.file, r.ended)
		}
		if len(r.paths) == 0 {
			return io.EOF
		}
		if err := r.openNext(); err != nil {
			return err
		}
	}
	c.data = r.readRows(c)
	if len(c.data) == 0 {
		return r.Next(c)
	}
	c.File, c.FirstLine, r.firstLine = displayName(r.file), r.firstLine, 0
	c.layout, c.maxRow, c.decoded, c.pos, c.Lines = r.layout, r.options.MaxRow, r.source.decoded, 0, 0
	return nil
}

// readRows returns whole rows, or the start of a row that is too long, or nothing at a file's end.
func (r *Reader) readRows(c *Chunk) []byte {
	size := r.options.ChunkSize
	if len(c.buffer) != size+endingRoom {
		c.buffer = make([]byte, size+endingRoom)
	}
	borrow := func(data []byte) []byte {
		r.longLent.Lock()
		c.release = r.longLent.Unlock
		return r.moveToLong(data)
	}
	data := c.buffer[:0]
	if len(r.pending) < size {
		data = append(data, r.pending...)
	} else {
		data = borrow(r.pending)
	}
	r.pending = nil

	cutter := cutter{separator: r.layout.separator, quoting: r.layout.Format == CSV, maxRow: r.options.MaxRow}
	for {
		if errors.Is(r.ended, io.EOF) {
			if len(data) > 0 && !isLineEnd(data[len(data)-1]) {
				data = append(data, r.lineEnd...)
			}
			return data
		}
		if end := cutter.cut(data); end > 0 {
			r.pending = data[end:]
			return data[:end]
		}
		if r.ended != nil {
			return nil // half a row is no row
		}
		if len(data) >= r.options.MaxRow+endingRoom {
			r.ended = errLongRow(r.options.MaxRow)
			return data
		}
		if len(data) == size && c.release == nil {
			data = borrow(data)
		}
		data = r.readMore(data, min(size, cap(data)-endingRoom-len(data)))
	}
}

// Close closes the file being read.
func (r *Reader) Close() {
	if r.source != nil {
		r.source.close()
		r.source = nil
	}
}
