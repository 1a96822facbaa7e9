// Package store keeps the bodies of downloads, as loose files or in packs. It makes no request and
// knows no scheduler.
package store

import (
	"crypto/sha256"
	"io"
	"path/filepath"

	"github.com/urlsieve/urlsieve/fetch/internal/store/warc"
	"github.com/urlsieve/urlsieve/fetch/internal/target"
	"github.com/urlsieve/urlsieve/internal/sys/durable"
)

// A Layout decides where in the folder a body is saved.
type Layout uint8

// The layouts, as package fetch describes them.
const (
	ByHash Layout = iota
	ByHost
	Tar
	WARC
)

// Memory returns how many bytes a sink of this layout may take, however many bodies it has open.
func (l Layout) Memory() int64 {
	switch l {
	case Tar:
		return spoolMemory + packBuffer
	case WARC:
		return spoolMemory + packBuffer + warcMemory
	}
	return 0
}

// Config says where and how bodies are kept.
type Config struct {
	Dir      string
	Layout   Layout
	PackSize int64 // at which a pack is finished
	Durable  bool  // Flush syncs bodies to the disk
}

// A Page says what a body is the body of.
type Page struct {
	Key         [16]byte      // the start of the key's SHA-256
	URL         target.Target // of the job, before any redirect
	ContentType string
	// Caption, unless it is nil, is kept beside the body under the layout Tar.
	Caption *string
	// Exchange is for the layout WARC, which needs no more. It may change until Commit.
	Exchange *warc.Exchange
}

// A Place is where a body is kept.
type Place struct {
	Path   string // within Config.Dir, with forward slashes
	Offset int64  // of its tar header or WARC record
}

// A Copy is what is known of a body that was saved earlier.
type Copy struct {
	Place
	Size   int64
	SHA256 [sha256.Size]byte
	Stamp  Stamp // of its file, when it was last known to be right; 0 if that is not known
}

// A Sink takes bodies, many at a time. An error from it, or from one of its bodies, ends the run.
type Sink interface {
	Begin(Page) (Body, error)
	// Scratch returns a folder for this run's temporary files, which is cleared away even after a kill.
	Scratch() string
	// Adopt moves a whole, closed file on the file system of Scratch into a body that is ready for Commit.
	Adopt(page Page, path string) (Body, error)
	// Flush is given committed bodies a group at a time, on one goroutine, before they are reported.
	// When it returns they are in their places.
	Flush(group []Body) error
	// Has reports whether a body that was saved earlier is still there, and can stand for a new one.
	// The stamp spares a later call from reading it.
	Has(Copy) (Stamp, bool)
	// Stamp returns that of the file in which a body has just been put, or 0.
	Stamp(Place) Stamp
	// Close is called once no body is being written.
	Close() error
}

// A Body is written by one goroutine, and then either committed or aborted.
type Body interface {
	io.Writer
	// Commit says that the body is whole. The layout Tar calls describe, for one body at a time, and
	// keeps the JSON that it returns.
	Commit(describe func(Place) []byte) error
	// Place is known once the body is flushed.
	Place() Place
	// Abort leaves nothing of the body.
	Abort()
}

// Open returns the sink for cfg.Layout. It finishes the packs that killed runs left open in its
// folder, and clears away the rest of what they left.
func Open(cfg Config) (Sink, error) {
	f, err := openFolder(cfg.Dir)
	if err != nil {
		return nil, err
	}
	if cfg.Durable {
		_ = durable.SyncDir(filepath.Dir(f.dir)) // the folder may be new, and its parent unreadable
	}
	var sink Sink
	switch cfg.Layout {
	case Tar:
		sink, err = openPacks(f, cfg, tarFormat{})
	case WARC:
		sink, err = openPacks(f, cfg, newWARCFormat())
	default:
		sink, err = openFiles(f, cfg)
	}
	if err != nil {
		f.release()
		return nil, err
	}
	return sink, nil
}
