package wire

import (
	"cmp"
	"net/http"
	"strconv"
	"strings"
	"time"
)

// A Range is the part of a body that a 206 holds: the bytes from Start up to but not with End.
type Range struct {
	Start, End int64
	Total      int64 // -1 if the server does not tell
}

// Range returns the part that the response holds, and false if it does not say.
func (h *Hop) Range() (Range, bool) {
	text := strings.TrimLeft(strings.TrimPrefix(strings.ToLower(h.reply.header.Get("Content-Range")), "bytes"), " =")
	span, total, _ := strings.Cut(text, "/")
	first, last, _ := strings.Cut(span, "-")
	start, startErr := strconv.ParseUint(first, 10, 62)
	end, endErr := strconv.ParseUint(last, 10, 62)
	size, sizeErr := strconv.ParseUint(total, 10, 62)
	r := Range{Start: int64(start), End: int64(end) + 1, Total: int64(size)}
	if total == "*" {
		r.Total, sizeErr = -1, nil
	}
	return r, h.Status == http.StatusPartialContent && cmp.Or(startErr, endErr, sizeErr) == nil &&
		r.Start < r.End && (r.Total < 0 || r.End <= r.Total) &&
		(h.reply.length < 0 || h.reply.length == r.End-r.Start)
}

// IsPart reports whether the body is only a part of the page. Some servers answer 206 with the whole.
func (h *Hop) IsPart() bool {
	if h.Status != http.StatusPartialContent {
		return false
	}
	r, ok := h.Range()
	return !ok || r.Start != 0 || r.End != r.Total
}

// IsFragment reports whether the body is only a part of the page, though the user asked for none.
func (h *Hop) IsFragment() bool { return h.IsPart() && !h.request.asksForPart() }

// IsCoded reports whether the body was sent in a content coding.
func (h *Hop) IsCoded() bool { return len(h.codings) > 0 }

// IfRange returns the validator with which the rest of this body could be asked for, or "" if it
// cannot be. That takes a strong one (RFC 9110, sections 8.8.2.2 and 13.1.5).
func (h *Hop) IfRange() string {
	switch {
	case h.IsCoded(), h.request.asksForPart(), strings.HasPrefix(strings.ToUpper(h.ETag), "W/"):
		return ""
	case h.ETag != "":
		return h.ETag
	}
	modified, modifiedErr := http.ParseTime(h.LastModified)
	now, nowErr := http.ParseTime(h.reply.header.Get("Date"))
	if modifiedErr != nil || nowErr != nil || now.Sub(modified) < time.Second {
		return ""
	}
	return h.LastModified
}
