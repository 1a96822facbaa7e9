package output

import (
	"bufio"
	"io"
	"path/filepath"
	"strings"
	"time"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
	"github.com/klauspost/pgzip"

	"github.com/urlsieve/urlsieve/internal/hint"
)

type compressor interface {
	io.WriteCloser
	Flush() error
	Reset(io.Writer)
}

// A codec is the compression that the ending of a name asks for.
type codec struct {
	name               string // as an input tells it
	memory, coreMemory int64  // that a compressor takes, and for each core if it has several
	pack               func(w io.Writer, cores int) (compressor, error)
	unpack             func(io.Reader) (io.ReadCloser, error)
}

// Either way the result is one stream, which any reader of the format takes whole.
var codecs = map[string]*codec{
	".gz": {
		name: "gzip", memory: 2 << 20, coreMemory: 4 << 20,
		pack: func(w io.Writer, cores int) (compressor, error) {
			if cores == 1 {
				return gzip.NewWriter(w), nil
			}
			packer := pgzip.NewWriter(w)
			packer.ModTime = time.Unix(0, 0) // no time
			return packer, packer.SetConcurrency(512<<10, cores+1)
		},
		unpack: func(r io.Reader) (io.ReadCloser, error) { return gzip.NewReader(r) },
	},
	".zst": {
		name: "zstd", memory: 5 << 20, coreMemory: 5 << 20,
		pack: func(w io.Writer, cores int) (compressor, error) {
			return zstd.NewWriter(w, zstd.WithEncoderConcurrency(cores), zstd.WithConcurrentBlocks(cores > 1),
				zstd.WithLowerEncoderMem(cores == 1), zstd.WithWindowSize(1<<20))
		},
		unpack: func(r io.Reader) (io.ReadCloser, error) {
			decoder, err := zstd.NewReader(r, zstd.WithDecoderConcurrency(1))
			if err != nil {
				return nil, err
			}
			return decoder.IOReadCloser(), nil
		},
	},
}

// A packer compresses. Each Flush is one write, so that a kill seldom cuts it, or none if there is
// nothing new.
type packer struct {
	compressor
	packed *bufio.Writer
	fresh  bool
}

func (c *codec) newPacker(w io.Writer, cores int) (_ *packer, err error) {
	p := &packer{packed: bufio.NewWriterSize(w, BufferSize/4)}
	if p.compressor, err = c.pack(p.packed, cores); err != nil {
		return nil, err
	}
	return p, nil
}

func (p *packer) reset(w io.Writer) {
	p.packed.Reset(w)
	p.Reset(p.packed)
}

func (p *packer) Write(text []byte) (int, error) {
	p.fresh = true
	return p.compressor.Write(text)
}

func (p *packer) Flush() error {
	if !p.fresh {
		return p.packed.Flush()
	}
	p.fresh = false
	return p.passOn(p.compressor.Flush())
}

func (p *packer) Close() error { return p.passOn(p.compressor.Close()) }

func (p *packer) passOn(err error) error {
	if err != nil {
		return err // other cores may still be writing
	}
	return p.packed.Flush()
}

func ending(path string) string { return strings.ToLower(filepath.Ext(path)) }

// codecOf returns nil for a plain file.
func codecOf(path string) *codec { return codecs[ending(path)] }

// CutCompression returns the name of an input less any ending of a compression, and the ending for its
// output. A compression that is only read becomes zstd.
func CutCompression(name, compression string) (plain, packing string) {
	switch end := ending(name); {
	case codecs[end] != nil && (compression == "" || compression == codecs[end].name):
		return name[:len(name)-len(end)], name[len(name)-len(end):]
	case codecs[end] != nil, end == ".xz", end == ".bz2":
		name = name[:len(name)-len(end)]
	}
	switch compression {
	case "":
		return name, ""
	case codecs[".gz"].name:
		return name, ".gz"
	}
	return name, ".zst"
}

// Memory returns the bytes that compressing the output at path takes, on so many cores.
func Memory(path string, cores int) int64 {
	switch c := codecOf(path); {
	case c == nil:
		return 0
	case cores > 1:
		return c.memory + int64(cores)*c.coreMemory
	default:
		return c.memory
	}
}

// CheckName refuses an ending that promises a compression which urlsieve only reads.
func CheckName(path string) error {
	if end := ending(path); end == ".xz" || end == ".bz2" || end == ".zip" {
		return hint.With(hint.Usagef("%s: cannot write %s files", path, end), "end the name in .gz or .zst, or pipe the output on")
	}
	return nil
}
