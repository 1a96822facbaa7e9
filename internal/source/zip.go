package source

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"

	"github.com/urlsieve/urlsieve/internal/hint"
)

// maxMembers bounds the members of one zip, folders included.
const maxMembers = 100_000

// The signatures of a zip's records, from PKWARE's APPNOTE.TXT.
const (
	memberHeader   = "PK\x03\x04"
	dataDescriptor = "PK\x07\x08"
	directoryEntry = "PK\x01\x02"
	directorySeal  = "PK\x05\x05"
	zip64End       = "PK\x06\x06"
	zip64Locator   = "PK\x06\x07"
	directoryEnd   = "PK\x05\x06"
	// unsplit, or a dataDescriptor, begins a zip that was to be split but fits in one part.
	unsplit = "PK00"

	signatureSize = 4
)

var le = binary.LittleEndian

func isZip(start []byte) bool {
	return hasAt(start, 0, memberHeader) || hasAt(start, 0, directoryEnd) ||
		hasAt(start, 0, unsplit+memberHeader) || hasAt(start, 0, dataDescriptor+memberHeader)
}

func errManyMembers() error {
	return hint.With(fmt.Errorf("the zip archive has more than %d members", maxMembers), "unpack it with unzip -p and pipe the text in")
}

// refuseZip spares the reading of a zip whose name, or whose end if it is a file, shows it to be of no use.
func refuseZip(path string, raw io.Reader) error {
	if strings.EqualFold(filepath.Ext(path), ".ods") {
		return errOpenDocument
	}
	file, ok := raw.(*os.File)
	if !ok {
		return nil
	}
	// Only this record can count so many members. The two that follow it have a fixed size, comment aside.
	const fromEnd, countAt = zip64EndSize + zip64LocatorSize + directoryEndSize, 32
	var end [fromEnd]byte
	if info, err := file.Stat(); err == nil {
		_, _ = file.ReadAt(end[:], info.Size()-fromEnd)
	}
	if hasAt(end[:], 0, zip64End) && le.Uint64(end[countAt:]) > maxMembers {
		return errManyMembers()
	}
	return nil
}

// A zipReader goes through a zip from its start. archive/zip begins at the directory at the end, so it
// could read neither a pipe nor the first rows of a cut-off file, and it holds that directory in memory.
type zipReader struct {
	stored *bufio.Reader
	choice *memberChoice
	listed directory
	passed atomic.Int64 // bytes that stored has read
	member member       // that was met last

	met      int // members
	unlisted int // members that were chosen, less those that the directory has listed
	ended    bool

	deflated *bufio.Reader
	inflater inflater
}

func newZipReader(file io.Reader, choice *memberChoice) *zipReader {
	z := &zipReader{choice: choice}
	z.stored = bufio.NewReaderSize(&stickyReader{reader: file, count: &z.passed}, 2*storedBuffer)
	return z
}

// next goes to the next member that is chosen, or returns io.EOF.
func (z *zipReader) next() error {
	for {
		if z.member.stored != nil {
			if _, err := io.Copy(io.Discard, &z.member); err != nil {
				return z.explain(err)
			}
			z.member.stored = nil
		}
		if z.ended { // another zip may follow
			if err := skipPadding(z.stored); err != nil {
				return err
			}
		}
		if err := z.readRecord(); err != nil {
			return z.explain(unexpected(err))
		}
		if z.member.stored != nil && z.choice.takes(z.member.name) {
			z.unlisted++
			return nil
		}
	}
}

func (z *zipReader) explain(err error) error {
	explained := (&archive{name: "zip"}).explain(err)
	if hint.Of(err) != "" || z.met == 0 {
		return explained
	}
	return fmt.Errorf("%w; the last member that was found is %q", explained, z.member.name)
}

// take returns the next bytes, which are valid until the next read.
func (z *zipReader) take(size int) ([]byte, error) {
	data, err := z.stored.Peek(size)
	_, _ = z.stored.Discard(len(data))
	return data, err
}

func (z *zipReader) skip(size int) error {
	_, err := z.stored.Discard(size)
	return err
}

