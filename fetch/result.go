package fetch

import (
	"crypto/sha256"
	"fmt"
	"net/http"
	"strings"
	"time"
)

// A Job is one URL to download.
type Job struct {
	URL string // requested as written, escaped only where it must be
	Key []byte // names the saved file; the URL does if it is empty
	Tag []byte // the caller's own, handed back in the Result
}

// An Outcome is how a job ended.
type Outcome string

// The outcomes of a job.
const (
	OK      Outcome = "ok"      // a 2xx body was read whole
	Failed  Outcome = "failed"  // it was not
	Blocked Outcome = "blocked" // robots.txt or the address guard forbade the request
	Invalid Outcome = "invalid" // the job holds no URL
)

// A Result is the end of a job.
type Result struct {
	URL     string // as in the job
	Tag     []byte // as in the job
	Outcome Outcome
	// Settled means that asking again is pointless: the body is saved, or the failure will not pass.
	Settled bool
	Err     *Error // nil if the outcome is OK

	Status      int    // of the last response; 0 if the last request got none
	FinalURL    string // after redirects, without credentials
	ContentType string
	Time        time.Time

	// These are set only if the outcome is OK.
	Size   int64 // of the decoded body
	SHA256 [sha256.Size]byte
	Path   string // relative to Config.Dir, with forward slashes; "" if nothing is saved
}

// A Kind is a stable word for a class of failures.
type Kind string

// The kinds of failure.
const (
	KindHTTP      Kind = "http"      // a status other than 2xx, or a response that is not HTTP
	KindDNS       Kind = "dns"       // the host name did not resolve
	KindConnect   Kind = "connect"   // no connection, or one that broke before the response
	KindTLS       Kind = "tls"       // the handshake or the certificate
	KindTimeout   Kind = "timeout"   // Config.Timeout or Config.MaxTime
	KindTruncated Kind = "truncated" // the body was cut short or damaged
	KindTooLarge  Kind = "too-large" // Config.MaxSize
	KindRedirects Kind = "redirects" // Config.MaxRedirects, or a Location that is no URL
	KindScheme    Kind = "scheme"    // not an http or https URL
	KindRobots    Kind = "robots"    // robots.txt forbids the URL, or could not be had
	KindPrivate   Kind = "private"   // the address is not public
)

// An Error says why a job did not end well.
type Error struct {
	Kind   Kind
	Detail string // may hold text from the server

	prospect prospect
}

func (e *Error) Error() string { return string(e.Kind) + ": " + e.Detail }

// A prospect says when a failed request is worth making again.
type prospect uint8

const (
	retryNextRun prospect = iota
	retrySoon
	retryNever
)

func failure(kind Kind, p prospect, format string, args ...any) *Error {
	const maxDetail = 300 // errors are cached, and some quote the server
	detail := fmt.Sprintf(format, args...)
	if len(detail) > maxDetail {
		detail = strings.ToValidUTF8(detail[:maxDetail], "") + "..."
	}
	return &Error{Kind: kind, Detail: detail, prospect: p}
}

func statusFailure(status int) *Error {
	p := retryNextRun
	switch status {
	case http.StatusRequestTimeout, http.StatusTooEarly, http.StatusTooManyRequests,
		http.StatusInternalServerError, http.StatusBadGateway, http.StatusServiceUnavailable,
		http.StatusGatewayTimeout:
		p = retrySoon
	case http.StatusBadRequest, http.StatusNotFound, http.StatusMethodNotAllowed, http.StatusGone,
		http.StatusRequestURITooLong, http.StatusUnavailableForLegalReasons:
		p = retryNever
	}
	return failure(KindHTTP, p, "%s", strings.TrimSpace(fmt.Sprint(status, " ", http.StatusText(status))))
}

func (e *Error) outcome() Outcome {
	switch {
	case e == nil:
		return OK
	case e == errNoURL:
		return Invalid
	case e.Kind == KindRobots || e.Kind == KindPrivate:
		return Blocked
	}
	return Failed
}
