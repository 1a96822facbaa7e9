package source

import (
	"io"
	"runtime"

	"github.com/klauspost/compress/zstd"
)

const zstdBlockMemory = 3 << 20

// zstdBlocks returns how many blocks are decoded at once, each at another stage. Only a run that has
// room for a large window has room for several.
func zstdBlocks(maxWindow int) int {
	const roomyWindow, stages = 16 << 20, 4
	if maxWindow < roomyWindow || runtime.GOMAXPROCS(0) == 1 {
		return 1
	}
	return stages
}

func (d *decompressors) openZstd(a *archive, closed <-chan struct{}) (err error) {
	if d.zstd == nil {
		d.zstd, err = zstd.NewReader(nil, zstd.WithDecoderConcurrency(zstdBlocks(d.maxWindow)),
			zstd.WithDecoderMaxWindow(uint64(d.maxWindow)), zstd.WithDecoderMaxMemory(uint64(d.maxWindow)))
		if err != nil {
			return err
		}
	}
	decoder := d.zstd
	a.content, err = decoder, decoder.Reset(d.stored)
	if err != nil {
		return err
	}
	// The decoder's goroutines end with their stream. If that is left unfinished, they would hold the window for good.
	go func() {
		<-closed
		a.reading.Lock()
		defer a.reading.Unlock()
		if a.err == nil {
			a.err = io.ErrClosedPipe
			decoder.Close()
		}
	}()
	return nil
}
