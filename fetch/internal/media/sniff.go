package media

import (
	"net/http"
	"strings"
)

// SniffSize is how many of a body's first bytes tell its type.
const SniffSize = 512

// signatures are those that net/http lacks, or has under another name.
var signatures = []struct{ start, mediaType string }{
	{"II*\x00", "image/tiff"}, {"MM\x00*", "image/tiff"}, {"\xff\x0a", "image/jxl"}, {"\x00\x00\x00\x0cJXL", "image/jxl"},
	{"\xff\xfb", "audio/mpeg"}, {"\xff\xfa", "audio/mpeg"}, {"\xff\xf3", "audio/mpeg"}, {"\xff\xf2", "audio/mpeg"},
	{"fLaC", "audio/flac"}, {"OggS\x00", "audio/ogg"},
}

// sniff returns the type that a body's first bytes show.
func sniff(start []byte) string {
	text := string(start)
	if len(text) >= 12 && text[4:8] == "ftyp" {
		return typeOfBrand(text[8:12])
	}
	for _, known := range signatures {
		if strings.HasPrefix(text, known.start) {
			return known.mediaType
		}
	}
	found := Type(http.DetectContentType(start))
	switch found {
	case "image/bmp", "audio/mpeg", "application/vnd.ms-fontobject":
		if strings.Contains(text, "\x00") { // else the letters of its signature are only letters
			return found
		}
	case plainText, html, xml:
	default:
		return found
	}
	switch text = strings.TrimLeft(text, "\ufeff \t\r\n"); {
	case strings.HasPrefix(text, "<"):
		return typeOfMarkup(strings.ToLower(text))
	case strings.HasPrefix(text, "{"), strings.HasPrefix(text, "["):
		return json
	}
	return plainText
}

func typeOfBrand(brand string) string {
	switch brand {
	case "avif", "avis":
		return "image/avif"
	case "heic", "heix", "mif1":
		return "image/heic"
	case "qt  ":
		return "video/quicktime"
	case "M4A ":
		return "audio/mp4"
	}
	return "video/mp4"
}

// typeOfMarkup goes by the first tag that is neither a comment nor an XML declaration.
func typeOfMarkup(text string) string {
	begins := func(tag string) bool { return strings.HasPrefix(text, tag) }
	found := plainText
	for {
		switch {
		case begins("<?xml"):
			_, text, _ = strings.Cut(text, "?>")
			found = xml
		case begins("<!--"):
			_, text, _ = strings.Cut(text, "-->")
			found = xml
		case begins("<svg"), begins("<!doctype svg"):
			return svg
		case begins("<!doctype html"), begins("<html"), begins("<meta "), Type(http.DetectContentType([]byte(text))) == html:
			return html
		default:
			return found
		}
		text = strings.TrimLeft(text, " \t\r\n")
	}
}
