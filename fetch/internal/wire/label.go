package wire

import (
	"cmp"
	"mime"
	"net/http"
	"strings"
	"unicode/utf8"

	"golang.org/x/net/http/httpguts"

	"github.com/urlsieve/urlsieve/fetch/internal/target"
	"github.com/urlsieve/urlsieve/fetch/internal/task"
)

// labelOf copies what it takes, so that a result holds on to no long header.
func labelOf(header http.Header) task.Label {
	const maxContentType = 255
	contentType := header.Get("Content-Type")
	return task.Label{
		ContentType:  strings.Clone(contentType[:min(len(contentType), maxContentType)]),
		ETag:         validator(header.Get("Etag")),
		LastModified: validator(header.Get("Last-Modified")),
		Filename:     filenameIn(header.Get("Content-Disposition")),
	}
}

// validator returns "" for a value that could not be sent back exactly.
func validator(value string) string {
	if len(value) > 1<<10 || !httpguts.ValidHeaderFieldValue(value) {
		return ""
	}
	return strings.Clone(value)
}

// filenameIn returns the name that a Content-Disposition suggests, without folders.
func filenameIn(disposition string) string {
	const maxName = 255
	if disposition == "" {
		return ""
	}
	_, parameters, _ := mime.ParseMediaType(disposition)
	name := cmp.Or(parameters["filename"], looseFilename(disposition))
	name = name[strings.LastIndexAny(name, `/\`)+1:]
	if !utf8.ValidString(name) {
		name = fromLatin1(name)
	}
	if name == "." || name == ".." {
		return ""
	}
	return strings.Clone(strings.ToValidUTF8(name[:min(len(name), maxName)], ""))
}

// looseFilename reads what package mime refuses: a name with spaces or accents but no quotes, a
// header with no type, or an extended name in Latin-1.
func looseFilename(disposition string) (name string) {
	for parameter := range strings.SplitSeq(disposition, ";") {
		key, value, _ := strings.Cut(parameter, "=")
		value = strings.Trim(value, " \t\"")
		switch strings.ToLower(strings.TrimSpace(key)) {
		case "filename":
			name = cmp.Or(name, value)
		case "filename*":
			if parts := strings.SplitN(value, "'", 3); len(parts) == 3 {
				return target.Unescape(parts[2])
			}
		}
	}
	return name
}

func fromLatin1(s string) string {
	runes := make([]rune, len(s))
	for i := range runes {
		runes[i] = rune(s[i])
	}
	return string(runes)
}
