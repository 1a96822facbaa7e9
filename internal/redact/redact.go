// Package redact takes the credentials out of URLs that are to be shown or stored.
package redact

import (
	"regexp"
	"strings"
	"sync"

	"github.com/urlsieve/urlsieve/normalize"
)

// browser reads a URL as the downloader does.
var browser = sync.OnceValue(func() *normalize.Normalizer {
	n, _ := normalize.New(normalize.Options{Level: normalize.Safe}) // a bare level is always valid
	return n
})

// URL returns written without its user name and password. If it has none, it is returned as it is.
// Where it cannot be read as a URL with a host, all before its last @ is hidden.
func URL(written string) string {
	last := strings.LastIndexByte(written, '@')
	if last < 0 {
		return written
	}
	parsed, err := browser().Key(written)
	scheme, rest, _ := strings.Cut(parsed, ":")
	rest, hasHost := strings.CutPrefix(rest, "//")
	switch {
	case scheme == "mailto":
		return written
	case err != nil || !hasHost:
		return "***" + written[last:]
	}
	authority := rest
	if end := strings.IndexAny(rest, "/?#"); end >= 0 {
		authority = rest[:end]
	}
	if at := strings.LastIndexByte(authority, '@'); at >= 0 {
		return scheme + "://" + rest[at+1:]
	}
	return written
}

// Text hides what may be credentials in a message that quotes a URL, sound or not: all from the
// first // to the last @.
func Text(message string) string {
	start, end := strings.Index(message, "//"), strings.LastIndexByte(message, '@')
	if start < 0 || end < start {
		return message
	}
	return message[:start] + "//***" + message[end:]
}

var secretParam = sync.OnceValue(func() *regexp.Regexp {
	const endings = `token|key|sig|signature|secret|pass|passwd|password|pwd|auth|authorization|credential|session|sessionid|sessid|sid|jwt|hmac|code`
	return regexp.MustCompile(`(?i)((?:[?&;#]|%3F|%26)[\w.-]*(?:` + endings + `)s?(?:=|%3D))[^&\s]*[^&\s:,)]`)
})

// Params hides, in a message that quotes URLs, the values of parameters whose names suggest a secret.
func Params(message string) string { return secretParam().ReplaceAllString(message, "${1}***") }
