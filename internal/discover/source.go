package discover

import (
	"strings"

	"github.com/urlsieve/urlsieve/fetch"
)

// A role is what a source is asked for.
type role uint8

const (
	listing role = iota
	robotsFile
	guessedListing // a site's /sitemap.xml
)

// A lead is a source that is yet to be read.
type lead struct {
	role  role
	depth uint8  // the indexes on the way to it
	site  string // the key of the listed URL that it comes from
	key   string
	url   string
}

// encode relies on a key holding no line feed.
func (l lead) encode() []byte {
	return append([]byte{byte(l.role), l.depth}, l.site+"\n"+l.key+"\n"+l.url...)
}

func decodeLead(data []byte) lead {
	texts := strings.SplitN(string(data[2:]), "\n", 3)
	return lead{role(data[0]), data[1], texts[0], texts[1], texts[2]}
}

// An address is a key in its parts.
type address struct{ scheme, userinfo, host, uri string }

func addressOf(key string) (a address) {
	a.scheme, key, _ = strings.Cut(key, "://")
	end := strings.IndexAny(key+"/", "/?#")
	a.host, a.uri = key[:end], key[end:]
	if at := strings.LastIndexByte(a.host, '@'); at >= 0 {
		a.userinfo, a.host = a.host[:at+1], a.host[at+1:]
	}
	return a
}

func (a address) String() string { return a.scheme + "://" + a.userinfo + a.host + a.uri }

func (a address) isWeb() bool { return a.scheme == "http" || a.scheme == "https" }

func (a address) sharesOrigin(b address) bool { return a.scheme == b.scheme && a.host == b.host }

// listedSource takes a URL with no path for a site.
func listedSource(url, key string) lead {
	a := addressOf(key)
	if uri, _, _ := strings.Cut(a.uri, "#"); !a.isWeb() || uri != "" && uri != "/" && uri != "/robots.txt" {
		return lead{site: key, key: key, url: url}
	}
	a.uri = "/robots.txt"
	return lead{role: robotsFile, site: a.String(), key: a.String(), url: a.String()}
}

// jobFor gives the headers and the credentials of a listed URL to its own origin alone, since a site may
// name any other.
func (f *Finder) jobFor(l lead) fetch.Job {
	home, at := addressOf(l.site), addressOf(l.key)
	job := fetch.Job{URL: l.url, Key: []byte(l.key), Tag: l.encode(), WithoutHeader: !at.sharesOrigin(home), FromHTTPS: home.scheme == "https"}
	if !job.WithoutHeader && at.userinfo == "" && home.userinfo != "" {
		at.userinfo = home.userinfo
		job.URL = at.String()
	}
	return job
}
