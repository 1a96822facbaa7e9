package store

import (
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"hash/fnv"
	"io"
	"path/filepath"

	"github.com/urlsieve/urlsieve/internal/sys/durable"
)

// A Stamp tells one state of a file from every other, without a read: it is a hash of what the system
// notes at each write. The zero value is that of no file.
type Stamp = int64

func stampOf(facts ...int64) Stamp {
	hash := fnv.New64a()
	_ = binary.Write(hash, binary.LittleEndian, facts) // a hash takes all
	return int64(hash.Sum64()) | 1
}

// Has takes a copy in any layout, by one rule: its file has the stamp that it had when the body was
// last known to be right, or else the body is read and has its hash.
func (f *folder) Has(c Copy) (Stamp, bool) {
	if !filepath.IsLocal(c.Path) {
		return 0, false
	}
	stamp := stampFile(f.path(c.Path)) // before the read, so that a write meanwhile shows; 0 for a pack that is open
	if stamp != 0 && stamp == c.Stamp {
		return stamp, true
	}
	if format := formatOf(c.Path); format != nil {
		entry, done := f.openEntry(c.Place)
		defer done()
		return stamp, format.holds(entry, c)
	}
	if stamp == 0 {
		return 0, false
	}
	file, err := durable.Open(f.path(c.Path))
	if err != nil {
		return 0, false
	}
	defer file.Close()
	return stamp, c.is(file)
}

// is reports whether content has the bytes of c, and no more.
func (c Copy) is(content io.Reader) bool {
	hash := sha256.New()
	size, _ := io.Copy(hash, io.LimitReader(content, c.Size+1)) // what follows a gzip's end is no fault
	return size == c.Size && bytes.Equal(hash.Sum(nil), c.SHA256[:])
}
