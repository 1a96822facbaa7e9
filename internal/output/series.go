package output

import (
	"sync"

	"github.com/urlsieve/urlsieve/internal/format"
	"github.com/urlsieve/urlsieve/internal/pipeline"
)

// An Opener begins an output, and returns its sink.
type Opener func(format.Output) pipeline.Sink

// A series writes the files of a tree one after the other, and finishes each beside the next.
type series struct {
	tree    *Tree
	inTurn  bool // there is no memory for two at once
	current *piece

	finishing sync.WaitGroup
	err       error // belongs to the background while that is busy
}

// begin follows end.
func (s *series) begin(name string, cores int, open Opener) error {
	file, err := s.tree.create(name, cores)
	if err == nil {
		s.current = &piece{Sink: open(file), file: file}
	}
	return err
}

// end returns the error of the file before, or if inTurn that of this one.
func (s *series) end() error {
	if s.finishing.Wait(); s.err != nil || s.current == nil {
		return s.err
	}
	last := s.current
	if s.current = nil; s.inTurn {
		return last.finish()
	}
	s.finishing.Go(func() { s.err = last.finish() })
	return nil
}

// Finish ends the files so far. More may follow.
func (s *series) Finish() error {
	if err := s.end(); err != nil {
		return err
	}
	s.finishing.Wait()
	return s.err
}

// Close gives up the file that is open.
func (s *series) Close() {
	if s.finishing.Wait(); s.current != nil {
		_ = s.current.close()
	}
}
