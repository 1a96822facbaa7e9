package wire

import (
	"path"
	"slices"
	"strings"

	"golang.org/x/text/encoding/htmlindex"

	"github.com/urlsieve/urlsieve/fetch/internal/media"
	"github.com/urlsieve/urlsieve/fetch/internal/target"
)

// codingsOf returns the codings that a reply's body is in, less the labels that are none.
func codingsOf(r *reply) []string {
	return slices.DeleteFunc(append(listIn(r.header, "Content-Encoding"), r.transferCodings...), isNoCoding)
}

// isNoCoding knows what servers put in Content-Encoding by mistake: a character set, a media type,
// a transfer encoding of mail or of an upload, or a word for nothing.
func isNoCoding(label string) bool {
	label = strings.Trim(label, `"'`)
	switch label {
	case "", "identity", "none", "no", "null", "undefined", "false", "off", "0", "uncompressed",
		"plain", "text", "raw", "binary", "7bit", "8bit", "chunked", "aws-chunked":
		return true
	}
	if _, err := htmlindex.Get(label); err == nil {
		return true
	}
	return strings.Contains(label, "/") || slices.ContainsFunc([]string{
		"utf", "iso", "win", "cp", "latin", "ascii", "us-ascii", "ansi", "gb", "big5", "shift", "sjis", "euc-",
		"koi8", "charset",
	}, func(charset string) bool { return strings.HasPrefix(label, charset) })
}

func isGzip(coding string) bool { return coding == "gzip" || coding == "x-gzip" }

// isFileIn reports whether the page is itself a file in a coding, such as a .tar.gz. Servers label
// those with that coding, though nobody wants them unpacked under that name.
func (h *Hop) isFileIn(coding string) bool {
	mediaType, endings := media.Type(h.ContentType), endingsOf(coding)
	switch {
	case h.raw.call.task.Robots != nil:
		return false
	case isGzip(coding) && strings.Contains(mediaType, "gzip"), mediaType == "application/"+coding:
		return true
	case media.Extension(mediaType) != "":
		return false // the file is named for this type
	}
	return slices.ContainsFunc([]string{h.raw.call.task.Home().Path(), h.URL.Path(), h.Filename}, func(name string) bool {
		name, _, _ = strings.Cut(path.Base(name), ";")
		return slices.Contains(endings, strings.ToLower(path.Ext(target.Unescape(name))))
	})
}

func endingsOf(coding string) []string {
	switch {
	case isGzip(coding):
		return []string{".gz", ".tgz", ".svgz"}
	case coding == "zstd":
		return []string{".zst", ".tzst"}
	case coding == "br":
		return []string{".br"}
	case coding == "bzip2", coding == "x-bzip2":
		return []string{".bz2", ".tbz", ".tbz2"}
	case coding == "xz", coding == "x-xz":
		return []string{".xz", ".txz"}
	case coding == "compress", coding == "x-compress":
		return []string{".z"}
	}
	return nil
}

// wasOffered reports whether the request invited the server to apply a coding of its own.
func (h *Hop) wasOffered(coding string) bool {
	return slices.ContainsFunc(listIn(h.request.header, "Accept-Encoding"), func(offer string) bool {
		return strings.HasPrefix(offer, coding) || strings.HasPrefix(offer, "*")
	})
}
