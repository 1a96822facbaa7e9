// Package warc writes HTTP exchanges as WARC 1.1 records, each in a gzip member of its own, with
// their lines for a CDXJ index. It reads back only what it wrote.
package warc

import (
	"bytes"
	"cmp"
	"crypto/rand"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"io"
	"strconv"
	"time"

	"github.com/klauspost/compress/gzip"
)

const (
	// Timestamp is the layout of a time in a file's name or an index.
	Timestamp = "20060102150405"

	versionLine = "WARC/1.1\r\n"
	recordEnd   = "\r\n\r\n"
	dateLayout  = "2006-01-02T15:04:05.000000Z"

	// packVersion is in each warcinfo. It changes when an older release could not finish a pack.
	packVersion = "urlsieve-pack-version: 1\r\n"
)

// The fields that are read as well as written.
const (
	fieldType          = "WARC-Type"
	fieldID            = "WARC-Record-ID"
	fieldDate          = "WARC-Date"
	fieldURI           = "WARC-Target-URI"
	fieldPayloadDigest = "WARC-Payload-Digest"
)

// A Header is the named fields of a record, in their order.
type Header []field

type field struct{ name, value string }

func (h Header) get(name string) string {
	for _, f := range h {
		if f.name == name {
			return f.value
		}
	}
	return ""
}

// IsResponse reports whether the record holds a response with its payload.
func (h Header) IsResponse() bool { return h.get(fieldType) == "response" }

// IsRevisit reports whether the record holds a response whose payload is in an earlier one.
func (h Header) IsRevisit() bool { return h.get(fieldType) == "revisit" }

// A Record is a header and a block, which is a head and perhaps a payload.
type Record struct {
	Header
	head    []byte // of an HTTP message, or all of a warcinfo's block
	payload io.WriterTo
}

// Info returns the record that begins a file.
func Info(filename string, now time.Time) *Record {
	r := &Record{
		Header: Header{
			{fieldType, "warcinfo"}, {fieldID, newID()}, {fieldDate, now.UTC().Format(dateLayout)}, {"WARC-Filename", filename},
		},
		head: []byte("software: urlsieve\r\nformat: WARC File Format 1.1\r\n" +
			"conformsTo: https://iipc.github.io/warc-specifications/specifications/warc-format/warc-1.1/\r\n" + packVersion),
	}
	_ = r.describeBlock("application/warc-fields") // only a payload can fail
	return r
}

// IsOwnInfo reports whether r begins a file in the form that this package writes.
func (r *Record) IsOwnInfo() bool {
	return r.get(fieldType) == "warcinfo" && bytes.Contains(r.head, []byte(packVersion))
}

// describeBlock completes the header.
func (r *Record) describeBlock(contentType string) error {
	sum, size, err := digest(r.writeBlock)
	if r.Header = append(r.Header, field{"WARC-Block-Digest", sum}); size > 0 {
		r.Header = append(r.Header, field{"Content-Type", contentType})
	}
	r.Header = append(r.Header, field{"Content-Length", strconv.FormatInt(size, 10)})
	return err
}

func (r *Record) writeBlock(w io.Writer) (int64, error) {
	n, err := w.Write(r.head)
	if err != nil || r.payload == nil {
		return int64(n), err
	}
	more, err := r.payload.WriteTo(w)
	return int64(n) + more, err
}

func digest(write func(io.Writer) (int64, error)) (sum string, size int64, err error) {
	hash := sha256.New()
	size, err = write(hash)
	return labelled(hash.Sum(nil)), size, err
}

func labelled(sum []byte) string { return "sha256:" + hex.EncodeToString(sum) }

// newID returns a random UUID, of version 4.
func newID() string {
	var id [16]byte
	rand.Read(id[:])
	id[6], id[8] = id[6]&0x0f|0x40, id[8]&0x3f|0x80
	return fmt.Sprintf("<urn:uuid:%x-%x-%x-%x-%x>", id[:4], id[4:6], id[6:8], id[8:10], id[10:])
}

// A Writer compresses one record at a time.
type Writer struct {
	member *gzip.Writer
	header []byte
}

// NewWriter returns a writer, which takes its memory at its first use.
func NewWriter() *Writer { return &Writer{member: gzip.NewWriter(nil)} }

// Write adds r to out.
func (w *Writer) Write(out io.Writer, r *Record) error {
	w.header = append(w.header[:0], versionLine...)
	for _, f := range r.Header {
		w.header = append(append(append(append(w.header, f.name...), ": "...), f.value...), "\r\n"...)
	}
	w.header = append(w.header, "\r\n"...)
	w.member.Reset(out)
	_, _ = w.member.Write(w.header) // an error of out sticks until Close
	_, err := r.writeBlock(w.member)
	_, _ = io.WriteString(w.member, recordEnd)
	return cmp.Or(err, w.member.Close())
}
