package output

import (
	"bufio"
	"cmp"
	"os"
	"slices"

	"github.com/urlsieve/urlsieve/internal/format"
	"github.com/urlsieve/urlsieve/internal/pipeline"
	"github.com/urlsieve/urlsieve/internal/sys/durable"
)

// buffers pass from one file of a tree to a later one.
type buffers struct {
	text   *bufio.Writer
	codec  *codec // of packer
	packer *packer
}

// A treeFile is created by its first write to disk, which for a small one is in finish.
type treeFile struct {
	*buffers
	tree         *Tree
	path, target string // path is "" if it is written nowhere
	replaces     bool
	packs        bool
	file         durable.File
	size         int64 // on disk
}

func newTreeFile(t *Tree, path, target string, replaces bool, cores int) (f *treeFile, err error) {
	f = &treeFile{tree: t, path: path, target: target, replaces: replaces}
	select {
	case f.buffers = <-t.buffers:
	default:
		f.buffers = &buffers{text: bufio.NewWriterSize(nil, BufferSize)}
	}
	c := codecOf(target)
	switch f.packs = c != nil && path != ""; {
	case !f.packs:
		f.text.Reset(onDisk{f})
		return f, nil
	case c == f.codec && cores == 1:
		f.packer.reset(onDisk{f})
	default:
		if f.packer, err = c.newPacker(onDisk{f}, cores); cores > 1 {
			c = nil // only a packer for one core is used again
		}
	}
	f.codec = c
	f.text.Reset(f.packer)
	return f, err
}

type onDisk struct{ *treeFile }

func (f onDisk) Write(p []byte) (n int, err error) {
	if f.path == "" {
		return len(p), nil
	}
	if f.file.File == nil {
		if f.file.File, err = os.OpenFile(f.path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666); err != nil {
			return 0, err
		}
		if f.replaces {
			durable.Inherit(f.file.File, f.target)
		}
	}
	if len(p) == 0 {
		return 0, nil
	}
	f.size += int64(len(p))
	return f.file.Write(p)
}

func (f *treeFile) Write(p []byte) (int, error) { return f.text.Write(p) }

func (f *treeFile) Begin(shape format.Shape) {
	_, _ = f.Write(slices.Concat(shape.Preamble, shape.Header))
}

func (f *treeFile) Flush() error {
	_, err := f.Write(nil)
	return explain(f.target, err)
}

// drain empties the buffers, so that size is that of all that was written.
func (f *treeFile) drain(end func(*packer) error) error {
	err := f.text.Flush()
	if err == nil && f.packs {
		err = end(f.packer)
	}
	return explain(f.target, err)
}

// A piece is one file of a tree, and its sink.
type piece struct {
	pipeline.Sink
	file  *treeFile
	input string // the path that it mirrors, or ""
}

// size returns about how large the file would be if it ended now.
func (p *piece) size() (int64, error) {
	if w, ok := p.Sink.(*format.Writer); ok {
		if size, isHeld := w.Size(); isHeld {
			return size, nil
		}
	}
	err := p.file.drain((*packer).Flush)
	return p.file.size, err
}

func (p *piece) finish() (err error) {
	f := p.file
	if w, ok := p.Sink.(*format.Writer); ok {
		err = w.Finish()
	}
	if err == nil {
		err = f.drain((*packer).Close)
	}
	if err == nil {
		_, err = onDisk{f}.Write(nil) // an empty file is written too
		err = explain(f.target, err)
	}
	if err = cmp.Or(err, p.close()); err == nil {
		if f.tree.Keeps && f.path != "" {
			f.tree.sign(f.path, p.input)
		}
		select {
		case f.tree.buffers <- f.buffers:
		default:
		}
	}
	return err
}

func (p *piece) close() error {
	if w, ok := p.Sink.(*format.Writer); ok {
		w.Close()
	}
	if p.file.file.File == nil {
		return nil
	}
	return explain(p.file.target, p.file.file.Close())
}
