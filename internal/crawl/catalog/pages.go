package catalog

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"hash/fnv"
	"io"
	"sort"
)

// bbolt has no checksum for a page, and follows what it finds there: it passes over entries that a wrong
// count hides, and goes round for ever in a page that points at itself. So the pages on the way to a key
// are read here first. These are the sizes and flags of its file format, version 2.
const (
	pageHeaderSize, elementSize, bucketHeaderSize = 16, 16, 16
	branchFlag, leafFlag                          = 1, 2
	metaSize                                      = 56 // before its checksum

	maxDepth   = 64
	cacheBytes = 64 * pageSize
)

var native = binary.NativeEndian

// pages reads the pages that one transaction began with.
type pages struct {
	file   io.ReaderAt
	size   int64  // of the pages in use
	root   uint64 // the page that lists the buckets
	cache  map[uint64]page
	cached int
}

// A page is one whose elements are known to lie within it, in the order of their keys.
type page []byte

func (p page) isLeaf() bool { return native.Uint16(p[8:]) == leafFlag }
func (p page) count() int   { return int(native.Uint16(p[10:])) }

// span returns where an element's key begins and ends, and where its value ends.
func (p page) span(i int) (start, middle, end int64) {
	at := pageHeaderSize + i*elementSize
	field := func(n int) int64 { return int64(native.Uint32(p[at+4*n:])) }
	if p.isLeaf() {
		start = int64(at) + field(1)
		return start, start + field(2), start + field(2) + field(3)
	}
	start = int64(at) + field(0)
	return start, start + field(1), start + field(1)
}

func (p page) element(i int) (key, value []byte) {
	start, middle, end := p.span(i)
	return p[start:middle], p[middle:end]
}

func (p page) key(i int) []byte {
	key, _ := p.element(i)
	return key
}

func (p page) child(i int) uint64 { return native.Uint64(p[pageHeaderSize+i*elementSize+8:]) }

// measure returns the length of a page by its elements, which p must hold, or -1 if they leave gaps.
func (p page) measure() int64 {
	length := int64(pageHeaderSize + p.count()*elementSize)
	if length > int64(len(p)) || !p.isLeaf() && (native.Uint16(p[8:]) != branchFlag || p.count() == 0) {
		return -1
	}
	for i := range p.count() {
		start, _, end := p.span(i)
		if start != length {
			return -1
		}
		length = end
	}
	return length
}

// isSound checks a whole page. In a leaf of entries, each is plain and has its checksum.
func (p page) isSound(holdsEntries bool) bool {
	for i := range p.count() {
		key, value := p.element(i)
		if i > 0 && bytes.Compare(p.key(i-1), key) >= 0 ||
			holdsEntries && p.isLeaf() && (native.Uint32(p[pageHeaderSize+i*elementSize:]) != 0 || !isIntact(key, value)) {
			return false
		}
	}
	return true
}

func damagedAt(id uint64) error { return fmt.Errorf("%w at page %d", errDamaged, id) }

func (f *pages) read(id uint64) (page, error) {
	if p, ok := f.cache[id]; ok {
		return p, nil
	}
	if id >= uint64(f.size/pageSize) {
		return nil, damagedAt(id)
	}
	p, offset := make(page, pageSize), int64(id)*pageSize
	if _, err := f.file.ReadAt(p, offset); err != nil {
		return nil, err
	}
	length, overflow := p.measure(), int64(native.Uint32(p[12:]))
	if native.Uint64(p) != id || length < 0 || offset+length > f.size || overflow > length/pageSize || length > (overflow+1)*pageSize {
		return nil, damagedAt(id)
	}
	if length > pageSize {
		p = make(page, length)
		if _, err := f.file.ReadAt(p, offset); err != nil {
			return nil, err
		}
	}
	if !p.isSound(id != f.root) {
		return nil, damagedAt(id)
	}
	if f.cached += len(p); f.cache == nil || f.cached > cacheBytes {
		f.cache, f.cached = map[uint64]page{}, len(p)
	}
	f.cache[id] = p
	return p, nil
}

// bucket returns the top page of a bucket of entries, or nil if there is no such bucket.
func (f *pages) bucket(name string) (page, error) {
	list, err := f.read(f.root)
	if err != nil {
		return nil, err
	}
	for i := range list.count() {
		key, value := list.element(i)
		switch {
		case string(key) != name:
			continue
		case len(value) == bucketHeaderSize && native.Uint64(value) != f.root:
			return f.read(native.Uint64(value))
		case len(value) >= bucketHeaderSize+pageHeaderSize && native.Uint64(value) == 0: // a small one is kept in the list
			if p := page(value[bucketHeaderSize:]); p.isLeaf() && p.measure() == int64(len(p)) && p.isSound(true) {
				return p, nil
			}
		}
		return nil, damagedAt(f.root)
	}
	return nil, nil
}

// walk visits a bucket's entries from a key on, until visit returns false.
func (f *pages) walk(bucket string, from []byte, visit func(key, value []byte) bool) error {
	top, err := f.bucket(bucket)
	if top != nil {
		_, err = f.walkBelow(top, 0, from, visit)
	}
	return err
}

func (f *pages) walkBelow(p page, depth int, from []byte, visit func(key, value []byte) bool) (more bool, err error) {
	first := sort.Search(p.count(), func(i int) bool { return bytes.Compare(p.key(i), from) > 0 })
	for i := max(first-1, 0); i < p.count(); i++ {
		key, value := p.element(i)
		if p.isLeaf() {
			if bytes.Compare(key, from) >= 0 && !visit(key, value) {
				return false, nil
			}
			continue
		}
		child, err := f.read(p.child(i))
		if err != nil {
			return false, err
		}
		if depth == maxDepth || child.count() == 0 || !bytes.Equal(child.key(0), key) ||
			i+1 < p.count() && bytes.Compare(child.key(child.count()-1), p.key(i+1)) >= 0 {
			return false, damagedAt(p.child(i))
		}
		if more, err := f.walkBelow(child, depth+1, from, visit); !more {
			return false, err
		}
	}
	return true, nil
}

// check reads the pages that bbolt will read to find a key.
func (f *pages) check(bucket string, key []byte) error {
	return f.walk(bucket, key, func(_, _ []byte) bool { return false })
}

// checkMetas looks at the two pages that name the last two transactions. Where one is damaged, bbolt
// takes the other without a word.
func (f *pages) checkMetas() error {
	for id := range uint64(2) {
		meta, sum := make([]byte, metaSize+8), fnv.New64a()
		if _, err := f.file.ReadAt(meta, int64(id)*pageSize+pageHeaderSize); err != nil {
			return err
		}
		if sum.Write(meta[:metaSize]); sum.Sum64() != native.Uint64(meta[metaSize:]) {
			return damagedAt(id)
		}
	}
	return nil
}
