package source

import (
	"errors"
	"fmt"

	"github.com/urlsieve/urlsieve/internal/hint"
)

const export = "export it as CSV"

var errOpenDocument = hint.With(errors.New("is a workbook (ods), not text"), "save it as .xlsx, or "+export)

// refuseBinary names the format of a file that is not text.
func refuseBinary(start []byte) error {
	const unpack = "unpack it and pipe the text in, as with "
	var kind, cure string
	switch {
	case hasAt(start, 0, "\xd0\xcf\x11\xe0"):
		kind, cure = "an Excel workbook (xls)", "save it as .xlsx with no password, or "+export
	case hasAt(start, 0, "SQLite format 3\x00"):
		kind, cure = "an SQLite database", export
	case hasAt(start, 0, "%PDF-"):
		kind, cure = "a PDF document", "extract its URLs, one a line"
	case hasAt(start, 0, "\x89PNG"), hasAt(start, 0, "\xff\xd8\xff"):
		kind, cure = "a picture", "leave it out"
	case hasAt(start, 257, "ustar\x00"), hasAt(start, 257, "ustar  \x00"):
		kind, cure = "a tar archive", unpack+"tar -xO"
	case hasAt(start, 0, "7z\xbc\xaf"):
		kind, cure = "a 7z archive", unpack+"7z x -so"
	case hasAt(start, 0, "Rar!\x1a\x07"):
		kind, cure = "a rar archive", unpack+"unrar p -inul"
	case hasAt(start, 0, "\x04\x22\x4d\x18"):
		kind, cure = "an lz4 archive", unpack+"lz4 -dc"
	case hasAt(start, 0, "\x1f\x9d"):
		kind, cure = "a .Z archive", unpack+"gzip -dc"
	case hasAt(start, 0, "\x5d\x00\x00"):
		kind, cure = "an lzma archive", unpack+"xz -dc"
	case hasAt(start, 0, "LZIP\x01"):
		kind, cure = "an lzip archive", unpack+"lzip -dc"
	case hasAt(start, 0, "MZ") && hasControls(start) && unmarkedUTF16(start) == nil, hasAt(start, 0, "\x7fELF"), hasAt(start, 0, "\xcf\xfa\xed\xfe"):
		kind, cure = "a program", "if it is a self-extracting zip, "+unpack+"unzip -p"
	case compressionOf(start) != "" || isZip(start):
		kind, cure = "an archive inside an archive", "unpack the outer one and pipe it in"
	default:
		return nil
	}
	return hint.With(fmt.Errorf("is %s, not text", kind), "%s", cure)
}

// refuseWorkbook knows one by a member of its zip, which begins with start.
func refuseWorkbook(member string, start []byte) error {
	switch {
	case member == "mimetype" && hasAt(start, 0, "application/vnd.oasis.opendocument"):
		return errOpenDocument
	case isWorkbookPart(member):
		return hint.With(errors.New("is a workbook, or a zip that holds its parts"), "give it the ending .xlsx, or "+export)
	}
	return nil
}
