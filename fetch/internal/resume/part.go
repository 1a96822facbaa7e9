package resume

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"hash"
	"io"
	"os"

	"github.com/urlsieve/urlsieve/fetch/internal/task"
)

// MinSize is how much of a body is worth keeping. A kept part's note is rewritten this often, too.
const MinSize = 1 << 20

// The two files of a part, and the note's format. The hash is that of the first size bytes, so
// neither file needs syncing: what a power cut damaged is found out, and fetched again.
const (
	bodySuffix = ".part"
	noteSuffix = ".note"
	noteFormat = "urlsieve partial 1\nkey %x\nurl %x\nif-range %q\ntotal %d\ntype %q\netag %q\nmodified %q\nfilename %q\nsize %d\nsha256 %x\n"
)

// A Source says what a part is the start of.
type Source struct {
	IfRange string // the validator to ask for the rest with
	Total   int64  // -1 if it is not known
	task.Label
}

// A Part is the start of a body. One that was begun or taken is written by one goroutine, and then
// put back, dropped or finished.
type Part struct {
	Source
	// These tell how the server has taken to ranges in this run. The note has neither.
	Continued, Refused bool

	key  [16]byte
	url  [sha256.Size]byte // a hash, since a URL may hold secrets
	size int64
	hash hash.Hash // nil until a part from an earlier run is checked against sum
	sum  [sha256.Size]byte

	path  string // less the suffix; "" if only the hash is kept
	file  *os.File
	notes bool
	noted int64 // the size in the note
}

// Size returns how many bytes the part has.
func (p *Part) Size() int64 { return p.size }

// Sum returns their hash.
func (p *Part) Sum() (sum [sha256.Size]byte) {
	p.hash.Sum(sum[:0])
	return sum
}

func (p *Part) Write(data []byte) (int, error) {
	if p.file != nil {
		if n, err := p.file.Write(data); err != nil {
			return n, err
		}
	}
	p.hash.Write(data)
	if p.size += int64(len(data)); p.size-p.noted < MinSize {
		return len(data), nil
	}
	return len(data), p.writeNote()
}

// WriteTo copies the bytes so far of a part that has a file.
func (p *Part) WriteTo(w io.Writer) (int64, error) {
	return io.Copy(w, io.NewSectionReader(p.file, 0, p.size))
}

// writeNote writes over the last note, which is never longer, so that a kill finds a whole one.
func (p *Part) writeNote() error {
	if p.noted = p.size; !p.notes {
		return nil
	}
	note, err := os.OpenFile(p.path+noteSuffix, os.O_WRONLY|os.O_CREATE, 0o666)
	if err != nil {
		return err
	}
	_, err = fmt.Fprintf(note, noteFormat, p.key, p.url, p.IfRange, p.Total, p.ContentType, p.ETag, p.LastModified, p.Filename, p.size, p.Sum())
	return errors.Join(err, note.Close())
}

// readNote returns the part that an earlier run left at path, or nil.
func readNote(path string) *Part {
	text, err := os.ReadFile(path + noteSuffix)
	if err != nil {
		return nil
	}
	p := &Part{path: path, notes: true}
	var key, url, sum []byte
	_, err = fmt.Sscanf(string(text), noteFormat, &key, &url, &p.IfRange, &p.Total, &p.ContentType, &p.ETag, &p.LastModified, &p.Filename, &p.size, &sum)
	if err != nil || copy(p.key[:], key) < len(p.key) || copy(p.url[:], url) < len(p.url) || copy(p.sum[:], sum) < len(p.sum) || p.size < 1 {
		return nil
	}
	p.noted = p.size
	return p
}

// reopen readies the part for more bytes, and reports false if its file is not as it was left.
func (p *Part) reopen() bool {
	if p.path == "" {
		return true
	}
	file, err := os.OpenFile(p.path+bodySuffix, os.O_RDWR, 0)
	if err != nil {
		return false
	}
	if p.file = file; p.hash == nil {
		p.hash = sha256.New()
		if _, err := io.CopyN(p.hash, file, p.size); err != nil || p.Sum() != p.sum {
			return false
		}
	}
	if end, err := file.Seek(0, io.SeekEnd); err != nil || end < p.size || file.Truncate(p.size) != nil {
		return false
	}
	_, err = file.Seek(p.size, io.SeekStart)
	return err == nil
}

func (p *Part) closeFile() error {
	file := p.file
	if p.file = nil; file == nil {
		return nil
	}
	return file.Close()
}

// Finish ends a part that is whole. It returns its file, which the caller must move or remove.
func (p *Part) Finish() (path string, err error) {
	if p.notes {
		os.Remove(p.path + noteSuffix)
	}
	return p.path + bodySuffix, p.closeFile()
}

// Drop leaves nothing of the part.
func (p *Part) Drop() {
	if path, _ := p.Finish(); p.path != "" {
		os.Remove(path)
	}
}
