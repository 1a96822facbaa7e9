package wire

import (
	"bytes"
	"cmp"
	"errors"
	"io"
	"os"

	"github.com/andybalholm/brotli"
	"github.com/klauspost/compress/zstd"

	"github.com/urlsieve/urlsieve/fetch/internal/fault"
	"github.com/urlsieve/urlsieve/internal/sys/tempfile"
)

// maxWindow is the most that brotli can ask for, and twice what RFC 9659 lets zstd use in HTTP.
const maxWindow = 16 << 20

// A window is the one decoder of brotli or zstd that a client has: one for each worker would take
// too much memory.
type window struct {
	brotli *brotli.Reader
	zstd   *zstd.Decoder
}

func (w *window) open(coding string, in io.Reader) (io.Reader, error) {
	if coding == "br" {
		if w.zstd = nil; w.brotli == nil {
			w.brotli = new(brotli.Reader)
		}
		return w.brotli, w.brotli.Reset(in)
	}
	if w.brotli = nil; w.zstd == nil {
		// With these options it starts no goroutine, and so needs no closing.
		w.zstd, _ = zstd.NewReader(nil, zstd.WithDecoderConcurrency(1), zstd.WithDecoderLowmem(true),
			zstd.WithDecoderMaxWindow(maxWindow), zstd.WithDecodeBuffersBelow(0))
	}
	return w.zstd, w.zstd.Reset(in)
}

// A windowed undoes brotli or zstd. It takes in the whole body before it waits for the client's
// window, so that a slow server never keeps that from the others.
type windowed struct {
	hop    *Hop
	in     io.Reader
	coding string

	file   *os.File // holds the coded body, unless it is small
	window *window
	out    io.Reader
	err    error
}

func (s *windowed) Read(p []byte) (n int, err error) {
	if s.out == nil && s.err == nil {
		s.out, s.err = s.open()
	}
	if s.err = cmp.Or(s.err, s.hop.raw.call.run.Err()); s.err != nil {
		return 0, s.err
	}
	n, s.err = s.out.Read(p)
	switch {
	case errors.Is(s.err, zstd.ErrWindowSizeExceeded), errors.Is(s.err, zstd.ErrDecoderSizeExceeded):
		s.hop.decoding.refusal = fault.New(fault.Encoding, fault.RetryNextRun, "zstd with a window of more than %d MiB", maxWindow>>20)
	case s.err != nil:
		s.hop.decoding.release()
	}
	return n, s.err
}

func (s *windowed) open() (io.Reader, error) {
	call, d := s.hop.raw.call, &s.hop.decoding
	coded, err := s.spool(&boundedReader{hop: s.hop, in: s.in})
	d.release() // an earlier coding is done
	if d.held = s; err != nil {
		return nil, err
	}
	select {
	case s.window = <-call.client.window:
		return s.window.open(s.coding, coded)
	case <-call.run.Done():
		return nil, call.run.Err()
	}
}

// spool returns all of in, or io.EOF if it is empty.
func (s *windowed) spool(in io.Reader) (io.Reader, error) {
	const inMemory = 32 << 10
	start, err := io.ReadAll(io.LimitReader(in, inMemory))
	switch {
	case err != nil || len(start) == 0:
		return nil, cmp.Or(err, io.EOF)
	case len(start) < inMemory:
		return bytes.NewReader(start), nil
	}
	d := &s.hop.decoding
	if s.file, d.diskErr = tempfile.New(s.hop.raw.call.client.cfg.TempDir); d.diskErr != nil {
		return nil, d.diskErr
	}
	var size int64
	for piece := start; ; {
		if _, d.diskErr = s.file.Write(piece); d.diskErr != nil {
			return nil, d.diskErr
		}
		size += int64(len(piece))
		if errors.Is(err, io.EOF) {
			return io.NewSectionReader(s.file, 0, size), nil
		}
		if err != nil {
			return nil, err
		}
		var n int
		n, err = in.Read(start)
		piece = start[:n]
	}
}

// release gives back the window and the file of the stage that holds them, and ends that stage.
func (d *decoding) release() {
	s := d.held
	if s == nil {
		return
	}
	d.held, s.err = nil, cmp.Or(s.err, io.EOF)
	if s.file != nil {
		s.file.Close()
	}
	if s.window != nil {
		s.hop.raw.call.client.window <- s.window
	}
}
