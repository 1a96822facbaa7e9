package wire

import (
	"crypto/sha256"
	"fmt"
	"maps"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/urlsieve/urlsieve/fetch/internal/task"
)

// IfChanged asks for the page only if it is no longer the one that was labelled so.
func (a *Ask) IfChanged(held task.Label) {
	a.ETag = held.ETag
	if plain := plainETag(held.ETag); plain != held.ETag {
		a.ETag += ", " + plain
	}
	if !held.IsDateWeak {
		a.LastModified = held.LastModified
	}
}

// plainETag takes off what Apache adds to the tag of a page that it compresses, and then fails to match.
func plainETag(etag string) string {
	for _, added := range []string{`-gzip"`, `-br"`} {
		if plain, ok := strings.CutSuffix(etag, added); ok {
			return plain + `"`
		}
	}
	return etag
}

// isSameETag allows for a server that weakens the tag of what it compresses, or drops the quotes.
func isSameETag(a, b string) bool {
	opaque := func(etag string) string { return strings.Trim(strings.TrimPrefix(plainETag(etag), "W/"), `"`) }
	return opaque(a) == opaque(b)
}

// Confirms reports whether a 304 speaks of the body that was labelled so, and returns that label with
// the validators to send next time (RFC 9111, section 4.3.4).
func (h *Hop) Confirms(held task.Label) (renewed task.Label, ok bool) {
	bothHaveETags := h.ETag != "" && held.ETag != ""
	isSame := bothHaveETags && isSameETag(h.ETag, held.ETag)
	if bothHaveETags && !isSame && !strings.HasPrefix(h.ETag, "W/") ||
		!isSame && isEarlier(h.LastModified, held.LastModified) || !h.isVariant(held.Variant) {
		return held, false
	}
	if h.ETag != "" && !isSame {
		held.ETag = h.ETag
	}
	if h.LastModified != "" && h.LastModified != held.LastModified {
		held.LastModified, held.IsDateWeak = h.LastModified, h.hasWeakDate()
	}
	if held.Variant == "" {
		held.Variant = h.Variant
	}
	return held, true
}

// isEarlier reports whether a and b are both dates, and a is before b.
func isEarlier(a, b string) bool {
	if a == b {
		return false
	}
	first, firstErr := http.ParseTime(a)
	second, secondErr := http.ParseTime(b)
	return firstErr == nil && secondErr == nil && first.Before(second)
}

// hasWeakDate reports whether the page may change again within the second that its Last-Modified names
// (RFC 9110, section 8.8.2.2).
func (h *Hop) hasWeakDate() bool {
	if h.LastModified == "" {
		return false
	}
	now, err := http.ParseTime(h.reply.header.Get("Date"))
	if err != nil {
		now = h.Sent
	}
	return IsWeakDate(h.LastModified, now)
}

// IsWeakDate reports whether a Last-Modified is less than a second before the time at which it was sent.
func IsWeakDate(lastModified string, sent time.Time) bool {
	modified, err := http.ParseTime(lastModified)
	return err == nil && sent.Sub(modified) < time.Second
}

// varying returns the names of the request headers that chose the body, in lower case. The coding does
// not count, since it is undone.
func (h *Hop) varying() []string {
	const maxNames = 255
	names := slices.DeleteFunc(listIn(h.reply.header, "Vary"), func(name string) bool { return name == "accept-encoding" })
	if h.Status == http.StatusPartialContent || h.request.asksForPart() {
		names = append(names, "range")
	}
	if slices.Contains(names, "*") || len(strings.Join(names, ",")) > maxNames {
		return []string{"*"}
	}
	return names
}

// variant returns names, and a hash of their values in the request that is too short to give away a secret.
func (h *Hop) variant(names string) string {
	if names == "" {
		return ""
	}
	list := strings.Split(names, ",")
	if names == "*" {
		list = slices.Sorted(maps.Keys(h.request.header))
	}
	hash := sha256.New()
	for _, name := range list {
		name = http.CanonicalHeaderKey(name)
		values := h.request.header[name]
		if name == "Range" || strings.HasPrefix(name, "If-") { // those of an Ask choose no other page
			values = h.request.user[name]
		}
		if len(values) > 0 {
			fmt.Fprintf(hash, "%s%q", name, values)
		}
	}
	return fmt.Sprintf("%s\n%x", names, hash.Sum(nil)[:4])
}

// isVariant reports whether the request chooses the same body as the one that gave the variant. A header
// of the user's that only now counts may have had any value then.
func (h *Hop) isVariant(held string) bool {
	names, _, _ := strings.Cut(held, "\n")
	return h.variant(names) == held && (names == "*" || !slices.ContainsFunc(h.varying(), func(name string) bool {
		return h.request.user[http.CanonicalHeaderKey(name)] != nil && !slices.Contains(strings.Split(names, ","), name)
	}))
}
