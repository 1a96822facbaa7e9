package fetch

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"net/http"
	"net/netip"
	"net/url"
	"time"

	"golang.org/x/net/http/httpguts"

	"github.com/urlsieve/urlsieve/fetch/internal/schedule"
	"github.com/urlsieve/urlsieve/fetch/internal/wire"
)

// A Layout decides where in the folder a body is saved.
type Layout uint8

const (
	// ByHash saves to ab/<hash>.<ext>, where hash is the first 32 hex digits of the key's SHA-256
	// and ab its first two.
	ByHash Layout = iota
	// ByHost saves to <host>/<last path segment, made safe>-<hash>.<ext>.
	ByHost
	// Tar adds bodies to 00000.tar, 00001.tar and so on, as WebDataset has them: <hash>.<ext>, then <hash>.json.
	Tar
	// WARC adds every request and response to urlsieve-<time>-<serial>.warc.gz, each with a .cdxj index.
	WARC
)

// A SharedPace makes several pools, on any machines, keep to one pace for each host. Every request
// goes through it. It is called from many goroutines, and an error from it ends the run.
type SharedPace interface {
	// Take claims host's turn if due (wait == 0), closing it for interval; else says how long to
	// wait before asking again. Called with interval 0 too, to learn of pauses.
	Take(ctx context.Context, host string, interval time.Duration) (wait time.Duration, err error)
	// Pause closes host's turn for d.
	Pause(ctx context.Context, host string, d time.Duration) error
}

// Config sets up a Pool. Start from DefaultConfig: a zero field means zero, not a default.
type Config struct {
	Dir    string // where bodies are saved; "" saves none
	Layout Layout
	// PackSize is the size at which a file of the layouts Tar and WARC is finished, and the next begun.
	PackSize int64
	// Describe returns the JSON that follows a body under Tar; nil gives the URL and a few facts. It is
	// called for one result at a time, but not on the goroutine of deliver.
	Describe func(Result) []byte
	// Captions keeps each job's Caption as <hash>.txt under Tar, between the body and its JSON.
	Captions bool
	// Durable syncs bodies to the disk, a group at a time, before their results are delivered.
	Durable bool
	// KeepPartial leaves large bodies that broke off in Dir, so that a later run can resume them.
	KeepPartial bool

	// Head reads each URL's status and headers, and no body. Dir must be "".
	Head bool
	// Accept lists the media types that are wanted, such as image/* or application/pdf; none means all.
	Accept []string
	// RobotsTags lists the X-Robots-Tag rules that block a page, such as noai or noindex.
	RobotsTags []string
	// Excludes, if set, says which hosts no redirect may lead to. It is called from many goroutines.
	Excludes func(host string) bool

	TempDir string // where up to 4 GiB of waiting jobs spill; "" is the system's folder

	Workers     int     // requests in flight; lowered if the limit on open files demands it
	Rate        float64 // requests a second in all; 0 is no limit
	HostWorkers int     // requests in flight, and open connections, for each host name
	HostRate    float64 // requests a second for each host name; 0 is no limit
	SharedPace  SharedPace
	SharedJobs  SharedJobs
	ByteRate    int64 // bytes a second in all; 0 is no limit

	Timeout      time.Duration // without progress; 0 is no limit
	MaxTime      time.Duration // for one attempt with its redirects, waits aside; 0 is no limit
	Retries      int
	MaxSize      int64 // of a decoded body
	MaxRedirects int

	// MergeRedirects downloads a page once, and saves it under its own key, however many jobs lead to it.
	// Each job has that page's result. It keeps a few hundred bytes for each key in TempDir.
	MergeRedirects bool
	Pages          Pages // if it is nil, each URL is its own key
	// FollowRefresh makes a redirect of a Refresh header or meta element with a URL and a delay of up to 5 s.
	FollowRefresh bool
	// FindCanonical looks for rel=canonical in the Link header, and then in the first 64 KiB of HTML.
	FindCanonical bool

	UserAgent string      // its first word is the name looked for in robots.txt
	Header    http.Header // sent only to the origin of a job's own URL
	TLS       *tls.Config
	// LegacyTLS also allows TLS 1.0 and 1.1, RSA key exchange, CBC suites and renegotiation.
	LegacyTLS bool
	// Proxy returns the proxy for an origin, or nil for none. A nil Proxy uses none at all.
	Proxy func(origin *url.URL) (*url.URL, error)

	IgnoreRobots bool
	AllowPrivate bool // connect to loopback, private, link-local and other non-public addresses

	Sites Sites
	// Cookies are sent wherever a browser would send them. A Domain is spelled as a site is, and
	// begins with a dot if it includes its subdomains.
	Cookies []*http.Cookie
	DNS     []netip.AddrPort // the servers to ask; none means the system's
	// Trace, if set, is told of each request, the head of its response, each wait and each result, in
	// lines for a person to read, with secrets masked. It is called from many goroutines, and holds
	// up the pool while it runs.
	Trace func(lines ...string)
}

