// Package media says what type a body has, by its label and its first bytes, and what ending that
// gives it when it is saved.
package media

import (
	"slices"
	"strings"
)

const (
	plainText = "text/plain"
	html      = "text/html"
	xml       = "text/xml"
	json      = "application/json"
	svg       = "image/svg+xml"
)

// Type returns the type that a Content-Type names: in lower case, without parameters, and by its
// usual name.
func Type(contentType string) string {
	mediaType, _, _ := strings.Cut(strings.ToLower(contentType), ";")
	mediaType, _, _ = strings.Cut(mediaType, ",")
	switch mediaType = strings.TrimSpace(mediaType); mediaType {
	case "image/jpg", "image/pjpeg":
		return "image/jpeg"
	case "image/x-png":
		return "image/png"
	case "image/x-bmp", "image/x-ms-bmp":
		return "image/bmp"
	case "audio/wave", "audio/x-wav":
		return "audio/wav"
	case "application/x-gzip":
		return "application/gzip"
	}
	return mediaType
}

// IsVague reports whether a type says no more than that the body is bytes.
func IsVague(mediaType string) bool {
	kind, subtype, _ := strings.Cut(mediaType, "/")
	return kind == "" || subtype == "" || subtype == "octet-stream"
}

// CanRefute reports whether a body's first bytes could show that it is not of the type it is labelled.
func CanRefute(label string) bool {
	kind, _, _ := strings.Cut(label, "/")
	switch kind {
	case "image", "audio", "video", "font":
		return true
	}
	return Extension(label) != "" && !isText(label)
}

// Actual returns the type of a body: its label, unless that is vague or the first bytes refute it.
// They refute a common picture type if they lack its signature, and any type that is not text if they
// are those of an error page.
func Actual(label string, start []byte) string {
	found := sniff(start)
	isErrorPage := found == html || found == json || found == xml && !strings.HasSuffix(label, "+xml")
	if IsVague(label) || isCommonPicture(label) || CanRefute(label) && isErrorPage {
		return found
	}
	return label
}

func isCommonPicture(mediaType string) bool {
	return slices.Contains([]string{"image/jpeg", "image/png", "image/gif", "image/webp", "image/bmp"}, mediaType)
}

func isText(mediaType string) bool {
	return strings.HasPrefix(mediaType, "text/") || strings.HasSuffix(mediaType, "xml") ||
		strings.HasSuffix(mediaType, "json") || strings.HasSuffix(mediaType, "/javascript")
}
