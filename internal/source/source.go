// Package source gives the bytes of each input: from a file, a pipe or a zip, decompressed, and in UTF-8 if
// its encoding is known.
package source

import (
	"bufio"
	"bytes"
	"io"
	"os"
	"sync/atomic"
	"time"

	"golang.org/x/text/encoding"
	"golang.org/x/text/transform"
)

// MaxWindow is the default of Config.MaxWindow.
const MaxWindow = 128 << 20

// Config says how to get at the bytes. What is left zero is detected, or takes its default.
type Config struct {
	Encoding  encoding.Encoding
	Members   []string  // patterns of the files to read in a zip; none is all
	Matched   []string  // those of them that have chosen a file of a folder
	MaxWindow int       // bytes of history that an archive may ask for
	ReadAhead int       // bytes that are read or decompressed before they are asked for
	TempDir   string    // for Seekable
	TakesURLs bool      // a path for which IsURL holds is a list of that one URL
	Stream    io.Reader // if not nil, "-" is this
	// IsBinary knows by its first bytes a file that is read through Seekable. It may be nil.
	IsBinary func(start []byte) bool
	// OpenWorkbook may be nil too, and a workbook is then refused.
	OpenWorkbook WorkbookOpener
}

// An Input is the content of one file, or of one member of a zip.
type Input struct {
	io.Reader
	Name        string // for messages; a member's is ZIP:MEMBER
	Path        string // as the List was given it
	Compression string // that was undone, or ""
	InZip       bool
	IsSheet     bool              // of a workbook; it is CSV, and InZip
	IsURL       bool              // it was given in place of a file
	Recoded     bool              // from another encoding
	Encoding    encoding.Encoding // that a List decoded it from, or nil
	Warning     error             // about what is left out beside it
	// BinaryStart is nil for text, and else the first bytes of a file that is read through Seekable.
	BinaryStart []byte

	unclaimed  bool
	seekable   *os.File // that Seekable returned
	stored     *os.File // a regular file that holds the content as it is, or nil
	isWorkbook bool
	inPlace    bool       // Seekable gave it away
	plain      *plainFile // reads stored, if that is text in UTF-8
	tempDir    string
	unpackers  *decompressors // that Seekable is done with; may be nil
	done       *atomic.Int64
	ahead      *readAhead // nil if reads never wait
	closed     chan struct{}
}

// begin makes the input give the content of stored. d is nil if that must not be compressed.
func (s *Input) begin(stored *bufio.Reader, d *decompressors, config *Config, blocks *blockPool) error {
	text := stored
	if name := compressionOf(peekStart(stored)); name != "" && d != nil {
		text, s.stored, s.Compression = bufio.NewReader(d.open(name, stored, s.closed)), nil, name
	}
	if s.isWorkbook = config.OpenWorkbook != nil && isWorkbook(s.Name, text); s.isWorkbook {
		s.Reader, s.unpackers = text, d
		return nil
	}
	if err := refuseBinary(peekStart(text)); err != nil {
		return err
	}
	if start := peekStart(text); config.IsBinary != nil && config.IsBinary(start) {
		s.BinaryStart = bytes.Clone(start)
		s.Reader, s.unpackers = text, d
		return nil
	}
	s.Reader, s.Encoding = text, encodingOf(peekStart(text), config.Encoding)
	if s.Recoded = s.Encoding != nil; s.Recoded {
		s.Reader = transform.NewReader(text, s.Encoding.NewDecoder())
	}
	if err := s.refuseDamaged(peekStart(text), text == stored); err != nil {
		return err
	}
	if s.Recoded || s.stored == nil {
		s.ahead = startReadAhead(s.Reader, blocks, s.closed)
		s.Reader = s.ahead
	}
	return nil
}

func isRegular(r io.Reader) bool {
	file, ok := r.(*os.File)
	if !ok {
		return false
	}
	info, err := file.Stat()
	return err == nil && info.Mode().IsRegular()
}

// readByPosition lets an input that has begun give pieces, if it can.
func (s *Input) readByPosition(buffered *bufio.Reader, limited *io.LimitedReader) {
	if s.ahead != nil || s.BinaryStart != nil || s.isWorkbook {
		return
	}
	if s.plain = newPlainFile(s.stored, buffered, limited.N, s.done); s.plain != nil {
		s.Reader = s.plain
	}
}

// ReadyBy reports whether a Read would return by the deadline.
func (s *Input) ReadyBy(deadline time.Time) bool {
	return s.ahead == nil || s.ahead.readyBy(deadline)
}

// finish reads what is left, so that the decompressors are free, and errors are not missed.
func (s *Input) finish() (err error) {
	if s.stored == nil {
		_, err = io.Copy(io.Discard, s.Reader)
	}
	return err
}

// peekStart returns the first bytes of r: enough to hold a signature, unless a line ends sooner.
// An error is left for the next read, so r must repeat its errors.
func peekStart(r *bufio.Reader) []byte {
	const longestSignature = 16
	for {
		start, _ := r.Peek(r.Buffered())
		if len(start) >= longestSignature || bytes.IndexByte(start, '\n') >= 0 {
			return start
		}
		if start, err := r.Peek(len(start) + 1); err != nil {
			return start
		}
	}
}

// mayBeginWith reports whether data agrees with signature for as far as both go.
func mayBeginWith(data []byte, signature string) bool {
	shared := min(len(data), len(signature))
	return string(data[:shared]) == signature[:shared]
}

// A stickyReader repeats its first error: a terminal would otherwise ask for a second Ctrl-D. It gives
// none together with bytes, where the xz package would miss the streams that they hold.
type stickyReader struct {
	reader io.Reader
	count  *atomic.Int64 // of the bytes that pass; may be nil
	err    error
}

func (s *stickyReader) Read(p []byte) (n int, err error) {
	if s.err == nil {
		n, s.err = s.reader.Read(p)
	}
	if n == 0 {
		return 0, s.err
	}
	if s.count != nil {
		s.count.Add(int64(n))
	}
	return n, nil
}
