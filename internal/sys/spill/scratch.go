// Package spill keeps sequences of records in temporary files, and splits them by hash into parts that
// fit in memory. All I/O is in whole blocks. Nothing here is safe for concurrent use.
package spill

import (
	"errors"
	"fmt"
	"io/fs"
	"os"

	"github.com/urlsieve/urlsieve/internal/sys/tempfile"
)

// ErrScratch is wrapped by every error from a temporary file.
var ErrScratch = errors.New("cannot keep temporary files")

// MaxBlock is the size of a block that is worth no more memory.
const MaxBlock = 64 << 10

// A Scratch is one temporary file that holds any number of Records, so that splitting one 256 ways
// takes one file descriptor. Each is a chain of blocks, each of which begins with the offset of
// the next; the records follow as they lie in memory.
type Scratch struct {
	file      *os.File
	dir       string
	blockSize int
	end       int64
	err       error
	spare     [][]byte
}

// NewScratch returns an empty scratch in dir, which is gone once it is closed.
func NewScratch(dir string, blockSize int) (*Scratch, error) {
	s := &Scratch{dir: tempfile.Folder(dir), blockSize: blockSize}
	var err error
	if s.file, err = tempfile.New(dir); err != nil {
		s.fail(err)
		return nil, s.err
	}
	return s, nil
}

// Close ends all Records of the scratch.
func (s *Scratch) Close() { _ = s.file.Close() }

// Dir returns the folder that the scratch lies in.
func (s *Scratch) Dir() string { return s.dir }

// Err returns the first failure to write or read records. What is read after it means nothing.
func (s *Scratch) Err() error { return s.err }

func (s *Scratch) fail(err error) {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	}
	if s.err == nil {
		s.err = fmt.Errorf("%w in %s: %w", ErrScratch, s.dir, err)
	}
}

func (s *Scratch) reserveBlock() int64 {
	s.end += int64(s.blockSize)
	return s.end - int64(s.blockSize)
}

// borrow returns a buffer for one block.
func (s *Scratch) borrow() []byte {
	if n := len(s.spare); n > 0 {
		block := s.spare[n-1]
		s.spare = s.spare[:n-1]
		return block
	}
	return make([]byte, s.blockSize)
}

func (s *Scratch) giveBack(block []byte) { s.spare = append(s.spare, block) }
