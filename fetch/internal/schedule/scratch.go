package schedule

import (
	"os"

	"github.com/urlsieve/urlsieve/internal/sys/tempfile"
)

// A scratch is a temporary file that is made when it is first written.
type scratch struct {
	dir  string
	file *os.File
}

func (s *scratch) writeAt(data []byte, offset int64) (err error) {
	if s.file == nil {
		if s.file, err = tempfile.New(s.dir); err != nil {
			return err
		}
	}
	_, err = s.file.WriteAt(data, offset)
	return err
}

func (s *scratch) readAt(data []byte, offset int64) error {
	_, err := s.file.ReadAt(data, offset)
	return err
}

func (s *scratch) close() {
	if s.file != nil {
		s.file.Close()
	}
}
