// Package fault says why a download failed, and whether it is worth another try.
package fault

import (
	"fmt"
	"strings"
)

// A Kind is a stable word for a class of failures.
type Kind string

// The kinds, as package fetch describes them.
const (
	HTTP      Kind = "http"
	DNS       Kind = "dns"
	Connect   Kind = "connect"
	TLS       Kind = "tls"
	Timeout   Kind = "timeout"
	Truncated Kind = "truncated"
	TooLarge  Kind = "too-large"
	Redirects Kind = "redirects"
	Scheme    Kind = "scheme"
	Robots    Kind = "robots"
	Private   Kind = "private"
	Encoding  Kind = "encoding"
	Type      Kind = "type"
	NotTried  Kind = "not-tried"
	Excluded  Kind = "excluded"
	Checksum  Kind = "checksum"
)

// A Prospect says when a failed request is worth making again.
type Prospect uint8

// The prospects.
const (
	RetryNextRun Prospect = iota
	RetrySoon
	RetryNever
)

// An Error is the failure of one URL. It never ends a run, and is not changed once made.
type Error struct {
	Kind     Kind
	Detail   string
	Prospect Prospect
	OldTLS   bool // the server may speak only an old TLS
}

func (e *Error) Error() string { return string(e.Kind) + ": " + e.Detail }

// New returns an error whose detail is cut to a few lines.
func New(kind Kind, p Prospect, format string, args ...any) *Error {
	const maxDetail = 300 // errors are cached, and some quote the server
	detail := fmt.Sprintf(format, args...)
	if len(detail) > maxDetail {
		detail = strings.ToValidUTF8(detail[:maxDetail], "") + "..."
	}
	return &Error{Kind: kind, Detail: detail, Prospect: p}
}

// CutShort returns the failure of a body that broke after size bytes.
func CutShort(size int64, err error) *Error {
	return New(Truncated, RetrySoon, "after %d bytes: %v", size, err)
}

// Oversize returns the failure of a body that is longer than limit.
func Oversize(limit int64) *Error { return New(TooLarge, RetryNever, "more than %d bytes", limit) }
