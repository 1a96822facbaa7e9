package cli

import (
	"cmp"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"os"
	"slices"
	"strings"

	"golang.org/x/net/http/httpguts"
	"golang.org/x/net/http/httpproxy"

	"github.com/urlsieve/urlsieve/fetch"
	"github.com/urlsieve/urlsieve/internal/rows"
)

const maxWorkers = 10_000

// fetchOptions holds the flags of fetch.
type fetchOptions struct {
	jobOptions
	pool            fetch.Config
	tls             tls.Config
	report          rows.Format
	noSave, allRows bool
}

func (o *fetchOptions) downloadFlags() flagGroup {
	return flagGroup{"Downloads", []flag{
		{name: "out-dir", aliases: []string{"O"}, value: "DIR", initial: "downloads", set: setText(&o.pool.Dir),
			usage: "save the bodies here"},
		{name: "no-save", set: setSwitch(&o.noSave),
			usage: "keep only the report"},
		{name: "layout", value: "hash|host", initial: "hash", set: into(&o.pool.Layout, parseLayout),
			usage: "name files ab/HASH.EXT, or HOST/NAME-HASH.EXT"},
		{name: "report", value: "csv|jsonl", set: setText(&o.report),
			usage: "the format of the report (default: as the input, and csv for a list)"},
		{name: "all-rows", set: setSwitch(&o.allRows),
			usage: "report repeats too, with the result of the first download"},
		{name: "max-size", value: "SIZE", initial: "1GiB", set: into(&o.pool.MaxSize, positive(parseSize)),
			usage: "a larger body, once decoded, is a failure"},
	}}
}

func (o *fetchOptions) paceFlags() flagGroup {
	return flagGroup{"Pace", []flag{
		{name: "workers", value: "N", initial: "32", set: into(&o.pool.Workers, parseWorkers),
			usage: "requests in flight"},
		{name: "rate", value: "R", initial: "0", set: into(&o.pool.Rate, parseRate),
			usage: "requests a second in all, such as 5, 0.5 or 30/m; 0 is no limit"},
		{name: "host-workers", value: "N", initial: "2", set: into(&o.pool.HostWorkers, parseWorkers),
			usage: "requests in flight, and connections, for each host name"},
		{name: "host-rate", value: "R", initial: "2", set: into(&o.pool.HostRate, parseRate),
			usage: "requests a second for each host name, evenly spaced; 0 is no limit"},
		{name: "timeout", value: "DURATION", initial: "30s", set: into(&o.pool.Timeout, parseDuration),
			usage: "give up an attempt after this long with no progress; 0 is no limit"},
		{name: "max-time", value: "DURATION", initial: "10m", set: into(&o.pool.MaxTime, parseDuration),
			usage: "give up an attempt after this long in all; 0 is no limit"},
		{name: "retries", value: "N", initial: "2", set: into(&o.pool.Retries, parseCount),
			usage: "more attempts after a network error, or status 408, 425, 429, 500, 502, 503 or 504"},
	}}
}

func (o *fetchOptions) requestFlags() flagGroup {
	return flagGroup{"Requests", []flag{
		{name: "header", aliases: []string{"H"}, value: "HEADER", repeatable: true, set: o.addHeaders,
			usage: "send 'NAME: VALUE' to the origin of each listed URL; 'NAME:' removes a header, 'NAME;' sends it empty, and @FILE reads one a line"},
		{name: "user-agent", value: "TEXT", initial: "urlsieve/" + Version, set: into(&o.pool.UserAgent, parseUserAgent),
			usage: "its first word is the name looked for in robots.txt"},
		{name: "max-redirects", value: "N", initial: "10", set: into(&o.pool.MaxRedirects, parseCount),
			usage: "a longer chain is a failure"},
		{name: "proxy", value: "URL", set: into(&o.pool.Proxy, parseProxy),
			usage: "an http, https or socks5 proxy, or '' for none (default: from http_proxy, https_proxy, all_proxy and no_proxy)"},
		{name: "cacert", value: "FILE", set: into(&o.tls.RootCAs, readCertificates),
			usage: "trust these PEM certificates in place of the system's"},
		{name: "insecure", set: setSwitch(&o.tls.InsecureSkipVerify),
			usage: "accept any certificate"},
		{name: "ignore-robots", set: setSwitch(&o.pool.IgnoreRobots),
			usage: "do not read or obey robots.txt"},
		{name: "allow-private", set: setSwitch(&o.pool.AllowPrivate),
			usage: "connect to loopback, private and link-local addresses too"},
	}}
}

