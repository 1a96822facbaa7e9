package source

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"runtime/debug"
	"sync"

	"github.com/klauspost/compress/zstd"
	"github.com/mikelolasagasti/xz"

	"github.com/urlsieve/urlsieve/internal/hint"
)

// storedBuffer is the size of the buffer that a decompressor reads from.
const storedBuffer = 64 << 10

// DecodingMemory returns the most that a List holds at once, whatever the kinds and the number of its
// inputs, if Config.MaxWindow is window.
func DecodingMemory(window int) int {
	const buffers = 3 << 20 // the read-ahead, and what a decompressor needs beside its window
	return max(window, bzip2WorkerMemory) + buffers + (zstdBlocks(window)-1)*zstdBlockMemory
}

func hasAt(data []byte, offset int, signature string) bool {
	return len(data) >= offset && bytes.HasPrefix(data[offset:], []byte(signature))
}

// compressionOf names the compression of a stream that begins with start, or returns "".
func compressionOf(start []byte) string {
	switch {
	case hasAt(start, 0, "\x1f\x8b"):
		return "gzip"
	case hasAt(start, 0, "\x28\xb5\x2f\xfd"), hasAt(start, 1, "\x2a\x4d\x18") && start[0]>>4 == 5:
		return "zstd" // a frame, or a skippable frame as pzstd writes first
	case hasAt(start, 0, "BZh") && (hasAt(start, 4, "1AY&SY") || hasAt(start, 4, "\x17\x72\x45\x38\x50\x90")):
		return "bzip2" // a block, or the end of an empty stream
	case hasAt(start, 0, "\xfd7zXZ\x00"):
		return "xz"
	}
	return ""
}

// HasWindow reports whether the named compression keeps megabytes of history.
func HasWindow(compression string) bool { return compression == "zstd" || compression == "xz" }

// CompressionAt names the compression of a regular file, or returns "".
func CompressionAt(path string) string { return compressionOf(Peek(path)) }

// decompressors serve one stream at a time, and are kept for the next. Of those that are large, only
// the one that was used last is kept.
type decompressors struct {
	maxWindow int
	stored    *bufio.Reader
	gzip      gzipReader
	large     string // which of these is in use
	zstd      *zstd.Decoder
	xz        *xz.Reader
	bzip2     []*bzip2Worker
}

// open returns the content of a stream in the named compression. It stays valid until the next call, or
// until closed is.
func (d *decompressors) open(name string, stream io.Reader, closed <-chan struct{}) io.Reader {
	if d.stored == nil {
		d.stored = bufio.NewReaderSize(nil, storedBuffer)
	}
	d.stored.Reset(&stickyReader{reader: stream})
	if name != "gzip" && name != d.large {
		d.dropLarge()
		d.large = name
	}
	a := &archive{name: name, maxWindow: d.maxWindow}
	var err error
	switch name {
	case "gzip":
		a.content = d.gzip.reset(d.stored)
	case "zstd":
		err = d.openZstd(a, closed)
	case "bzip2":
		a.content = d.openBzip2(closed)
	case "xz":
		a.content, err = d.openXZ()
	}
	if err != nil {
		a.err = a.explain(err)
	}
	return a
}

func (d *decompressors) dropLarge() {
	if d.large != "" {
		d.large, d.zstd, d.xz, d.bzip2 = "", nil, nil, nil
		debug.FreeOSMemory() // or two windows would be resident
	}
}

func (d *decompressors) openXZ() (_ io.Reader, err error) {
	if d.xz == nil {
		if d.xz, err = xz.NewReader(nil, uint32(d.maxWindow)); err != nil {
			return nil, err
		}
	}
	return d.xz, d.xz.Reset(d.stored)
}

var (
	errTrailingData = errors.New("other data follows")
	errChecksum     = errors.New("a checksum is wrong")
)

// padding is what tapes, disk images and careless scripts put behind an archive. It cannot hold a URL.
const padding = "\x00\r\n\t "

// skipPadding returns io.EOF if nothing else follows.
func skipPadding(stored *bufio.Reader) error {
	for {
		if _, err := stored.Peek(1); err != nil {
			return err
		}
		data, _ := stored.Peek(stored.Buffered())
		rest := bytes.TrimLeft(data, padding)
		if _, _ = stored.Discard(len(data) - len(rest)); len(rest) > 0 {
			return nil
		}
	}
}

func unexpected(err error) error {
	if errors.Is(err, io.EOF) {
		return io.ErrUnexpectedEOF
	}
	return err
}

// An archive puts the errors of a decompressor in a user's words, and repeats the first.
type archive struct {
	reading   sync.Mutex // a decompressor that was given up may still read the member of a zip
	name      string
	content   io.Reader
	maxWindow int
	given     int64
	err       error
}

func (a *archive) Read(p []byte) (n int, err error) {
	a.reading.Lock()
	defer a.reading.Unlock()
	if a.err == nil {
		n, a.err = a.content.Read(p)
		if a.given += int64(n); a.err != nil && !errors.Is(a.err, io.EOF) {
			a.err = a.explain(a.err)
		}
	}
	return n, a.err
}

func (a *archive) explain(err error) error {
	unpack, place := a.name+" -dc", ""
	check := a.name + " -t"
	if a.name == "zip" {
		unpack, check = "unzip -p", "unzip -t"
	}
	if a.given > 0 {
		place = fmt.Sprintf(" after %d bytes of its content", a.given)
	}
	pipeIn := func(format string, args ...any) error {
		return hint.With(fmt.Errorf("the "+a.name+" archive "+format, args...), "decompress it with %s and pipe the text in", unpack)
	}
	_, unreadable := errors.AsType[*fs.PathError](err)
	switch {
	case unreadable || hint.Of(err) != "": // from below the decompressor
		return err
	case errors.Is(err, xz.ErrMemlimit), errors.Is(err, zstd.ErrWindowSizeExceeded), errors.Is(err, zstd.ErrDecoderSizeExceeded):
		return pipeIn("asks for a window above %d MiB", a.maxWindow>>20)
	case errors.Is(err, xz.ErrOptions), errors.Is(err, xz.ErrUnsupportedCheck):
		return pipeIn("has a filter or a check that urlsieve lacks, such as that of --arm64")
	case errors.Is(err, zstd.ErrUnknownDictionary):
		return pipeIn("needs a dictionary")
	case errors.Is(err, errTrailingData), errors.Is(err, xz.ErrFormat), errors.Is(err, zstd.ErrMagicMismatch):
		return hint.With(fmt.Errorf("the %s archive is followed by other data%s", a.name, place),
			"if that holds no URLs, decompress it with %s and pipe the text in", unpack)
	case errors.Is(err, io.ErrUnexpectedEOF), errors.Is(err, io.EOF), errors.Is(err, xz.ErrBuf):
		return hint.With(fmt.Errorf("the %s archive is cut off%s", a.name, place), "copy or download it again")
	}
	return hint.With(fmt.Errorf("the %s archive is damaged%s (%w)", a.name, place, err), "check it with %s", check)
}
