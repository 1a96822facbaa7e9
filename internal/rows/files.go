package rows

import (
	"errors"
	"io"
	"slices"
	"time"
)

// This file takes a Reader from one file to the next.

// ErrPassOver is what Accept returns for a file that is to give no chunk.
var ErrPassOver = errors.New("the file is passed over")

// A position is how far a Reader has come among its files.
type position struct {
	opened  int     // files, counting those that failed
	earlier *Layout // of the last file that has rows
}

// Again returns a reader that starts over from the last pause, or false unless all inputs are regular
// files. Its rows are the same if the files are, but its chunks may end elsewhere.
func (r *Reader) Again() (*Reader, bool) {
	inputs, ok := r.inputs.Again()
	if !ok {
		return nil, false
	}
	return &Reader{Accept: r.Accept, Skip: r.Skip, options: r.options, inputs: inputs, detect: r.detect, position: r.resumed}, true
}

// Follow has the Reader take its first file as if it came after the given one.
func (r *Reader) Follow(file *File) { r.position = position{file.Number, file.Layout} }

// PauseEvery makes the input end between two paths, once so much time has passed. It follows First.
func (r *Reader) PauseEvery(interval time.Duration) {
	due := time.Now().Add(interval)
	r.inputs.Pauses = func() bool { return !time.Now().Before(due) }
}

// Resume reports whether the input has ended at a pause, and then goes on.
func (r *Reader) Resume() bool {
	r.resumed = r.position
	return r.inputs.Resume()
}

// First reads as far as it must to return the first file that has rows. If none has, it returns the
// first that is not blank, or else an empty list.
func (r *Reader) First() (*File, error) {
	for r.first == nil {
		switch err := r.openNext(); {
		case errors.Is(err, io.EOF):
			r.first = &File{Layout: EmptyLayout()}
			for _, file := range slices.Backward(r.skipped) {
				if file.Layout.Format != "" {
					r.first = file
				}
			}
		case err != nil:
			return nil, err
		case r.file.Layout.Empty:
			r.skipped = append(r.skipped, r.file)
		default:
			r.first = r.file
		}
	}
	return r.first, nil
}

// EmptyLayout returns the layout of a blank file, which has no format.
func EmptyLayout() *Layout {
	layout := NewLayout(Line, "\n")
	layout.Empty = true
	return layout
}

// Survey shows each file to visit, reads no more of it than its layout takes, and closes the Reader.
func (r *Reader) Survey(visit func(*File) error) error {
	defer r.Close()
	for {
		if err := r.openNext(); errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		if err := visit(r.file); err != nil {
			return err
		}
		r.abandon()
	}
}

// openNext opens the next file that can be read, and leaves pending at its first row, or returns io.EOF.
func (r *Reader) openNext() error {
	for {
		r.closeDecoder()
		r.file, r.accepted, r.announced = nil, false, false
		input, err := r.inputs.Next()
		if errors.Is(err, io.EOF) {
			return err
		}
		if r.opened++; err == nil {
			r.input = input
			if err = r.detectFile(); err == nil {
				return nil
			}
			err = r.placeError(err)
		}
		if err := r.fail(err); err != nil {
			return err
		}
	}
}

// fail returns nil if the Reader may go on after the file that err is about.
func (r *Reader) fail(err error) error {
	if r.Skip == nil || !r.Skip(r.opened, err) {
		return err
	}
	r.abandon()
	return nil
}

func (r *Reader) abandon() {
	if r.closeDecoder(); !errors.Is(r.ended, io.EOF) {
		r.inputs.Abandon()
	}
	r.file, r.accepted = nil, false
}

// reachRows leaves the Reader in an accepted file that has more to give.
func (r *Reader) reachRows() (err error) {
	for {
		isSpent := r.announced && r.ended != nil && len(r.pending) == 0
		switch {
		case r.file != nil && isSpent && !errors.Is(r.ended, io.EOF):
			err = r.fail(r.placeError(r.ended))
		case r.file == nil || isSpent:
			err = r.openNext()
		case r.accepted:
			return nil
		default:
			if r.accepted, err = true, r.accept(r.file); errors.Is(err, ErrPassOver) {
				r.abandon()
				err = nil
			}
		}
		if err != nil {
			return err
		}
	}
}

func (r *Reader) accept(file *File) error {
	if r.Accept == nil {
		return nil
	}
	return r.Accept(file)
}

// detectByColumns gives a file the last of several columns that it has.
func (r *Reader) detectByColumns(s Sample) (Reading, error) {
	for _, column := range slices.Backward(r.options.Columns) {
		own := s
		own.Options.Column, own.Earlier = column, nil
		if reading, err := r.detect(own); !isColumnError(err) {
			return reading, err
		}
	}
	return r.detect(s) // a part with no header may follow the file before it
}

func isColumnError(err error) bool {
	_, is := errors.AsType[*ColumnError](err)
	return is
}
