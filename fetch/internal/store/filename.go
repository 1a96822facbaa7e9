package store

import (
	"encoding/hex"
	"path"
	"strings"
	"unicode"

	"github.com/urlsieve/urlsieve/fetch/internal/media"
	"github.com/urlsieve/urlsieve/fetch/internal/target"
)

// BodyPath returns where a page that begins with start is saved. Nothing in a URL can make it leave
// the folder or be a name that Linux, macOS or Windows refuses.
func BodyPath(layout Layout, page Page, start []byte) string {
	hash := hex.EncodeToString(page.Key[:])
	segment := lastSegment(page.URL)
	ext := media.FileEnding(media.Type(page.ContentType), start, endingOf(segment))
	if layout == ByHash {
		return hash[:2] + "/" + hash + "." + ext
	}
	stem := safeName(strings.TrimSuffix(segment, path.Ext(segment)), "-_", 80)
	if stem == "" {
		stem = "index"
	}
	return hostFolder(page.URL.Host()) + "/" + stem + "-" + hash + "." + ext
}

func lastSegment(t target.Target) string {
	rawPath := t.Path()
	return target.Unescape(rawPath[strings.LastIndexByte(rawPath, '/')+1:])
}

// safeName keeps letters, digits and, past the first place, the marks; all else becomes _.
func safeName(s, marks string, maxBytes int) string {
	var name strings.Builder
	for i, r := range s {
		if !unicode.IsLetter(r) && !unicode.IsDigit(r) && (i == 0 || !strings.ContainsRune(marks, r)) {
			r = '_'
		}
		if name.Len()+len(string(r)) > maxBytes {
			break
		}
		name.WriteRune(r)
	}
	return name.String()
}

func hostFolder(host string) string {
	name := strings.TrimRight(safeName(host, "-_.", 200), ".")
	label, _, _ := strings.Cut(name, ".")
	switch strings.TrimRight(label, "0123456789") {
	case "con", "prn", "aux", "nul", "com", "lpt": // devices on Windows, whatever follows the dot
		return "_" + name
	}
	if name == "" {
		return "_"
	}
	return name
}

// endingOf returns "" unless the segment ends as the name of a file does.
func endingOf(segment string) string {
	ext := strings.ToLower(strings.TrimPrefix(path.Ext(segment), "."))
	if len(ext) > 8 || strings.Trim(ext, "abcdefghijklmnopqrstuvwxyz0123456789") != "" {
		return ""
	}
	return ext
}
