package cli

import (
	"cmp"
	"crypto/tls"
	"crypto/x509"
	"fmt"
	"os"
	"strings"

	"golang.org/x/net/http/httpguts"

	"github.com/urlsieve/urlsieve/fetch"
	"github.com/urlsieve/urlsieve/internal/cli/console"
	"github.com/urlsieve/urlsieve/internal/cli/flags"
	"github.com/urlsieve/urlsieve/internal/cookiefile"
	"github.com/urlsieve/urlsieve/internal/crawl"
	"github.com/urlsieve/urlsieve/internal/hint"
	"github.com/urlsieve/urlsieve/internal/job"
	"github.com/urlsieve/urlsieve/internal/proxy"
)

const maxWorkers = 10_000

// fetchOptions holds the flags of fetch.
type fetchOptions struct {
	jobOptions
	crawl   job.FetchOptions
	pool    *fetch.Config // that of crawl
	tls     tls.Config
	noSave  bool
	verbose bool

	packSize int64 // 0 unless it is given
}

func newFetchOptions() *fetchOptions {
	o := &fetchOptions{}
	o.crawl.Fetch, o.pool = fetch.DefaultConfig(), &o.crawl.Fetch
	return o
}

func (o *fetchOptions) downloadFlags() flags.Group {
	return flags.Group{Title: "Downloads", Flags: []flags.Flag{
		{Name: "out-dir", Aliases: []string{"O"}, Value: "DIR", Initial: "downloads", Set: flags.Text(&o.pool.Dir),
			Usage: "save the bodies here"},
		{Name: "no-save", Set: flags.Switch(&o.noSave),
			Usage: "keep only the report"},
		{Name: "head", Excludes: []string{"if-changed"}, Set: flags.Switch(&o.pool.Head),
			Usage: "check links: read the status and headers, and no body"},
		{Name: "layout", Value: "hash|host|tar|warc", Initial: "hash", Set: flags.Into(&o.pool.Layout, parseLayout),
			Usage: "name files ab/HASH.EXT, or HOST/NAME-HASH.EXT; or put many bodies into each WebDataset tar or WARC file, which adds the column fetch_offset"},
		{Name: "pack-size", Value: "SIZE", Set: flags.Into(&o.packSize, flags.Positive(flags.ParseSize)),
			Usage: "start the next tar or WARC file at this size (default: 1GB)"},
		{Name: "caption", Value: "COL", Set: flags.Into(&o.crawl.Caption, nonEmpty),
			Usage: "with --layout tar: store this cell of the row beside the body, as HASH.txt"},
		{Name: "verify", Value: "COL", Excludes: []string{"head"}, Set: flags.Into(&o.crawl.Verify, nonEmpty),
			Usage: "this cell is the body's MD5, SHA-1 or SHA-256 in hex: a body that differs is a failure, and is not saved"},
		{Name: "max-size", Value: "SIZE", Initial: "1GiB", Set: flags.Into(&o.pool.MaxSize, flags.Positive(flags.ParseSize)),
			Usage: "a larger body, once decoded, is a failure"},
		{Name: "accept", Value: "TYPES", Repeatable: true, Set: checkedList(&o.pool.Accept, fetch.CheckMediaRange),
			Usage: "such as 'image/*,application/pdf': another type is a failure, and is not read"},
		{Name: "robots-tag", Value: "LIST", Repeatable: true, Set: checkedList(&o.pool.RobotsTags, checkRobotsTag),
			Usage: "such as noai,noindex: a page whose X-Robots-Tag gives one of these is blocked"},
	}}
}

func styleFlags(style *crawl.Style) []flags.Flag {
	return []flags.Flag{
		{Name: "report", Value: "csv|jsonl", Set: flags.Text(&style.Format),
			Usage: "the format of the report (default: as the input, and csv for a list)"},
		{Name: "add-columns", Value: "LIST", Repeatable: true, Set: style.Added.Set,
			Usage: "more columns, out of key, change, filename, modified, redirects, offset and canonical"},
	}
}

func (o *fetchOptions) reportFlags() []flags.Flag {
	return append(styleFlags(&o.crawl.Report), flags.Flag{Name: "all-rows", Set: flags.Switch(&o.crawl.AllRows),
		Usage: "report repeats too, with the result of the first download"})
}

func (o *fetchOptions) rerunFlags() []flags.Flag {
	return []flags.Flag{
		{Name: "if-changed", Set: flags.Switch(&o.crawl.IfChanged),
			Usage: "with --state: download a URL that is due again only if it has changed; adds the column fetch_change"},
		{Name: "give-up", Value: "N", Set: flags.Into(&o.crawl.GiveUp, flags.Positive(flags.ParseCount)),
			Usage: "with --state: stop trying a URL that has failed in N runs in a row"},
		{Name: "stop-after", Value: "DURATION", Set: flags.Into(&o.crawl.StopAfter, flags.Positive(flags.ParseDuration)),
			Usage: "start no request after this long, and leave the rest for the next run"},
	}
}

