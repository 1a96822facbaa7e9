// Package output writes results: files that appear whole or are added to, and the sinks that fill them.
package output

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math/rand/v2"
	"os"
	"runtime"
	"syscall"

	"github.com/urlsieve/urlsieve/internal/hint"
	"github.com/urlsieve/urlsieve/internal/sys/durable"
)

// A Mode is how a regular file is written. Devices, pipes and open descriptors are written directly
// in every mode.
type Mode int

// The modes.
const (
	Whole  Mode = iota // beside its place, which it takes in Place
	Grow               // in place, from empty
	Append             // in place, after what it holds
)

// ErrNoReader means that an output is a pipe, and its reader went away.
var ErrNoReader = errors.New("the reader of the output went away")

// StandardName is what messages call standard output.
const StandardName = "standard output"

// BufferSize is what each output holds before it writes.
const BufferSize = 256 << 10

// A File is a buffered output, compressed if its name ends in .gz or .zst. A write error is kept,
// and returned by Flush, Sync and Finish.
type File struct {
	*bufio.Writer
	// Continued says that the file had content, and so has its header.
	Continued bool

	name       string
	place      Place
	file       durable.File
	staged     *durable.Staged // nil unless the file is hidden
	compressor *packer         // nil for a plain file
	borrowed   bool            // the file is not ours to close
	adding     bool            // to a regular file, which Begin has not checked yet
	refusal    error           // why Begin would not
	unsynced   bool            // its name is new, and a power cut could take it
	alone      bool            // it grows in place, and no other run writes it
	flushed    int64           // its size at the last flush, if alone
	finished   bool
}

// Stream returns an output on a file that is open already. It writes through w, which leads to file.
func Stream(name string, file *os.File, w io.Writer) *File {
	return &File{Writer: bufio.NewWriterSize(w, BufferSize), name: name, file: durable.File{File: file}, borrowed: true}
}

// Create opens the output at path. A file that is added to needs a call of Begin before it is
// written.
func Create(path string, mode Mode) (*File, error) { return CreateOn(path, mode, 1) }

// CreateOn is Create for an output that may be compressed on several cores. One that is flushed after
// each batch could not keep them busy, and takes one.
func CreateOn(path string, mode Mode, cores int) (*File, error) {
	f := &File{name: path, place: Locate(path)}
	err := f.open(mode)
	if err == nil {
		err = f.startWriters(cores)
	}
	if err != nil {
		f.Close()
		return nil, f.explain(err)
	}
	return f, nil
}

func (f *File) open(mode Mode) (err error) {
	switch {
	case f.place.descriptor >= 0:
		f.file.File, err = durable.Inherited(f.place.descriptor, f.name)
	case !f.place.IsFile():
		f.file.File, err = os.OpenFile(f.name, os.O_WRONLY|os.O_APPEND, 0)
	case mode == Whole:
		if f.staged, err = durable.Stage(f.place.path, fmt.Sprintf(".urlsieve-%016x.tmp", rand.Uint64())); err == nil {
			f.file = f.staged.File
		}
	case mode == Append:
		err = f.openToAdd()
	default:
		f.file.File, err = os.Create(f.name)
		f.alone, f.unsynced = true, true
	}
	return err
}

func (f *File) startWriters(cores int) (err error) {
	if !f.IsHidden() {
		cores = 1
	}
	var w io.Writer = f.file
	if c := codecOf(f.name); c != nil {
		if f.compressor, err = c.newPacker(w, cores); err != nil {
			return err
		}
		w = f.compressor
	}
	f.Writer = bufio.NewWriterSize(w, BufferSize)
	return nil
}

func (f *File) explain(err error) error { return explain(f.name, err) }

func explain(name string, err error) error {
	if err == nil {
		return nil
	}
	if errno, ok := errors.AsType[syscall.Errno](err); ok {
		const windowsBrokenPipe, windowsNoData = 109, 232
		if errno == syscall.EPIPE || runtime.GOOS == "windows" && (errno == windowsBrokenPipe || errno == windowsNoData) {
			return ErrNoReader
		}
		err = errno
	}
	err = fmt.Errorf("cannot write %s: %w", name, err)
	switch {
	case durable.IsFull(err):
		return hint.With(err, "free some space, or write to another disk, and run again")
	case errors.Is(err, fs.ErrNotExist):
		return hint.With(err, "create its folder first")
	}
	return err
}

// IsHidden reports whether no one sees the file before Place.
func (f *File) IsHidden() bool { return f.staged != nil }

// Flush passes on all that was written, unless the file is hidden. It is called at the end of a row.
func (f *File) Flush() error {
	if f.IsHidden() {
		_, err := f.Write(nil)
		return f.explain(err)
	}
	return f.drain((*packer).Flush)
}

// drain empties the buffers. If that fails, it takes back the part of a row that a full disk took.
func (f *File) drain(end func(*packer) error) error {
	if f.refusal != nil {
		return f.refusal
	}
	err := f.Writer.Flush()
	if err == nil && f.compressor != nil {
		err = end(f.compressor)
	}
	switch {
	case !f.alone:
	case err != nil:
		_ = durable.Truncate(f.file.File, f.flushed)
	default:
		f.flushed, err = f.file.Seek(0, io.SeekEnd)
	}
	return f.explain(err)
}

// Sync flushes and, for a regular file, waits for the disk.
func (f *File) Sync() error {
	if err := f.Flush(); err != nil {
		return err
	}
	return f.explain(f.sync())
}

func (f *File) sync() error {
	if info, err := f.file.Stat(); err != nil || !info.Mode().IsRegular() {
		return nil
	}
	if err := f.file.Sync(); err != nil || !f.unsynced {
		return err
	}
	f.unsynced = false
	return f.syncFolder()
}

func (f *File) syncFolder() error {
	if err := durable.SyncDir(durable.Folder(f.place.path)); !errors.Is(err, fs.ErrPermission) {
		return err
	}
	return nil // a folder that may only be written cannot be synced
}

// Finish writes all of the output, and if lasting waits for the disk. A hidden file stays hidden.
func (f *File) Finish(lasting bool) error {
	if err := f.drain((*packer).Close); err != nil {
		return err
	}
	f.finished = true
	if lasting {
		return f.explain(f.sync())
	}
	return nil
}

// Place closes a finished output, and puts a hidden one in its place.
func (f *File) Place(lasting bool) (err error) {
	switch {
	case f.IsHidden():
		if err = f.staged.Place(); err == nil && lasting {
			err = f.syncFolder()
		}
	case !f.borrowed:
		err = f.file.Close()
	}
	return f.explain(err)
}

// Commit is Finish and Place, for an output that waits for no other.
func (f *File) Commit(lasting bool) error {
	if err := f.Finish(lasting); err != nil {
		return err
	}
	return f.Place(lasting)
}

// Close gives up an output that was not placed. What was flushed in place stays, and stays a valid
// archive.
func (f *File) Close() {
	switch {
	case f.IsHidden():
		f.staged.Discard()
	case !f.borrowed:
		if f.compressor != nil && !f.finished && !f.adding {
			_ = f.compressor.Close()
		}
		_ = f.file.Close()
	}
	f.finished = true
}
