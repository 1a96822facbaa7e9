package task

import "crypto/sha256"

// A Label is what the headers of a response say of its body.
type Label struct {
	ContentType        string // cut to 255 bytes
	ETag, LastModified string // exactly as they were received
	Filename           string // from Content-Disposition
	IsDateWeak         bool   // LastModified is too near the response's own date to show a later change
	Variant            string // which headers of the request chose the body, and a hash of them
	Canonical          string // from Link or from the body, if it was looked for
}

func (l *Label) fields(r *record) {
	r.string(&l.ContentType)
	r.string(&l.ETag)
	r.string(&l.LastModified)
	r.string(&l.Filename)
	r.bool(&l.IsDateWeak)
	r.string(&l.Variant)
	r.string(&l.Canonical)
}

// A Copy is what an earlier download of a task's URL left.
type Copy struct {
	Label
	FinalURL string
	Size     int64
	SHA256   [sha256.Size]byte
	Path     string
	Offset   int64
	Time     int64  // in milliseconds since 1970, or 0
	Stamp    int64  // of its file
	Checksum string // that it was found to have
}

func (c *Copy) fields(r *record) {
	c.Label.fields(r)
	r.string(&c.FinalURL)
	number(r, &c.Size)
	r.array(c.SHA256[:])
	r.string(&c.Path)
	number(r, &c.Offset)
	number(r, &c.Time)
	number(r, &c.Stamp)
	r.string(&c.Checksum)
}