// DefaultConfig returns polite settings that save no bodies.
func DefaultConfig() Config {
	return Config{
		PackSize:     1e9,
		Workers:      32,
		HostWorkers:  2,
		HostRate:     2,
		Timeout:      30 * time.Second,
		MaxTime:      10 * time.Minute,
		Retries:      2,
		MaxSize:      1 << 30,
		MaxRedirects: 10,
		UserAgent:    "urlsieve",
	}
}

func (c *Config) validate() error {
	switch {
	case c.Workers < 1 || c.HostWorkers < 1:
		return errors.New("fetch: Workers and HostWorkers must be at least 1")
	case c.Layout > WARC:
		return errors.New("fetch: the Layout is unknown")
	case c.Layout >= Tar && c.PackSize < 1:
		return errors.New("fetch: PackSize must be at least 1")
	case c.MaxSize < 1:
		return errors.New("fetch: MaxSize must be at least 1")
	case !(c.Rate >= 0 && c.HostRate >= 0):
		return errors.New("fetch: Rate and HostRate must be 0 or more")
	case c.Timeout < 0 || c.MaxTime < 0 || c.Retries < 0 || c.MaxRedirects < 0 || c.ByteRate < 0:
		return errors.New("fetch: a limit is negative")
	case c.Head && c.Dir != "":
		return errors.New("fetch: Head saves nothing, so Dir must be empty")
	case !httpguts.ValidHeaderFieldValue(c.UserAgent):
		return fmt.Errorf("fetch: user agent %q holds a control character", c.UserAgent)
	}
	for _, mediaRange := range c.Accept {
		if err := CheckMediaRange(mediaRange); err != nil {
			return fmt.Errorf("fetch: %w", err)
		}
	}
	return cmp.Or(validateHeader(c.Header), c.Sites.validate(), validateCookies(c.Cookies))
}

func validateCookies(cookies []*http.Cookie) error {
	for _, cookie := range cookies {
		if !httpguts.ValidHeaderFieldValue(cookie.Name + cookie.Value) {
			return fmt.Errorf("fetch: a cookie of %s holds a control character", cookie.Domain)
		}
	}
	return nil
}

func validateHeader(header http.Header) error {
	for name, values := range header {
		for _, value := range values {
			if !httpguts.ValidHeaderFieldName(name) || !httpguts.ValidHeaderFieldValue(value) {
				return fmt.Errorf("fetch: header %q holds a character that HTTP forbids", name)
			}
		}
	}
	return nil
}

func (c *Config) forSchedule() schedule.Config {
	return schedule.Config{
		Rate: c.Rate, HostRate: c.HostRate, Workers: c.Workers, HostWorkers: c.HostWorkers,
		IgnoreRobots: c.IgnoreRobots, Sites: c.Sites.forSchedule(), TempDir: c.TempDir, Trace: c.Trace,
	}
}

func (c *Config) forWire(net wire.Network, lim limits, maxIdle int) wire.Config {
	return wire.Config{
		Timeout: c.Timeout, MaxTime: c.MaxTime, Workers: c.Workers, HostWorkers: c.HostWorkers, ByteRate: c.ByteRate,
		UserAgent: c.UserAgent, Header: c.Header, TLS: c.TLS, LegacyTLS: c.LegacyTLS,
		Proxy: c.Proxy, AllowPrivate: c.AllowPrivate, TempDir: c.TempDir,
		Trace: c.Trace, SiteWorkers: c.Sites.HostWorkers, SiteHeader: c.Sites.Header, Cookies: wire.IndexCookies(c.Cookies),
		Network: net.WithDNS(c.DNS), MaxIdle: maxIdle, DNSAnswers: lim.TableSize, HTTP2Burst: lim.http2Burst,
	}
}
