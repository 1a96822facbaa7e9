package disk

import (
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"math"
	"time"

	"github.com/urlsieve/urlsieve/dedup"
)

// The stored format. docs/reference/formats.md describes it, and a released version never changes.

const (
	lockName     = "urlsieve.lock"
	snapshotName = "snapshot"
	journalName  = "journal"
	stagedEnding = ".tmp"

	magic      = "urlsieve"
	version    = 1
	prefixSize = len(magic) + 4

	frameHeadSize = 8 // checksum, then length
	maxPayload    = 64 << 10
	maxFrame      = frameHeadSize + maxPayload

	headerSize = 46 // without the label

	entryFixedSize  = 22 // print and time; the uses follow
	entriesPerFrame = 2560
)

var le = binary.LittleEndian

// Info is what a state says of itself.
type Info struct {
	// Version is that of the stored format, or 0 if nothing is stored yet.
	Version int
	// Seed is the seed that the state's fingerprints are made with.
	Seed dedup.Seed
	// Keys is the number of keys stored, counting those settled since the last commit.
	Keys int64
	// Evicted is the number of keys that all runs so far forgot for lack of room.
	Evicted int64
	// Saved is the time of the last commit.
	Saved time.Time

	// Capacity, Policy, Exact and Label are the options of the last Set to write to the state.
	Capacity int
	Policy   dedup.Policy
	Exact    bool
	Label    []byte
}

// A header opens a snapshot. Its Keys leave out the journal.
type header struct {
	Info
	id uint64 // random; a journal belongs to the snapshot whose id it carries
}

// encode returns all that comes before the entries of a snapshot.
func (h header) encode() []byte {
	frame := newFrame(nil)
	for _, field := range []uint64{h.id, uint64(h.Seed), uint64(h.Keys), uint64(h.Evicted), uint64(h.Saved.UnixMilli())} {
		frame = le.AppendUint64(frame, field)
	}
	frame = append(le.AppendUint32(frame, uint32(h.Capacity)), byte(h.Policy), 0)
	if h.Exact {
		frame[len(frame)-1] = 1
	}
	return append(le.AppendUint32([]byte(magic), version), sealFrame(append(frame, h.Label...))...)
}

func readHeader(r *frameReader) (header, error) {
	var prefix [prefixSize]byte
	n, err := io.ReadFull(r.source, prefix[:])
	if n = min(n, len(magic)); string(prefix[:n]) != magic[:n] {
		return header{}, errForeign
	}
	if err != nil {
		return header{}, cutOff(err)
	}
	if v := le.Uint32(prefix[len(magic):]); v > version {
		return header{}, fmt.Errorf("%w: its format is version %d, and this release reads version %d", ErrNewer, v, version)
	} else if v != version {
		return header{}, errMalformed
	}
	payload, err := r.next()
	if err != nil {
		return header{}, cutOff(err)
	}
	if len(payload) < headerSize {
		return header{}, errMalformed
	}
	h := header{id: le.Uint64(payload), Info: Info{
		Version:  version,
		Seed:     dedup.Seed(le.Uint64(payload[8:])),
		Keys:     int64(le.Uint64(payload[16:])),
		Evicted:  int64(le.Uint64(payload[24:])),
		Saved:    time.UnixMilli(int64(le.Uint64(payload[32:]))),
		Capacity: int(le.Uint32(payload[40:])),
		Policy:   dedup.Policy(payload[44]),
		Exact:    payload[45] == 1,
		Label:    append([]byte(nil), payload[headerSize:]...),
	}}
	if h.Keys < 0 || h.Evicted < 0 || h.Capacity < 1 || h.Policy > dedup.FIFO || payload[45] > 1 {
		return header{}, errMalformed
	}
	return h, nil
}

func appendEntry(dst []byte, e dedup.Entry) []byte {
	dst = le.AppendUint64(le.AppendUint64(dst, e.Print.Hi), e.Print.Lo)
	dst = le.AppendUint16(le.AppendUint32(dst, uint32(e.Time)), uint16(e.Time>>32))
	return binary.AppendUvarint(dst, uint64(e.Uses))
}

// decodeEntries appends to dst the entries that fill payload.
func decodeEntries(dst []dedup.Entry, payload []byte) ([]dedup.Entry, error) {
	for len(payload) > 0 {
		uses, n := binary.Uvarint(payload[min(entryFixedSize, len(payload)):])
		if n <= 0 || uses > math.MaxUint16 {
			return nil, errMalformed
		}
		dst = append(dst, dedup.Entry{
			Print: dedup.Fingerprint{Hi: le.Uint64(payload), Lo: le.Uint64(payload[8:])},
			Time:  int64(le.Uint32(payload[16:])) | int64(le.Uint16(payload[20:]))<<32,
			Uses:  uint16(uses),
		})
		payload = payload[entryFixedSize+n:]
	}
	return dst, nil
}

// A flaw is what is wrong with the bytes of a file.
type flaw string

func (f flaw) Error() string { return string(f) }

const (
	errForeign   flaw = "is some other kind of file"
	errCutOff    flaw = "is cut off"
	errChecksum  flaw = "fails its checksum"
	errMalformed flaw = "is malformed"
)

func cutOff(err error) error {
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return errCutOff
	}
	return err
}

func checksum(data []byte) uint32 { return crc32.Checksum(data, crc32.MakeTable(crc32.Castagnoli)) }

// newFrame starts a frame in buffer. The caller appends the payload and calls sealFrame.
func newFrame(buffer []byte) []byte { return append(buffer[:0], make([]byte, frameHeadSize)...) }

func sealFrame(frame []byte) []byte {
	le.PutUint32(frame[4:], uint32(len(frame)-frameHeadSize))
	le.PutUint32(frame, checksum(frame[4:]))
	return frame
}

// startsWithFrame reports whether data begins with a whole, sound frame.
func startsWithFrame(data []byte) bool {
	if len(data) <= frameHeadSize {
		return false
	}
	size := int64(le.Uint32(data[4:]))
	return size > 0 && size <= int64(len(data)-frameHeadSize) && le.Uint32(data) == checksum(data[4:frameHeadSize+size])
}

type frameReader struct {
	source io.Reader
	buffer []byte
}

// next returns the payload of the next frame, valid until the next call, or io.EOF.
func (r *frameReader) next() ([]byte, error) {
	var head [frameHeadSize]byte
	if n, err := io.ReadFull(r.source, head[:]); n == 0 {
		return nil, err
	} else if err != nil {
		return nil, cutOff(err)
	}
	size := le.Uint32(head[4:])
	if size > maxPayload {
		return nil, errChecksum
	}
	r.buffer = append(append(r.buffer[:0], head[:]...), make([]byte, size)...)
	if _, err := io.ReadFull(r.source, r.buffer[frameHeadSize:]); err != nil {
		return nil, cutOff(err)
	}
	if !startsWithFrame(r.buffer) {
		return nil, errChecksum
	}
	return r.buffer[frameHeadSize:], nil
}
