package source

import (
	"fmt"
	"strings"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/ianaindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// ByteOrderMark is that of UTF-8.
const ByteOrderMark = "\ufeff"

// EncodingByName returns the encoding with a WHATWG or IANA name.
func EncodingByName(name string) (encoding.Encoding, error) {
	for _, spelling := range []string{name, strings.ReplaceAll(name, "-", ""), strings.Replace(strings.ToLower(name), "utf", "utf-", 1)} {
		// The replacement encoding turns a whole file into one character.
		if found, err := htmlindex.Get(spelling); err == nil && found != encoding.Replacement {
			return found, nil
		}
		if found, err := ianaindex.IANA.Encoding(spelling); err == nil && found != nil {
			return found, nil
		}
	}
	return nil, fmt.Errorf("%q is not a known encoding, such as windows-1252, shift_jis or utf-16le", name)
}

// encodingOf returns nil for UTF-8. A byte-order mark outranks the named encoding, so that one run can
// read files of both kinds. Text that is taken for UTF-8 passes as it is, valid or not.
func encodingOf(start []byte, named encoding.Encoding) encoding.Encoding {
	switch {
	case hasAt(start, 0, ByteOrderMark):
		return nil
	case hasAt(start, 0, "\xff\xfe\x00\x00"), hasAt(start, 0, "\x00\x00\xfe\xff"):
		named = utf32.UTF32(utf32.LittleEndian, utf32.ExpectBOM)
	case hasAt(start, 0, "\xff\xfe"), hasAt(start, 0, "\xfe\xff"):
		named = unicode.UTF16(unicode.LittleEndian, unicode.ExpectBOM)
	case named == nil:
		named = unmarkedUTF16(start)
	}
	if named == unicode.UTF8 {
		return nil
	}
	return named
}

// unmarkedUTF16 knows UTF-16 by the zero half of its ASCII characters. It returns nil for other text.
func unmarkedUTF16(start []byte) encoding.Encoding {
	var zeros [2]int
	for i, b := range start {
		if b == 0 {
			zeros[i%2]++
		}
	}
	switch third := max(1, len(start)/6); {
	case zeros[1] > third && zeros[0] < zeros[1]/8+1:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case zeros[0] > third && zeros[1] < zeros[0]/8+1:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	}
	return nil
}
