package store

import (
	"io"
	"os"
	"sync"
	"sync/atomic"

	"github.com/urlsieve/urlsieve/fetch/internal/media"
)

const (
	blockSize   = 16 << 10
	spoolMemory = 8 << 20 // for all spools together
	maxInMemory = 2 << 20 // for one
)

type block = [blockSize]byte

// A spoolRoom is the memory and the folder that a sink's spools share.
type spoolRoom struct {
	folder *folder
	taken  atomic.Int64 // blocks
	free   sync.Pool
}

// take returns nil if the memory is used up.
func (r *spoolRoom) take() *block {
	if r.taken.Add(1) > spoolMemory/blockSize {
		r.taken.Add(-1)
		return nil
	}
	if b, ok := r.free.Get().(*block); ok {
		return b
	}
	return new(block)
}

// A spool holds bytes until they are whole: in memory while they are few and there is room, and
// from then on in a temporary file. It must be released.
type spool struct {
	room   *spoolRoom
	blocks []*block
	file   *os.File
	size   int64
}

func (s *spool) Write(p []byte) (written int, err error) {
	for len(p) > 0 && err == nil {
		var n int
		switch {
		case s.file != nil:
			n, err = s.file.Write(p)
		case s.size < int64(len(s.blocks))*blockSize:
			n = copy(s.blocks[len(s.blocks)-1][s.size%blockSize:], p)
		default:
			err = s.grow()
		}
		p, written, s.size = p[n:], written+n, s.size+int64(n)
	}
	return written, err
}

// grow adds a block, or else moves the spool to a file.
func (s *spool) grow() error {
	if s.size < maxInMemory {
		if b := s.room.take(); b != nil {
			s.blocks = append(s.blocks, b)
			return nil
		}
	}
	file, err := createNew(s.room.folder.newTemp())
	if err != nil {
		return err
	}
	_, err = s.WriteTo(file)
	s.release()
	s.file = file
	return err
}

// WriteTo copies all that the spool holds, and may be called again.
func (s *spool) WriteTo(w io.Writer) (written int64, err error) {
	if s.file != nil {
		return io.Copy(w, io.NewSectionReader(s.file, 0, s.size))
	}
	for _, b := range s.blocks {
		n, err := w.Write(b[:min(blockSize, s.size-written)])
		if written += int64(n); err != nil {
			return written, err
		}
	}
	return written, nil
}

// start returns the bytes that tell the type.
func (s *spool) start() []byte {
	switch {
	case s.file != nil:
		return startOf(s.file)
	case s.size == 0:
		return nil
	}
	return s.blocks[0][:min(s.size, media.SniffSize)]
}

func (s *spool) release() {
	for _, b := range s.blocks {
		s.room.free.Put(b)
	}
	s.room.taken.Add(-int64(len(s.blocks)))
	if s.file != nil {
		discard(s.file)
	}
	s.blocks, s.file = nil, nil
}
