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
	// would be taken for a sample.
	tarOwner, tarVersion = "urlsieve", "v1"
)

// tarFormat writes WebDataset shards. An entry is two members, the body and its description, which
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
		out, description := tar.NewWriter(w), describe(b.place)
		return cmp.Or(
			addMember(out, sample+"."+memberEnding(b), b.size, &b.spool),
			addMember(out, sample+".json", int64(len(description)), bytes.NewReader(description)),
			out.Flush(),
		)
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
		return "body.json"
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
func addMember(out *tar.Writer, name string, size int64, content io.WriterTo) error {
	err := out.WriteHeader(&tar.Header{
		Name: name, Size: size, Mode: 0o644, ModTime: time.Now().Truncate(time.Second), Uname: tarOwner, Gname: tarVersion,
	})
	if err == nil {
		_, err = content.WriteTo(out)
	}
	return err
}

func (tarFormat) scan(p *pack, content *io.SectionReader) error {
	in := tar.NewReader(content)
	for members := 1; ; members++ {
		header, err := in.Next()
		if members == 1 && errors.Is(err, tar.ErrHeader) || err == nil && (header.Uname != tarOwner || header.Gname != tarVersion) {
			return errForeign
		}
		if err != nil {
			return diskError(err)
		}
		start, _ := content.Seek(0, io.SeekCurrent)
		if end := start + (header.Size+tarBlock-1)/tarBlock*tarBlock; members%2 == 0 && end <= content.Size() {
			p.size = end
		}
	}
}

// end adds the two blocks of zeros as a hole, for which even a full disk has room.
func (tarFormat) end(p *pack) error { return p.file.Truncate(p.size + 2*tarBlock) }

// holds looks at the name too, since a pack that was moved away may have left its number to another.
func (tarFormat) holds(entry io.Reader, key [16]byte, size int64) bool {
	in := tar.NewReader(entry)
	header, err := in.Next()
	if err != nil || header.Size != size || !strings.HasPrefix(header.Name, hex.EncodeToString(key[:])) {
		return false
	}
	_, err = in.Next() // the description, after the whole body
	return err == nil
}
