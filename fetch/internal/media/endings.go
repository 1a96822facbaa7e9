package media

import (
	"cmp"
	"slices"
	"strings"
)

// Extension returns the usual ending of a type, without a dot, or "". Package mime is of no use here:
// its answers depend on the machine's own tables, and a file's name must not.
//
// A server chooses among these endings for the members of a pack, so none may be one at which a
// loader of data sets runs code.
func Extension(mediaType string) string {
	_, subtype, _ := strings.Cut(mediaType, "/")
	switch mediaType {
	case html, "text/css", "text/csv", xml, "application/xml", json,
		"application/pdf", "application/zip", "application/wasm", "image/png", "image/gif",
		"image/webp", "image/avif", "image/bmp", "image/tiff", "image/heic", "image/jxl", "video/mp4",
		"video/webm", "video/avi", "audio/ogg", "audio/wav", "audio/flac", "font/woff", "font/woff2":
		return subtype
	case "application/xhtml+xml":
		return "html"
	case "image/jpeg":
		return "jpg"
	case svg:
		return "svg"
	case "audio/mpeg":
		return "mp3"
	case "audio/mp4":
		return "m4a"
	case "video/quicktime":
		return "mov"
	case "text/javascript", "application/javascript":
		return "js"
	case "text/markdown":
		return "md"
	case "application/gzip":
		return "gz"
	case "application/rss+xml", "application/atom+xml":
		return "xml"
	case "application/ld+json":
		return "json"
	}
	return ""
}

// FileEnding returns the ending of a body that is saved as a file of its own. It goes by the label,
// then by the first bytes, then by the ending in the URL, which may be "".
func FileEnding(label string, start []byte, inURL string) string {
	if ending := Extension(label); ending != "" {
		return ending
	}
	found := sniff(start)
	switch ending := Extension(found); {
	case isCommonPicture(found), found == "image/avif", found == "application/pdf":
		return ending
	case ending != "" && IsVague(label) && found != json && saysLittle(inURL):
		return ending // with a better ending in the URL, a zip may be a .docx, and a gzip a .tgz
	case inURL != "":
		return inURL
	case strings.HasPrefix(label, "text/"):
		return "txt"
	}
	return "bin"
}

// saysLittle reports whether a URL's ending is missing, or names the program that answers it.
func saysLittle(ending string) bool {
	return slices.Contains([]string{"", "php", "asp", "aspx", "ashx", "axd", "jsp", "do", "action", "cgi", "cfm"}, ending)
}

// MemberEnding returns the ending of a body in a pack. Loaders decode a member by its ending, and
// unpickle some, so the URL has no say, and the label only tells one kind of text from another.
func MemberEnding(label string, start []byte) string {
	found := sniff(start)
	switch ending := Extension(found); {
	case ending == "gz":
		return "bin" // loaders would unpack it, to any size
	case ending != "" && !isText(found), found == html && label != "text/markdown":
		return ending
	case isText(label) && Extension(label) != "":
		return Extension(label)
	case found == plainText && len(start) > 0, found == json, strings.HasPrefix(label, "text/"):
		return "txt"
	default:
		return cmp.Or(ending, "bin")
	}
}
