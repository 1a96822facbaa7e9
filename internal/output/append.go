package output

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"os"
	"slices"
	"syscall"

	"github.com/urlsieve/urlsieve/internal/format"
	"github.com/urlsieve/urlsieve/internal/hint"
	"github.com/urlsieve/urlsieve/internal/sys/durable"
)

// ErrOtherHeader is why rows are not added to a table with other columns.
var ErrOtherHeader = errors.New("it has another header")

var (
	errOtherRows  = errors.New("it holds something other than this run's rows")
	errStrayQuote = errors.New("it has a quote that is never closed")
)

func (f *File) openToAdd() (err error) {
	const adding = os.O_CREATE | os.O_APPEND
	if f.file.File, err = os.OpenFile(f.name, os.O_RDWR|adding, 0o666); errors.Is(err, fs.ErrPermission) {
		f.file.File, err = os.OpenFile(f.name, os.O_WRONLY|adding, 0o666)
	}
	if err != nil {
		return err
	}
	info, err := f.file.Stat()
	if err == nil {
		f.Continued, f.adding, f.unsynced = info.Size() > 0, true, true
	}
	return err
}

// Begin comes before the first row. It starts a new file with the shape's header, and checks and
// mends one that is added to. A file that it refuses is not touched, and Flush returns why.
func (f *File) Begin(shape format.Shape) {
	if f.adding {
		if f.refusal = f.resume(shape); f.refusal != nil {
			f.Reset(io.Discard)
			return
		}
		f.adding = false
	}
	if !f.Continued {
		_, _ = f.Write(slices.Concat(shape.Preamble, shape.Header)) // Flush returns the error
	}
}

func (f *File) resume(shape format.Shape) error {
	// Mending these drops or rewrites bytes, which another run could be writing.
	if shape.EndsRow != nil || f.compressor != nil {
		if err := f.lock(); err != nil {
			return err
		}
	}
	info, err := f.file.Stat()
	if err != nil {
		return f.explain(err)
	}
	if f.flushed, f.Continued = info.Size(), info.Size() > 0; !f.Continued {
		return nil
	}
	if _, err := f.file.ReadAt(make([]byte, 1), 0); errors.Is(err, syscall.EBADF) {
		return nil // it may only be written
	}
	found, err := f.survey(shape, info.Size())
	if err != nil {
		return hint.With(fmt.Errorf("%s: cannot add to it: %w", f.name, err), "name another file, or move that one away")
	}
	return f.mend(found)
}

func (f *File) lock() error {
	if durable.TryLock(f.file.File) {
		// The run that held the lock may have replaced the file.
		opened, _ := f.file.Stat()
		if named, err := os.Stat(f.name); err == nil && os.SameFile(opened, named) {
			f.alone = true
			return nil
		}
	}
	return hint.With(fmt.Errorf("%s: another run is writing it", f.name), "give each run its own --output")
}

func (f *File) mend(found survey) (err error) {
	switch {
	case f.compressor != nil && (found.cutOff || found.keep < found.size):
		err = f.rewrite(found.keep)
	case found.keep < found.size:
		err = f.explain(durable.Truncate(f.file.File, found.keep))
	}
	if err != nil {
		return err
	}
	f.flushed, err = f.file.Seek(0, io.SeekEnd)
	f.Continued = found.keep > 0
	_, _ = f.Write(found.lacks) // Flush returns the error
	return f.explain(err)
}

// content returns what the file holds, decompressed.
func (f *File) content() (io.ReadCloser, error) {
	stored := io.NewSectionReader(f.file, 0, math.MaxInt64)
	if c := codecOf(f.name); c != nil {
		return c.unpack(stored)
	}
	return io.NopCloser(stored), nil
}

// rewrite replaces a compressed file by the start of its content: nothing can follow a stream that
// has no end.
func (f *File) rewrite(size int64) error {
	replacement, err := Create(f.name, Whole)
	if err != nil {
		return err
	}
	defer replacement.Close()
	content, err := f.content()
	if err == nil {
		_, err = io.CopyN(replacement, content, size)
		_ = content.Close()
	}
	if err != nil {
		return cmp.Or(replacement.Flush(), err) // the first explains a failure to write
	}
	if err := replacement.Finish(true); err != nil {
		return err
	}
	_ = f.file.Close() // Windows replaces no file that is open
	if err := replacement.Place(true); err != nil {
		return err
	}
	if err := f.openToAdd(); err != nil {
		return f.explain(err)
	}
	f.compressor.packed.Reset(f.file)
	return f.lock()
}
