package pipeline

import (
	"encoding/binary"
	"fmt"
	"io"
	"os"

	"github.com/urlsieve/urlsieve/internal/hint"
	"github.com/urlsieve/urlsieve/internal/rows"
	"github.com/urlsieve/urlsieve/internal/sys/tempfile"
)

// A spool keeps on disk, in order, the batches of an input that cannot be read again.
//
// A batch is its size in 4 bytes, its file's place in files, its first line, and its rows. A row is its fault,
// line, raw bytes and URL; what no sink will ask for is left empty. Numbers are varints, and each
// text follows its length.
type spool struct {
	file   *os.File
	buffer []byte
	files  []*rows.File // of the batches, each once
}

const sizeBytes = 4

func newSpool(dir string) (*spool, error) {
	file, err := tempfile.New(dir)
	if err != nil {
		return nil, spoolError(err)
	}
	return &spool{file: file}, nil
}

func spoolError(err error) error {
	if err == nil {
		return nil
	}
	return hint.With(fmt.Errorf("cannot hold rows on disk: %w", err), "point --temp-dir at a folder with room for the input")
}

func (s *spool) close() { _ = s.file.Close() }

func appendText(dst, text []byte) []byte {
	return append(binary.AppendUvarint(dst, uint64(len(text))), text...)
}

func (s *spool) write(b *Batch, skipKeys, skipRepeats bool) error {
	if len(s.files) == 0 || s.files[len(s.files)-1] != b.File {
		s.files = append(s.files, b.File)
	}
	out := binary.AppendUvarint(append(s.buffer[:0], make([]byte, sizeBytes)...), uint64(len(s.files)-1))
	out = binary.AppendUvarint(out, uint64(b.firstLine))
	for i, status := range b.Status {
		var raw, url []byte
		if status == held || isWanted(status, skipRepeats) {
			if raw = b.Raw(i); !skipKeys || status == Invalid {
				url = b.URL(i)
			}
		}
		out = binary.AppendUvarint(append(out, byte(b.Fault(i))), uint64(b.Table.Line(i)))
		out = appendText(appendText(out, raw), url)
	}
	binary.LittleEndian.PutUint32(out, uint32(len(out)-sizeBytes))
	s.buffer = out
	_, err := s.file.Write(out)
	return spoolError(err)
}

func (s *spool) rewind() error {
	_, err := s.file.Seek(0, io.SeekStart)
	return spoolError(err)
}

// A decoder is the unread part of a spooled batch.
type decoder []byte

func (d *decoder) number() int {
	value, size := binary.Uvarint(*d)
	*d = (*d)[size:]
	return int(value)
}

func (d *decoder) text() []byte {
	size := d.number()
	text := (*d)[:size]
	*d = (*d)[size:]
	return text
}

// read gives b the place and the Table of the next batch.
func (s *spool) read(b *Batch) error {
	var header [sizeBytes]byte
	if _, err := io.ReadFull(s.file, header[:]); err != nil {
		return spoolError(err)
	}
	s.buffer = resized(s.buffer, int(binary.LittleEndian.Uint32(header[:])))
	if _, err := io.ReadFull(s.file, s.buffer); err != nil {
		return spoolError(err)
	}
	in := decoder(s.buffer)
	b.Reset()
	b.File, b.firstLine = s.files[in.number()], int64(in.number())
	for len(in) > 0 {
		fault, line := rows.Fault(in.number()), in.number()
		b.Append(in.text(), in.text(), line, fault)
	}
	return nil
}
