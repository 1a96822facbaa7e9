package source

import (
	"bufio"
	"bytes"
	"cmp"
	"errors"
	"io"
	"math"
	"os"
	"slices"
)

const (
	directoryEndSize   = 22
	directoryEntrySize = 46
	zip64EndSize       = 56
	zip64LocatorSize   = 20
)

// A directory says which members a zip has. A program that updates one in place leaves the old copies
// where they are, and only takes them off this list.
type directory struct {
	start  int64   // of the zip in its file, where others may come before it
	places []int64 // in the file, in order: of the members that are still to come, and of the directory
}

// directoryOf returns an empty one for a pipe. The zip began so many bytes before the position of raw,
// and has at most limit.
func directoryOf(raw io.Reader, read int, limit int64) directory {
	file, ok := raw.(interface {
		io.Seeker
		io.ReaderAt
	})
	if !ok {
		return directory{}
	}
	here, err := file.Seek(0, io.SeekCurrent)
	end, endErr := file.Seek(0, io.SeekEnd)
	if _, backErr := file.Seek(here, io.SeekStart); cmp.Or(err, endErr, backErr) != nil {
		return directory{}
	}
	start := here - int64(read)
	return readDirectory(io.NewSectionReader(file, start, min(end-start, limit)), nil)
}

// HasMember reports whether a regular file is a zip whose directory has such a name.
func HasMember(path string, isSuch func(name string) bool) (found bool) {
	if !isZip(Peek(path)) {
		return false
	}
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer file.Close()
	if info, err := file.Stat(); err == nil {
		readDirectory(io.NewSectionReader(file, 0, info.Size()), func(name []byte) { found = found || isSuch(string(name)) })
	}
	return found
}

// readDirectory returns an empty one if the file does not end with a sound directory. The walk through
// the zip then finds out what is wrong. visit may be nil.
func readDirectory(file *io.SectionReader, visit func(name []byte)) directory {
	place, size, stated, found := locateDirectory(file)
	if !found {
		return directory{}
	}
	d := directory{start: place - stated, places: []int64{place}}
	entries := bufio.NewReader(io.NewSectionReader(file, place, size))
	for entry := make([]byte, directoryEntrySize); len(d.places) <= maxMembers+1; {
		entry = entry[:directoryEntrySize]
		if _, err := io.ReadFull(entries, entry); errors.Is(err, io.EOF) {
			slices.Sort(d.places)
			return d
		} else if err != nil || !hasAt(entry, 0, directoryEntry) {
			break
		}
		rest := int(le.Uint16(entry[28:])) + int(le.Uint16(entry[30:])) + int(le.Uint16(entry[32:]))
		entry = slices.Grow(entry, rest)[:directoryEntrySize+rest]
		if _, err := io.ReadFull(entries, entry[directoryEntrySize:]); err != nil || placeOf(entry) >= uint64(stated) {
			break
		}
		if d.places = append(d.places, d.start+int64(placeOf(entry))); visit != nil {
			visit(entry[directoryEntrySize:][:le.Uint16(entry[28:])])
		}
	}
	return directory{}
}

// locateDirectory returns where the directory is in the file, and where the zip states that it is.
func locateDirectory(file *io.SectionReader) (place, size, stated int64, found bool) {
	const longestComment, zip64Records = math.MaxUint16, zip64EndSize + zip64LocatorSize
	tail := make([]byte, min(file.Size(), zip64Records+directoryEndSize+longestComment))
	tailPlace := file.Size() - int64(len(tail))
	if n, _ := file.ReadAt(tail, tailPlace); n < len(tail) || n < directoryEndSize {
		return 0, 0, 0, false
	}
	at := bytes.LastIndex(tail[:len(tail)-directoryEndSize+signatureSize], []byte(directoryEnd))
	if at < 0 {
		return 0, 0, 0, false
	}
	size, stated = int64(le.Uint32(tail[at+12:])), int64(le.Uint32(tail[at+16:]))
	if at >= zip64Records && hasAt(tail, at-zip64Records, zip64End) && hasAt(tail, at-zip64LocatorSize, zip64Locator) {
		at -= zip64Records
		size, stated = int64(le.Uint64(tail[at+40:])), int64(le.Uint64(tail[at+48:]))
	}
	place = tailPlace + int64(at) - size
	// An empty directory is no reason to pass over a whole file.
	return place, size, stated, size > 0 && 0 <= stated && stated <= place
}

// placeOf returns that of the member in a whole entry of the directory.
func placeOf(entry []byte) uint64 {
	place := uint64(le.Uint32(entry[42:]))
	if place < math.MaxUint32 {
		return place
	}
	field := zip64Field(entry[directoryEntrySize+int(le.Uint16(entry[28:])):])
	for _, sizeAt := range [...]int{24, 20} {
		if le.Uint32(entry[sizeAt:]) == math.MaxUint32 {
			field = field[min(8, len(field)):]
		}
	}
	if len(field) < 8 {
		return place
	}
	return le.Uint64(field)
}

// skipUnlisted goes to the next place that the directory names, if that is known.
func (z *zipReader) skipUnlisted() error {
	here := z.passed.Load() - int64(z.stored.Buffered())
	if len(z.listed.places) == 0 || here < z.listed.start {
		return nil
	}
	gap := z.listed.places[0] - here
	if z.listed.places = z.listed.places[1:]; gap < 0 {
		return errors.New("its members overlap")
	}
	_, err := io.CopyN(io.Discard, z.stored, gap)
	return err
}
