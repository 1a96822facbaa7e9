package column

import (
	"bytes"
	"encoding/binary"
	"io"
	"slices"
	"sync"

	"github.com/andybalholm/brotli"
	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/s2"
	"github.com/klauspost/compress/zstd"
	"github.com/parquet-go/parquet-go/format"
	"github.com/pierrec/lz4/v4"
)

// CheckCodec returns an error unless pages of this codec can be read.
func CheckCodec(codec format.CompressionCodec) error {
	switch {
	case codec == format.LZO:
		return Unsupported("LZO compression")
	case codec < format.Uncompressed || codec > format.Lz4Raw:
		return Unsupported("compression codec number %d", codec)
	}
	return nil
}

// A decompressor keeps the state of each codec that it has met.
type decompressor struct {
	gzip   gzip.Reader
	brotli *brotli.Reader
}

// zstdDecoders outlive a file, since one takes longer to make than a small file takes to read.
var zstdDecoders = sync.Pool{New: func() any {
	decoder, _ := zstd.NewReader(nil, zstd.WithDecoderConcurrency(1), zstd.WithDecodeAllCapLimit(true)) // the options are constant
	return decoder
}}

// decompress reports whether src holds exactly the bytes to fill dst.
func (d *decompressor) decompress(codec format.CompressionCodec, dst, src []byte) bool {
	switch codec {
	case format.Snappy:
		if size, err := s2.DecodedLen(src); err != nil || size != len(dst) {
			return false
		}
		_, err := s2.Decode(dst, src)
		return err == nil
	case format.Zstd:
		decoder := zstdDecoders.Get().(*zstd.Decoder)
		defer zstdDecoders.Put(decoder)
		out, err := decoder.DecodeAll(src, dst[:0])
		return err == nil && len(out) == len(dst)
	case format.Gzip:
		return d.gzip.Reset(bytes.NewReader(src)) == nil && fills(&d.gzip, dst)
	case format.Brotli:
		if d.brotli == nil {
			d.brotli = brotli.NewReader(nil)
		}
		return d.brotli.Reset(bytes.NewReader(src)) == nil && fills(d.brotli, dst)
	case format.Lz4: // writers have meant three things by it
		return fillsFromHadoopLZ4(dst, src) || fillsFromLZ4(dst, src) || fills(lz4.NewReader(bytes.NewReader(src)), dst)
	}
	return fillsFromLZ4(dst, src)
}

// fills reads on to the end of r, where its checksum is.
func fills(r io.Reader, dst []byte) bool {
	if _, err := io.ReadFull(r, dst); err != nil {
		return false
	}
	_, err := io.ReadFull(r, make([]byte, 1))
	return err == io.EOF
}

func fillsFromLZ4(dst, src []byte) bool {
	size, err := lz4.UncompressBlock(src, dst)
	return err == nil && size == len(dst)
}

// fillsFromHadoopLZ4 reads frames. A frame is its size and then blocks, each after its stored size.
func fillsFromHadoopLZ4(dst, src []byte) bool {
	for frame := 0; len(src) >= 4; {
		size := int64(binary.BigEndian.Uint32(src))
		src = src[4:]
		switch {
		case frame == 0 && size <= int64(len(dst)):
			frame = int(size)
		case frame > 0 && size <= int64(len(src)):
			n, err := lz4.UncompressBlock(src[:size], dst[:frame])
			if err != nil {
				return false
			}
			dst, src, frame = dst[n:], src[size:], frame-n
		default:
			return false
		}
	}
	return len(dst) == 0 && len(src) == 0
}

// A compressor keeps the state of each codec that it has met.
type compressor struct {
	gzip   *gzip.Writer
	brotli *brotli.Writer
	zstd   *zstd.Encoder
	lz4    *lz4.Compressor
}

// compress returns src compressed, in the memory of dst if that is enough. None of these can fail,
// since the options are constant and the output is memory.
func (c *compressor) compress(codec format.CompressionCodec, dst, src []byte) []byte {
	const brotliQuality, windowBits = 4, 19
	out := bytes.NewBuffer(dst[:0])
	var stream io.WriteCloser
	switch codec {
	case format.Snappy:
		return s2.EncodeSnappy(slices.Grow(dst[:0], s2.MaxEncodedLen(len(src))), src)
	case format.Zstd:
		if c.zstd == nil {
			c.zstd, _ = zstd.NewWriter(nil, zstd.WithEncoderConcurrency(1), zstd.WithWindowSize(1<<windowBits), zstd.WithEncoderCRC(false), zstd.WithZeroFrames(true))
		}
		return c.zstd.EncodeAll(src, dst[:0])
	case format.Lz4Raw:
		if c.lz4 == nil {
			c.lz4 = &lz4.Compressor{}
		}
		dst = slices.Grow(dst[:0], lz4.CompressBlockBound(len(src)))
		size, _ := c.lz4.CompressBlock(src, dst[:cap(dst)])
		return dst[:size]
	case format.Gzip:
		if c.gzip == nil {
			c.gzip = gzip.NewWriter(nil)
		}
		c.gzip.Reset(out)
		stream = c.gzip
	case format.Brotli:
		if c.brotli == nil {
			c.brotli = brotli.NewWriterOptions(nil, brotli.WriterOptions{Quality: brotliQuality, LGWin: windowBits})
		}
		c.brotli.Reset(out)
		stream = c.brotli
	default:
		return append(dst[:0], src...)
	}
	_, _ = stream.Write(src)
	_ = stream.Close()
	return out.Bytes()
}
