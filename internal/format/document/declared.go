package document

import (
	"bytes"
	"fmt"
	"io"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/urlsieve/urlsieve/internal/hint"
	"github.com/urlsieve/urlsieve/internal/link"
	"github.com/urlsieve/urlsieve/internal/rows"
	"github.com/urlsieve/urlsieve/internal/source"
)

// InEncoding returns parse behind a decoder of the encoding that the document declares, if it declares
// one.
func InEncoding(sample rows.Sample, declared string, parse Parser) (Parser, error) {
	if declared == "" || IgnoresDeclaration(sample) {
		return parse, nil
	}
	encoding, err := source.EncodingByName(declared)
	if err != nil {
		return nil, hint.With(fmt.Errorf("declares the unknown encoding %.40q", declared), "name its encoding with --encoding")
	}
	// The declaration was read as ASCII, so it is wrong if it names UTF-16.
	if probe, _ := encoding.NewDecoder().String("<a>"); probe != "<a>" || encoding == unicode.UTF8 {
		return parse, nil
	}
	sample.Input.Recoded = true
	return func(in io.Reader, add Add) error {
		return parse(transform.NewReader(in, encoding.NewDecoder()), add)
	}, nil
}

// IgnoresDeclaration reports whether a byte-order mark or Options.Encoding outranks any declared encoding.
func IgnoresDeclaration(sample rows.Sample) bool {
	return sample.Input.Recoded || sample.Options.Encoding != nil || bytes.HasPrefix(sample.Data, []byte(rows.ByteOrderMark))
}

// Rebase returns the base of relative links below a declaration of one, which may itself be relative to
// outer. A declaration that gives no usable base changes nothing. Both bases may be nil.
func Rebase(outer *link.Base, declared []byte) *link.Base {
	const longest = 8 << 10 // each link repeats it
	if outer != nil {
		declared = outer.Append(nil, declared)
	}
	if len(declared) > longest || !bytes.Contains(declared, []byte("://")) {
		return outer
	}
	if base, err := link.ParseBase(string(declared)); err == nil {
		return base
	}
	return outer
}
