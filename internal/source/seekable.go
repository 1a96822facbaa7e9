package source

import (
	"fmt"
	"io"
	"os"

	"github.com/urlsieve/urlsieve/internal/hint"
	"github.com/urlsieve/urlsieve/internal/sys/tempfile"
)

// Seekable returns the content of an input that has not been read from, as a file. A pipe or an archive
// is first copied to a temporary one. The caller closes the file, which outlives the Input, or calls Unclaim.
func (s *Input) Seekable() (_ *os.File, err error) {
	if s.seekable == nil {
		s.seekable, err = s.makeSeekable()
	}
	s.unclaimed = false
	return s.seekable, err
}

func (s *Input) makeSeekable() (*os.File, error) {
	if file := s.stored; file != nil {
		s.inPlace = true
		return file, nil
	}
	file, err := tempfile.New(s.tempDir)
	if err != nil {
		return nil, spoolError(err)
	}
	if _, err := io.Copy(spoolWriter{file}, s.Reader); err != nil {
		_ = file.Close()
		return nil, err
	}
	if s.unpackers != nil {
		s.unpackers.dropLarge() // the file's reader may need the room
	}
	return file, nil
}

// Unclaim leaves the file from Seekable to be closed with the Input.
func (s *Input) Unclaim() { s.unclaimed = true }

// Advance counts n more bytes of the file from Seekable as read, unless copying it counted them.
func (s *Input) Advance(n int64) {
	if s.inPlace {
		s.done.Add(n)
	}
}

// A spoolWriter tells a full disk from input that cannot be read.
type spoolWriter struct{ file *os.File }

func (w spoolWriter) Write(p []byte) (int, error) {
	n, err := w.file.Write(p)
	if err != nil {
		err = spoolError(err)
	}
	return n, err
}

func spoolError(err error) error {
	return hint.With(fmt.Errorf("cannot hold it on disk: %s", err.Error()), "point --temp-dir at a folder with room for the input")
}