func (o *fetchOptions) paceFlags() flags.Group {
	return flags.Group{Title: "Pace", Flags: []flags.Flag{
		{Name: "workers", Value: "N", Initial: "32", Set: flags.Into(&o.pool.Workers, parseWorkers),
			Usage: "requests in flight"},
		{Name: "rate", Value: "R", Initial: "0", Set: flags.Into(&o.pool.Rate, flags.ParseRate),
			Usage: "requests a second in all, such as 5, 0.5 or 30/m; 0 is no limit"},
		{Name: "host-workers", Value: "N", Initial: "2", Set: flags.Into(&o.pool.HostWorkers, parseWorkers),
			Usage: "requests in flight, and connections, for each host name"},
		{Name: "host-rate", Value: "R", Initial: "2", Set: flags.Into(&o.pool.HostRate, flags.ParseRate),
			Usage: "requests a second for each host name, evenly spaced; 0 is no limit"},
		{Name: "limit-rate", Value: "SIZE", Initial: "0", Set: flags.Into(&o.pool.ByteRate, parseByteRate),
			Usage: "bytes a second in all, such as 2MB; 0 is no limit"},
		{Name: "timeout", Value: "DURATION", Initial: "30s", Set: flags.Into(&o.pool.Timeout, flags.ParseDuration),
			Usage: "give up an attempt after this long with no progress; 0 is no limit"},
		{Name: "max-time", Value: "DURATION", Initial: "10m", Set: flags.Into(&o.pool.MaxTime, flags.ParseDuration),
			Usage: "give up an attempt after this long in all; 0 is no limit"},
		{Name: "retries", Value: "N", Initial: "2", Set: flags.Into(&o.pool.Retries, flags.ParseCount),
			Usage: "more attempts after a network error, or status 408, 425, 429, 500, 502, 503 or 504"},
	}}
}

func (o *fetchOptions) requestFlags() flags.Group {
	return flags.Group{Title: "Requests", Flags: []flags.Flag{
		{Name: "header", Aliases: []string{"H"}, Value: "HEADER", Repeatable: true, Set: o.addHeaders,
			Usage: "send 'NAME: VALUE' to the origin of each listed URL; 'NAME:' removes a header, 'NAME;' sends it empty, and @FILE reads one a line"},
		{Name: "cookies", Value: "FILE", Set: flags.Into(&o.pool.Cookies, cookiefile.Read),
			Usage: "send the cookies of a cookies.txt, as curl and browsers' add-ons write it; the file is only read"},
		{Name: "user-agent", Value: "TEXT", Initial: "urlsieve/" + Version, Set: flags.Into(&o.pool.UserAgent, parseUserAgent),
			Usage: "its first word is the name looked for in robots.txt"},
		{Name: "max-redirects", Value: "N", Initial: "10", Set: flags.Into(&o.pool.MaxRedirects, flags.ParseCount),
			Usage: "a longer chain is a failure"},
		{Name: "merge-redirects", Set: flags.Switch(&o.pool.MergeRedirects),
			Usage: "download and save a page once, however many URLs lead to it; each gets that page's result"},
		{Name: "follow-refresh", Set: flags.Switch(&o.pool.FollowRefresh),
			Usage: "take a Refresh header or meta tag, with a URL and a delay of up to 5 seconds, for a redirect"},
		{Name: "proxy", Value: "URL", Set: flags.Into(&o.pool.Proxy, proxy.Parse),
			Usage: "an http, https or socks5 proxy, or '' for none (default: from http_proxy, https_proxy, all_proxy and no_proxy)"},
		{Name: "dns", Value: "ADDRESS", Repeatable: true, Set: o.addDNSServers,
			Usage: "ask this DNS server in place of the system's: an IP address, with an optional port"},
		{Name: "cacert", Value: "FILE", Set: flags.Into(&o.tls.RootCAs, readCertificates),
			Usage: "trust these PEM certificates in place of the system's"},
		{Name: "insecure", Set: flags.Switch(&o.tls.InsecureSkipVerify),
			Usage: "accept any certificate; implies --legacy-tls"},
		{Name: "legacy-tls", Set: flags.Switch(&o.pool.LegacyTLS),
			Usage: "for old servers: also speak TLS 1.0 and 1.1, RSA key exchange and CBC suites, and renegotiate"},
		{Name: "ignore-robots", Set: flags.Switch(&o.pool.IgnoreRobots),
			Usage: "do not read or obey robots.txt"},
		{Name: "allow-private", Set: flags.Switch(&o.pool.AllowPrivate),
			Usage: "connect to loopback, private and link-local addresses too"},
		{Name: "verbose", Set: flags.Switch(&o.verbose),
			Usage: "show each request, the head of its answer, and why a URL waits or fails, on standard error; secrets are masked"},
	}}
}

