package robots

import (
	"net/http"
	"time"

	"github.com/urlsieve/urlsieve/fetch/internal/fault"
)

const (
	lifetime = 24 * time.Hour // RFC 9309, section 2.4
	// troubleLifetime is how long an origin's URLs fail at once before its file is asked for again.
	troubleLifetime = time.Minute
)

// Known is what came of asking for an origin's robots.txt.
type Known struct {
	Rules   Rules
	Err     *fault.Error // if set, the URL that asked ends with it, and the others with ForOthers
	Expires time.Time
}

// Judge reads the last reply for a robots.txt as RFC 9309, section 2.3.1, says. The status is 0
// if the last request got no response.
func Judge(rules Rules, status int, err *fault.Error, redirected bool, now time.Time) Known {
	known := Known{Rules: rules, Expires: now.Add(lifetime)}
	// An outage is a failure like that of a site that does not answer, and so is a 429.
	switch isOutage := status >= 500 || status == http.StatusTooManyRequests; {
	case err == nil:
		return known
	case status >= 300 && !isOutage, redirected && err.Kind == fault.Private:
		// There is no file, or its redirects lead nowhere: all is allowed.
		if err.Prospect != fault.RetrySoon {
			return known
		}
	case err.Kind == fault.Private, err.Kind == fault.NotTried && !redirected:
		known.Err = err // no request for it was made
	default:
		own := *err
		own.Detail, own.Prospect = "robots.txt: "+err.Detail, fault.RetryNextRun
		known.Err = &own
	}
	known.Expires = now.Add(troubleLifetime)
	return known
}

// ForOthers returns the error, if any, of a URL that had no part in asking for the file.
func (k Known) ForOthers() *fault.Error {
	if k.Err == nil || k.Err.Kind == fault.Private || k.Err.Kind == fault.NotTried {
		return k.Err
	}
	return fault.New(fault.NotTried, fault.RetryNextRun, "%v", k.Err)
}
