package fetch

import (
	"crypto/sha256"
	"time"

	"github.com/urlsieve/urlsieve/fetch/internal/fault"
	"github.com/urlsieve/urlsieve/fetch/internal/target"
	"github.com/urlsieve/urlsieve/fetch/internal/task"
)

// A Job is one URL to download.
type Job struct {
	URL string // requested as written, escaped only where it must be
	Key []byte // names the saved file; the URL does if it is empty
	Tag []byte // the caller's own, handed back in the Result

	// Checksum, unless it is empty, is the MD5, SHA-1 or SHA-256 in hex that the decoded body must have.
	// Config.Head ignores it.
	Checksum string
	Caption  string // see Config.Captions

	// Copy is what an earlier download of the URL left, or nil. With one, the page is asked for only
	// if it has changed.
	Copy *Copy
	// FailedBefore puts the job behind those of its host that were never tried.
	FailedBefore bool
	// Yields puts the job behind those too, and has Add wait until a worker has nothing else to do. Such
	// jobs therefore start in the order of Add, as far as their hosts' pace allows.
	Yields bool
	// WithoutHeader keeps Config.Header from the job, whose URL may come from a stranger.
	WithoutHeader bool
	// FromHTTPS says that an https URL led to this one. As after a redirect, Sites.Header is then not sent over http.
	FromHTTPS bool

	// These count only under Config.MergeRedirects. No download from before Since stands for the job's
	// page. Earlier, if it is no older, is the job's result, provided that its body is still there.
	Since   time.Time
	Earlier *Result
}

// An Outcome is how a job ended.
type Outcome string

// The outcomes of a job.
const (
	OK      Outcome = "ok"      // a 2xx body was read whole, or the copy is current
	Failed  Outcome = "failed"  // it was not
	Blocked Outcome = "blocked" // robots.txt, a robots tag, the address guard or Config.Excludes forbade it
	Invalid Outcome = "invalid" // the job holds no URL
	// Elsewhere is that of a job which another pool ended; see SharedJobs. The result tells no more.
	Elsewhere Outcome = "elsewhere"
)

// A Result is the end of a job.
type Result struct {
	URL     string // as in the job
	Tag     []byte // as in the job
	Outcome Outcome
	// Settled means that asking again is pointless: the body is saved, or the failure will not pass.
	Settled bool
	Err     *Error // nil if the outcome is OK or Elsewhere

	Status      int    // of the last response; 0 if the last request got none
	FinalURL    string // after redirects, without credentials
	Redirects   int
	ContentType string
	Time        time.Time

	// These are set only if the outcome is OK. After a 304 they are those of the job's Copy. Under
	// Config.Head, Size is what the server announced, or -1, and SHA256 and Change are not set.
	Size   int64 // of the decoded body
	SHA256 [sha256.Size]byte
	Path   string // relative to Config.Dir, with forward slashes; "" if nothing is saved
	Offset int64  // where the body's entry begins, if Path holds many
	Change Change
	// ETag and LastModified are exactly as they were received.
	ETag, LastModified string
	Filename           string // the name that Content-Disposition suggests, without folders
	Canonical          string // see Config.FindCanonical
	Proof              Proof

	// The rest are set only under Config.MergeRedirects.
	//
	// Merged says that the page was not asked for: the job took the result of another, or of an earlier
	// run, with its FinalURL and Time. Change is not set.
	Merged bool
	// Page is set if the job made the download, and its redirects led to another key than its own. It is a URL
	// that has that key, with any credentials. PageRedirects are those of Redirects that were made from there.
	Page          string
	PageRedirects int
}

// A Kind is a stable word for a class of failures.
type Kind string

// The kinds of failure.
const (
	KindHTTP           = Kind(fault.HTTP)      // a status other than 2xx, or a response that is not HTTP
	KindDNS            = Kind(fault.DNS)       // the host name did not resolve
	KindConnect        = Kind(fault.Connect)   // no connection, or one that broke before the response
	KindTLS            = Kind(fault.TLS)       // the handshake or the certificate
	KindTimeout        = Kind(fault.Timeout)   // Config.Timeout or Config.MaxTime
	KindTruncated      = Kind(fault.Truncated) // the body was cut short or damaged
	KindTooLarge       = Kind(fault.TooLarge)  // Config.MaxSize
	KindRedirects      = Kind(fault.Redirects) // Config.MaxRedirects, or a Location that is no URL
	KindScheme         = Kind(fault.Scheme)    // not an http or https URL
	KindRobots         = Kind(fault.Robots)    // robots.txt or a robots tag forbids the URL
	KindPrivate        = Kind(fault.Private)   // the address is not public
	KindEncoding  Kind = Kind(fault.Encoding)  // the body's content coding cannot be undone
	KindType      Kind = Kind(fault.Type)      // Config.Accept
	KindNotTried  Kind = Kind(fault.NotTried)  // no request was made, because of how the host treated others
	KindExcluded  Kind = Kind(fault.Excluded)  // Config.Excludes
	KindChecksum  Kind = Kind(fault.Checksum)  // Job.Checksum
)

// An Error says why a job did not end well.
type Error struct {
	Kind   Kind
	Detail string // may hold text from the server
	OldTLS bool   // Config.LegacyTLS may cure it
}

func (e *Error) Error() string { return string(e.Kind) + ": " + e.Detail }

func newResult(t *task.Task, r reply) Result {
	result := Result{
		URL:          t.URL,
		Tag:          t.Tag,
		Outcome:      outcomeOf(r.err),
		Settled:      r.err == nil || r.err.Prospect == fault.RetryNever,
		Status:       r.status,
		FinalURL:     t.Page.At.String(),
		Redirects:    t.Page.Hops,
		ContentType:  r.contentType,
		Time:         time.Now(),
		Size:         r.size,
		SHA256:       r.sum,
		Change:       r.change,
		ETag:         r.label.ETag,
		LastModified: r.label.LastModified,
		Filename:     r.label.Filename,
		Canonical:    r.label.Canonical,
		Proof:        Proof{IsDateWeak: r.label.IsDateWeak, Variant: r.label.Variant, Checksum: r.checksum},
	}
	if r.kept != nil {
		result.Path, result.Offset, result.Proof.Stamp = r.kept.Path, r.kept.Offset, r.kept.Stamp
	}
	if r.err != nil {
		result.Err = &Error{Kind: Kind(r.err.Kind), Detail: r.err.Detail, OldTLS: r.err.OldTLS}
	}
	return result
}

func outcomeOf(err *fault.Error) Outcome {
	switch {
	case err == nil:
		return OK
	case err == target.ErrNoURL || err == target.ErrNoServer:
		return Invalid
	case err.Kind == fault.Robots || err.Kind == fault.Private || err.Kind == fault.Excluded:
		return Blocked
	}
	return Failed
}
