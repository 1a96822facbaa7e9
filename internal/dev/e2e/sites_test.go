package e2e

import (
	"compress/gzip"
	"fmt"
	"io"
	"net/http"
	"net/netip"
	"os"
	"strings"
	"testing"

	"github.com/urlsieve/urlsieve/internal/dev/dnstest"
	"github.com/urlsieve/urlsieve/internal/dev/site"
)

// named returns the flag for a DNS server that knows the rig's site by these names, and its URL under each.
func (r *fetchRig) named(hosts ...string) (dnsFlag string, urls []string) {
	names := dnstest.Names{}
	for _, host := range hosts {
		names[host+"."] = netip.MustParseAddr("127.0.0.1")
		urls = append(urls, strings.Replace(r.URL, "127.0.0.1", host, 1)+"/")
	}
	return "--dns=" + dnstest.Start(r.t, names).Address.String(), urls
}

func TestNoSecretOfASiteIsStoredOrShown(t *testing.T) {
	t.Parallel()
	r := newFetchRig(t, func(w http.ResponseWriter, req *http.Request) {
		if req.Header.Get("X-Key") != "a sesame" || req.Header.Get("X-More") != "sesame" || req.Header.Get("Cookie") != "sid=sesame" {
			w.WriteHeader(http.StatusForbidden)
		}
	})
	dns, urls := r.named("www.a.test", "b.test")
	writeFile(t, r.path("more"), "X-More: sesame\n")
	writeFile(t, r.path("jar"), ".a.test\tTRUE\t/\tFALSE\t0\tsid\tsesame\n")
	writeFile(t, r.path("s.toml"), "['a.test']\nheader = ['X-Key: a ${SITE_TOKEN}', '@more']\ndrop-param = 'ref'\n")
	flags := []string{dns, "--sites", "s.toml", "--cookies", "jar", "--verbose", "--state", "state", "--layout", "warc"}
	r.fetch("", flags...).exits(2).says("s.toml:2: header: the variable SITE_TOKEN is not set")

	p := r.fetch(urls[0]+"\n"+urls[0]+"?ref=1\n"+urls[1]+"\n", flags...)
	p.Env = append(os.Environ(), "SITE_TOKEN=sesame")
	p.exits(3).says("Z >   X-Key: ***", "Z < HTTP/1.1 403 Forbidden", "Z * "+urls[1]+": failed (http)")
	r.expectReport(p.stdout.String(), urls[0]+" ok", urls[1]+" failed http")
	all := p.stdout.String() + p.stderr.String() + fmt.Sprint(folderContents(t, r.path("state")))
	for name, content := range folderContents(t, r.path("downloads")) {
		if strings.HasSuffix(name, ".gz") {
			content = gunzipped(t, content)
		}
		all += content
	}
	if strings.Contains(all, "sesame") || strings.Count(all, "X-More: ***") != 2 {
		t.Errorf("a secret got out, or the WARC file has no request: %q", all)
	}
}

func gunzipped(t *testing.T, packed string) string {
	reader, err := gzip.NewReader(strings.NewReader(packed))
	if err != nil {
		t.Fatal(err)
	}
	text, _ := io.ReadAll(reader)
	return string(text)
}

func TestTheAnswersOfAChosenDNSServerAreChecked(t *testing.T) {
	t.Parallel()
	r := newFetchRig(t, site.Pages)
	dns, urls := r.named("a.test")
	r.expectReport(r.fetch(urls[0]+"\n", dns, "--allow-private=false").exits(0).stdout.String(), urls[0]+" blocked private")
	r.expectRequests()
	r.fetch("", "--dns", "dns.test").exits(2).says("is not an IP address")
}

func TestACrowdedDomainIsNamed(t *testing.T) {
	t.Parallel()
	r := newFetchRig(t, site.Pages)
	dns, urls := r.named(fetchPaths("u%d.blogs.test", 300)...)
	r.fetch(strings.Join(urls, "\n"), dns, "--host-rate", "2", "--no-save").exits(0).says("the hosts of blogs.test got", `["blogs.test"] and rate = `)
}
