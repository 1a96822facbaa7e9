package store

import (
	"bufio"
	"cmp"
	"errors"
	"io"
	"io/fs"
	"sync"

	"golang.org/x/sync/errgroup"
)

// packBuffer gathers the pieces of an entry into one write.
const packBuffer = 256 << 10

// A format is a kind of pack. A pack is a series of entries, each of which is all that one body adds.
type format interface {
	name(serial int) string
	// serial returns the number of a pack, if that is what name is.
	serial(name string) (serial int, ok bool)
	// begin writes what comes before the first entry.
	begin(w io.Writer, name string) error
	// add makes an entry of a whole body, and appends it to the body's sink.
	add(b *packedBody, describe func(Place) []byte) error
	// scan reads an unfinished pack up to its first flaw, and sets its size to that of the whole
	// entries, or 0 if there are none. It returns errForeign if this release did not write the pack.
	scan(p *pack, content *io.SectionReader) error
	// end writes what comes after the last entry, or beside the pack.
	end(p *pack) error
	// holds reports whether entry begins with the whole body of c.
	holds(entry io.Reader, c Copy) bool
}

var errForeign = errors.New("not a pack of a known version")

// formatOf returns nil if name is not that of a pack.
func formatOf(name string) format {
	for _, f := range []format{tarFormat{}, warcFormat{}} {
		if _, ok := f.serial(name); ok {
			return f
		}
	}
	return nil
}

// packs is the sink that adds each body, once it is whole, to the end of one open pack.
type packs struct {
	*folder
	cfg    Config
	format format
	room   spoolRoom

	mu        sync.Mutex
	open      *pack // nil until there is something to add
	out       *bufio.Writer
	serial    int   // the lowest that the next pack may have
	err       error // after which nothing is added
	finishing errgroup.Group
}

func openPacks(f *folder, cfg Config, format format) (s *packs, err error) {
	s = &packs{folder: f, cfg: cfg, format: format, room: spoolRoom{folder: f}, out: bufio.NewWriterSize(nil, packBuffer)}
	s.serial, err = f.recoverPacks(format)
	return s, err
}

// A packedBody is a body in its spool.
type packedBody struct {
	spool
	packs *packs
	page  Page
	pack  *pack // set by Commit
	place Place
}

func (s *packs) Begin(page Page) (Body, error) {
	return &packedBody{spool: spool{room: &s.room}, packs: s, page: page}, nil
}

func (s *packs) Adopt(page Page, path string) (Body, error) {
	file, err := s.takeIn(path)
	if err != nil {
		return nil, err
	}
	b := &packedBody{spool: spool{room: &s.room, file: file}, packs: s, page: page}
	if b.size, err = file.Seek(0, io.SeekEnd); err != nil {
		b.Abort()
		return nil, err
	}
	return b, nil
}

func (b *packedBody) Commit(describe func(Place) []byte) error {
	defer b.release()
	return b.packs.format.add(b, describe)
}

func (b *packedBody) Place() Place { return b.place }

func (b *packedBody) Abort() { b.release() }

// append gives write the end of the open pack, where b then has its place. A name, if given, is one
// that two entries in a row must not share.
func (b *packedBody) append(name string, write func(io.Writer) error) error {
	s := b.packs
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.err == nil && s.open != nil && name != "" && name == s.open.lastName {
		s.err = s.retire()
	}
	if s.err == nil && s.open == nil {
		s.err = s.beginPack()
	}
	if s.err != nil {
		return s.err
	}
	b.pack, b.place, s.open.lastName = s.open, Place{s.open.name, s.open.size}, name
	if s.err = s.write(write); s.err == nil {
		if s.open.hasEntry = true; s.open.size >= s.cfg.PackSize {
			s.err = s.retire()
		}
	}
	return s.err
}

// write adds to the open pack. What a failed write leaves is beyond the pack's size.
func (s *packs) write(write func(io.Writer) error) error {
	end := io.NewOffsetWriter(s.open.file, s.open.size)
	s.out.Reset(end)
	if err := cmp.Or(write(s.out), s.out.Flush()); err != nil {
		return err
	}
	written, err := end.Seek(0, io.SeekCurrent)
	s.open.size += written
	return err
}

// beginPack passes over the numbers that other runs have taken.
func (s *packs) beginPack() (err error) {
	for err = fs.ErrExist; errors.Is(err, fs.ErrExist); s.serial++ {
		s.open, err = s.createPack(s.format, s.format.name(s.serial))
	}
	if err != nil {
		return err
	}
	return s.write(func(w io.Writer) error { return s.format.begin(w, s.open.name) })
}

// retire finishes the open pack in the background, once the one before it is finished.
func (s *packs) retire() error {
	err := s.finishing.Wait()
	if s.open != nil {
		s.finishing.Go(s.open.finish)
		s.open = nil
	}
	return err
}

// Flush syncs each pack once, while workers go on adding to it.
func (s *packs) Flush(group []Body) error {
	if !s.cfg.Durable {
		return nil
	}
	synced := map[*pack]bool{}
	for _, body := range group {
		if p := body.(*packedBody).pack; !synced[p] {
			if err := p.sync(); err != nil {
				return err
			}
			synced[p] = true
		}
	}
	return nil
}

// Has takes only a WARC's record for a copy under WARC, since a revisit must refer to one.
func (s *packs) Has(c Copy) (Stamp, bool) {
	if _, isOwn := s.format.serial(c.Path); !isOwn && s.cfg.Layout == WARC {
		return 0, false
	}
	return s.folder.Has(c)
}

// Stamp has none to give, since the pack is still growing.
func (s *packs) Stamp(Place) Stamp { return 0 }

func (s *packs) Close() error {
	defer s.release()
	return cmp.Or(s.retire(), s.finishing.Wait())
}
