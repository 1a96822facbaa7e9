package warc

import (
	"bufio"
	"crypto/sha256"
	"errors"
	"io"
	"strings"

	"github.com/klauspost/compress/gzip"
)

// maxHead bounds a header, and the head of a block, in a file that may hold anything.
const maxHead = 64 << 20

var errNoRecord = errors.New("not a WARC 1.1 record")

// A Reader reads the records of a file in turn, without their payloads.
type Reader struct {
	file   counter
	packed *bufio.Reader
	member gzip.Reader
	text   *bufio.Reader
}

type counter struct {
	io.Reader
	count int64
}

func (c *counter) Read(p []byte) (int, error) {
	n, err := c.Reader.Read(p)
	c.count += int64(n)
	return n, err
}

// NewReader starts at the first byte of a record.
func NewReader(file io.Reader) *Reader {
	r := &Reader{file: counter{Reader: file}, text: bufio.NewReader(nil)}
	r.packed = bufio.NewReader(&r.file)
	return r
}

// Offset returns where the next record begins.
func (r *Reader) Offset() int64 { return r.file.count - int64(r.packed.Buffered()) }

// Next returns the next record if it is whole, by its gzip checksum. At the end it returns io.EOF.
func (r *Reader) Next() (*Record, error) {
	header, err := r.readHeader()
	if err != nil {
		return nil, err
	}
	head, err := r.readToBlankLine()
	if err == nil {
		_, err = io.Copy(io.Discard, r.text)
	}
	return &Record{Header: header, head: head}, err
}

// ResponseAt returns the header of the record that file begins with, or nil if that is no response.
func ResponseAt(file io.Reader) Header {
	if header, err := NewReader(file).readHeader(); err == nil && header.IsResponse() {
		return header
	}
	return nil
}

// HoldsPage reports whether file begins with a whole response whose payload has the hash sum, or once
// it is out of gzip passes isPage. That is the only coding that is asked for; in another, any page will do.
func HoldsPage(file io.Reader, sum [sha256.Size]byte, isPage func(io.Reader) bool) bool {
	r := NewReader(file)
	header, err := r.readHeader()
	if err != nil || !header.IsResponse() {
		return false
	}
	head, _ := r.readToBlankLine()                                // an error comes again below
	isRight := header.get(fieldPayloadDigest) == labelled(sum[:]) // for which the member's checksum vouches
	switch coding := strings.ToLower(strings.Join(valuesOf(head, "Content-Encoding"), ",")); {
	case isRight, coding == "":
	case coding == "gzip", coding == "x-gzip":
		page, err := gzip.NewReader(r.text)
		isRight = err == nil && isPage(page)
	default:
		isRight = true
	}
	_, err = io.Copy(io.Discard, r.text)
	return err == nil && isRight
}

func (r *Reader) readHeader() (header Header, err error) {
	if err := r.member.Reset(r.packed); err != nil {
		return nil, err
	}
	r.member.Multistream(false)
	r.text.Reset(&r.member)
	text, err := r.readToBlankLine()
	if err != nil {
		return nil, err
	}
	fields, ok := strings.CutPrefix(string(text), versionLine)
	if !ok {
		return nil, errNoRecord
	}
	for line := range strings.Lines(fields) {
		if name, value, ok := strings.Cut(line, ":"); ok {
			header = append(header, field{name, strings.TrimSpace(value)})
		}
	}
	return header, nil
}

func (r *Reader) readToBlankLine() (text []byte, err error) {
	for start := 0; len(text) < maxHead; {
		piece, err := r.text.ReadSlice('\n')
		switch text = append(text, piece...); {
		case errors.Is(err, bufio.ErrBufferFull):
		case err != nil:
			return nil, err
		case strings.Trim(string(text[start:]), "\r\n") == "":
			return text, nil
		default:
			start = len(text)
		}
	}
	return nil, errNoRecord
}