// complete checks the flags against each other, and sets what follows from them.
func (o *fetchOptions) complete() (err error) {
	if err := cmp.Or(o.needsState(o.crawl.IfChanged, "--if-changed"), o.needsState(o.crawl.GiveUp > 0, "--give-up")); err != nil {
		return err
	}
	o.Seen.ClaimLate = o.Choices.Limit == 0 // a limit counts URLs that are this run's for sure
	o.crawl.TTL, o.crawl.Always = o.Seen.TTL, o.Selection.Always
	o.pool.FindCanonical = o.crawl.Report.Added&crawl.CanonicalColumn != 0
	if o.crawl.IfChanged {
		o.crawl.Report.Added |= crawl.ChangeColumn
	}
	if err := o.completePacks(); err != nil {
		return err
	}
	if o.noSave || o.pool.Head {
		o.pool.Dir = ""
	}
	o.pool.TLS, o.pool.LegacyTLS = &o.tls, o.pool.LegacyTLS || o.tls.InsecureSkipVerify
	if o.pool.Proxy == nil {
		if o.pool.Proxy, err = proxy.FromEnvironment(); err != nil {
			return hint.With(hint.Usage(err), "correct that variable, or pass --proxy '' to use no proxy")
		}
	}
	return nil
}

func (o *fetchOptions) completePacks() error {
	switch isPacked := o.pool.Layout == fetch.Tar || o.pool.Layout == fetch.WARC; {
	case o.crawl.Caption != "" && o.pool.Layout != fetch.Tar:
		return hint.With(hint.Usagef("--caption is only for tar files"), "add --layout tar; the report has the caption in any layout")
	case !isPacked && o.packSize > 0:
		return hint.With(hint.Usagef("--pack-size is only for tar and WARC files"), "add --layout tar or --layout warc")
	case isPacked && (o.noSave || o.pool.Head):
		return hint.With(hint.Usagef("--no-save and --head save nothing, so they cannot be used with --layout tar or warc"), "leave one of them out")
	case isPacked:
		o.pool.PackSize = cmp.Or(o.packSize, o.pool.PackSize)
		o.crawl.Report.Added |= crawl.OffsetColumn
	}
	return nil
}

func (o *fetchOptions) needsState(given bool, flag string) error {
	switch {
	case !given || o.Seen.StateDir != "":
		return nil
	case o.Seen.RedisURL != "":
		return hint.With(hint.Usagef("%s cannot be used with --redis, since the earlier download may be on another machine", flag),
			"in place of --redis, give each machine a --shard I/N and a --state of its own")
	}
	return hint.With(hint.Usagef("%s needs a state, to know of earlier runs", flag), "add --state DIR")
}

// checkedList is flags.List for items that must pass check.
func checkedList(target *[]string, check func(string) error) func(string) error {
	return func(value string) error {
		err := flags.List(target)(value)
		for _, item := range *target {
			err = cmp.Or(err, check(item))
		}
		return err
	}
}

func checkRobotsTag(tag string) error {
	if !httpguts.ValidHeaderFieldName(tag) { // which is any token
		return fmt.Errorf("%q is not a single word, such as noai or noindex", tag)
	}
	return nil
}

func parseByteRate(text string) (int64, error) {
	return flags.ParseSize(strings.TrimSuffix(text, "/s"))
}

func parseLayout(text string) (fetch.Layout, error) {
	return map[string]fetch.Layout{"hash": fetch.ByHash, "host": fetch.ByHost, "tar": fetch.Tar, "warc": fetch.WARC}[text], nil
}

func parseWorkers(text string) (int, error) {
	count, err := flags.Positive(flags.ParseCount)(text)
	if count > maxWorkers {
		return 0, fmt.Errorf("must be at most %s, not %q", console.Commas(maxWorkers), text)
	}
	return count, err
}

func parseUserAgent(text string) (string, error) {
	if !httpguts.ValidHeaderFieldValue(text) {
		return "", fmt.Errorf("%q holds a control character", text)
	}
	return text, nil
}

func readCertificates(path string) (*x509.CertPool, error) {
	pem, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	pool := x509.NewCertPool()
	if !pool.AppendCertsFromPEM(pem) {
		return nil, fmt.Errorf("%s holds no PEM certificate", path)
	}
	return pool, nil
}