func (z *zipReader) readRecord() error {
	if err := z.skipUnlisted(); err != nil {
		return err
	}
	start, err := z.stored.Peek(signatureSize)
	if z.ended && !mayBeginWith(start, "PK") {
		return errTrailingData
	} else if err != nil {
		return err
	}
	z.ended = false
	switch string(start) {
	case memberHeader:
		return z.readMemberHeader()
	case directoryEntry:
		return z.readDirectoryEntry()
	case unsplit, dataDescriptor:
		return z.skip(signatureSize)
	case zip64Locator:
		return z.skip(zip64LocatorSize)
	case zip64End:
		return z.skipSized(12, 4)
	case directorySeal:
		return z.skipSized(6, 4)
	case directoryEnd:
		if z.ended = true; z.unlisted < 0 {
			return errors.New("its directory lists members that it does not hold")
		} else if z.unlisted > 0 {
			return hint.With(errors.New("the zip archive's directory leaves out a member that was read, such as the old copy of a file"),
				"name the zip as a file, or unpack it with unzip -p and pipe the text in")
		}
		return z.skipSized(directoryEndSize, 20)
	}
	return errors.New("a header is not valid")
}

// skipSized skips a record whose fixed part tells the size of its rest.
func (z *zipReader) skipSized(fixedSize, sizeAt int) error {
	fixed, err := z.take(fixedSize)
	if err != nil {
		return err
	}
	return z.skip(int(le.Uint16(fixed[sizeAt:])))
}

func (z *zipReader) readDirectoryEntry() error {
	fixed, err := z.take(directoryEntrySize)
	if err != nil {
		return err
	}
	restSize := int(le.Uint16(fixed[30:])) + int(le.Uint16(fixed[32:]))
	name, err := z.take(int(le.Uint16(fixed[28:])))
	if err != nil {
		return err
	}
	if z.choice.takes(memberName(name)) {
		z.unlisted--
	}
	return z.skip(restSize)
}

func (z *zipReader) readMemberHeader() error {
	const isEncrypted, hasDescriptor, sizeIsInExtra = 1, 8, 1<<32 - 1
	fixed, err := z.take(30)
	if err != nil {
		return err
	}
	if z.met++; z.met > maxMembers {
		return errManyMembers()
	}
	flags, nameSize := le.Uint16(fixed[6:]), int(le.Uint16(fixed[26:]))
	m := member{
		stored: z.stored, method: le.Uint16(fixed[8:]), encrypted: flags&isEncrypted != 0, sizeUnknown: flags&hasDescriptor != 0,
		want: digest{le.Uint32(fixed[14:]), le.Uint32(fixed[22:])}, left: uint64(le.Uint32(fixed[18:])),
	}
	rest, err := z.take(nameSize + int(le.Uint16(fixed[28:])))
	if err != nil {
		return err
	}
	m.name = memberName(rest[:nameSize])
	sizes := zip64Field(rest[nameSize:])
	if len(sizes) >= 8 && m.want.size == sizeIsInExtra {
		m.want.size = le.Uint32(sizes)
	}
	if len(sizes) >= 8 && m.left == sizeIsInExtra {
		m.left = le.Uint64(sizes[min(len(sizes)-8, 8):])
	}
	if m.sizeUnknown {
		m.left = 0
	}
	z.member = m
	start, _ := z.stored.Peek(z.stored.Buffered())
	return refuseWorkbook(m.name, start)
}

// zip64Field has those that did not fit the header of: the size of a member's content, its stored size,
// and its place.
func zip64Field(extra []byte) []byte {
	const zip64 = 1
	for len(extra) >= 4 {
		id, end := le.Uint16(extra), min(len(extra), 4+int(le.Uint16(extra[2:])))
		if id == zip64 {
			return extra[4:end]
		}
		extra = extra[end:]
	}
	return nil
}

// memberName returns a name that is fit for a terminal, with slashes between its folders.
func memberName(stored []byte) string {
	isLegacy := !utf8.Valid(stored)
	if isLegacy {
		stored, _ = charmap.CodePage437.NewDecoder().Bytes(stored)
	}
	var before rune
	return PrintableName(strings.Map(func(r rune) rune {
		// In Shift-JIS, GBK and Big5, the second byte of a character may be that of a backslash.
		isSecond := isLegacy && before >= utf8.RuneSelf
		if before = r; r == '\\' && !isSecond {
			return '/'
		}
		return r
	}, string(stored)))
}