func (o *fetchOptions) poolConfig() fetch.Config {
	cfg := o.pool
	cfg.TLS, cfg.TempDir, cfg.Durable = &o.tls, o.seen.TempDir, o.isLasting()
	if o.noSave {
		cfg.Dir = ""
	}
	if cfg.Proxy == nil {
		cfg.Proxy = proxyFromEnvironment()
	}
	return cfg
}

func parseLayout(text string) (fetch.Layout, error) {
	return map[string]fetch.Layout{"hash": fetch.ByHash, "host": fetch.ByHost}[text], nil
}

func parseWorkers(text string) (int, error) {
	count, err := positive(parseCount)(text)
	if count > maxWorkers {
		return 0, fmt.Errorf("must be at most %s, not %q", withCommas(maxWorkers), text)
	}
	return count, err
}

func parseUserAgent(text string) (string, error) {
	if !httpguts.ValidHeaderFieldValue(text) {
		return "", fmt.Errorf("%q holds a control character", text)
	}
	return text, nil
}

// addHeaders takes one header, or a file of them after an @.
func (o *fetchOptions) addHeaders(text string) error {
	path, isFile := strings.CutPrefix(text, "@")
	if !isFile {
		return o.addHeader(text)
	}
	content, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	for i, line := range strings.Split(string(content), "\n") {
		if line = strings.TrimSpace(line); line == "" {
			continue
		}
		if err := o.addHeader(line); err != nil {
			return fmt.Errorf("%s:%d: %w", path, i+1, err)
		}
	}
	return nil
}

// addHeader never quotes the line in an error, since it may hold a secret.
func (o *fetchOptions) addHeader(line string) error {
	name, value, hasColon := strings.Cut(line, ":")
	sendEmpty := false
	if !hasColon {
		name, sendEmpty = strings.CutSuffix(line, ";")
	}
	if !hasColon && !sendEmpty || !httpguts.ValidHeaderFieldName(name) {
		return errors.New("a header is written 'NAME: VALUE'")
	}
	if value = strings.Trim(value, " \t"); !httpguts.ValidHeaderFieldValue(value) {
		return fmt.Errorf("the value of %s holds a control character", name)
	}
	if o.pool.Header == nil {
		o.pool.Header = http.Header{}
	}
	if value == "" && !sendEmpty {
		o.pool.Header[http.CanonicalHeaderKey(name)] = nil
	} else {
		o.pool.Header.Add(name, value)
	}
	return nil
}

type proxyChooser = func(origin *url.URL) (*url.URL, error)

// parseProxy never quotes the URL in an error, since it may hold a password.
func parseProxy(text string) (proxyChooser, error) {
	if text == "" {
		return func(*url.URL) (*url.URL, error) { return nil, nil }, nil
	}
	if !strings.Contains(text, "://") {
		text = "http://" + text
	}
	proxy, err := url.Parse(text)
	if err != nil || proxy.Hostname() == "" || !slices.Contains([]string{"http", "https", "socks5", "socks5h"}, proxy.Scheme) {
		return nil, errors.New("a proxy is written http://HOST:PORT, or with https or socks5, and perhaps USER:PASSWORD@")
	}
	return func(*url.URL) (*url.URL, error) { return proxy, nil }, nil
}

func proxyFromEnvironment() proxyChooser {
	cfg, all := httpproxy.FromEnvironment(), cmp.Or(os.Getenv("all_proxy"), os.Getenv("ALL_PROXY"))
	cfg.HTTPProxy, cfg.HTTPSProxy = cmp.Or(cfg.HTTPProxy, all), cmp.Or(cfg.HTTPSProxy, all)
	return cfg.ProxyFunc()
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
