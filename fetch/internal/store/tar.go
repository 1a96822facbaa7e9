package store

import (
	"archive/tar"
	"bytes"
	"cmp"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"
	"time"

	"golang.org/x/text/encoding"
	"golang.org/x/text/transform"

	"github.com/urlsieve/urlsieve/fetch/internal/media"
)

const (
	tarBlock = 512
	// The owner and group of each member name the format and its version, since a member that did so
	// would be taken for a sample. A release that knows only v1 would cut an entry with a caption in two.
	tarOwner, plainVersion, captionVersion = "urlsieve", "v1", "v2"
)

// tarFormat writes WebDataset shards. An entry is the body, perhaps a caption, and a description, which
// readers join into one sample because their names are equal up to the first dot.
type tarFormat struct{}

func (tarFormat) name(serial int) string { return fmt.Sprintf("%05d.tar", serial) }

func (f tarFormat) serial(name string) (int, bool) {
	serial, err := strconv.ParseUint(strings.TrimSuffix(name, ".tar"), 10, 30)
	return int(serial), err == nil && f.name(int(serial)) == name
}

func (tarFormat) begin(io.Writer, string) error { return nil }

func (tarFormat) add(b *packedBody, describe func(Place) []byte) error {
	sample := hex.EncodeToString(b.page.Key[:])
	return b.append(sample, func(w io.Writer) error {
		out, version, ending := tar.NewWriter(w), plainVersion, memberEnding(b)
		caption := b.page.Caption
		if caption != nil {
			version = captionVersion
		}
		if ending == "json" || ending == "txt" && caption != nil {
			ending = "body." + ending
		}
		add := func(ending string, size int64, content io.WriterTo) error {
			return addMember(out, &tar.Header{Name: sample + "." + ending, Size: size, Gname: version}, content)
		}
		err := add(ending, b.size, &b.spool)
		if caption != nil {
			text := strings.NewReader(strings.ToValidUTF8(*caption, "\ufffd"))
			err = cmp.Or(err, add("txt", text.Size(), text))
		}
		description := bytes.NewReader(describe(b.place))
		return cmp.Or(err, add("json", description.Size(), description), out.Flush())
	})
}

// memberEnding calls a body JSON or text only if it is, since a loader stops at a member that it cannot
// decode. It may copy a body, so it is called for one at a time.
func memberEnding(b *packedBody) string {
	ending := media.MemberEnding(media.Type(b.page.ContentType), b.start())
	switch {
	case ending != "json" && ending != "txt":
		return ending
	case !isUTF8(&b.spool):
		return "bin"
	case ending == "json" && mayBeJSON(&b.spool):
		return ending
	}
	return "txt"
}

func isUTF8(content io.WriterTo) bool {
	checker := transform.NewWriter(io.Discard, encoding.UTF8Validator)
	_, err := content.WriteTo(checker)
	return err == nil && checker.Close() == nil
}

// mayBeJSON takes on trust what is too large to hold.
func mayBeJSON(content *spool) bool {
	const longest = 256 << 10
	if content.size > longest {
		return true
	}
	text := bytes.NewBuffer(make([]byte, 0, content.size))
	_, err := content.WriteTo(text)
	return err == nil && json.Valid(text.Bytes())
}

// addMember writes USTAR, or PAX for a size of 8 GiB or more.
func addMember(out *tar.Writer, header *tar.Header, content io.WriterTo) error {
	header.Mode, header.ModTime, header.Uname = 0o644, time.Now().Truncate(time.Second), tarOwner
	err := out.WriteHeader(header)
	if err == nil {
		_, err = content.WriteTo(out)
	}
	return err
}

func (tarFormat) scan(p *pack, content *io.SectionReader) error {
	in := tar.NewReader(content)
	for isFirst := true; ; isFirst = false {
		header, err := in.Next()
		if isFirst && errors.Is(err, tar.ErrHeader) || err == nil && (header.Uname != tarOwner || header.Gname != plainVersion && header.Gname != captionVersion) {
			return errForeign
		}
		if err != nil {
			return diskError(err)
		}
		start, _ := content.Seek(0, io.SeekCurrent)
		if end := start + (header.Size+tarBlock-1)/tarBlock*tarBlock; isDescription(header) && end <= content.Size() {
			p.size = end
		}
	}
}

// end adds the two blocks of zeros as a hole, for which even a full disk has room.
func (tarFormat) end(p *pack) error { return p.file.Truncate(p.size + 2*tarBlock) }

func (tarFormat) holds(entry io.Reader, c Copy) bool {
	in := tar.NewReader(entry)
	if _, err := in.Next(); err != nil || !c.is(in) {
		return false
	}
	for {
		if header, err := in.Next(); err != nil || isDescription(header) {
			_, readErr := io.Copy(io.Discard, in)
			return err == nil && readErr == nil
		}
	}
}

// isDescription reports whether a member is the last of its entry.
func isDescription(member *tar.Header) bool {
	_, ending, _ := strings.Cut(member.Name, ".")
	return ending == "json"
}
