package lists

import (
	"errors"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/urlsieve/urlsieve/internal/format"
	"github.com/urlsieve/urlsieve/internal/guess"
	"github.com/urlsieve/urlsieve/internal/pipeline"
	"github.com/urlsieve/urlsieve/internal/rows"
	"github.com/urlsieve/urlsieve/normalize"
)

func keysAt(t *testing.T, level normalize.Level) *normalize.Normalizer {
	keys, err := normalize.New(normalize.Options{Level: level})
	if err != nil {
		t.Fatal(err)
	}
	return keys
}

func pass(t *testing.T, lines string, keys *normalize.Normalizer, sink pipeline.Sink) error {
	reader, err := guess.NewReader([]string{"-"}, strings.NewReader(lines), rows.Options{Format: format.Lines, NoHeader: true})
	if err != nil {
		t.Fatal(err)
	}
	return pipeline.New(pipeline.Config{Reader: reader, Keys: keys, Sinks: []pipeline.Sink{sink}}).Run(t.Context())
}

type sinkFunc func(*pipeline.Batch)

func (f sinkFunc) Write(b *pipeline.Batch) error {
	f(b)
	return nil
}

// expectMatches takes URLs that are separated by blanks.
func expectMatches(t *testing.T, list pipeline.List, keys *normalize.Normalizer, matching, others string) {
	t.Helper()
	urls, asked := strings.Fields(matching+" "+others), 0
	err := pass(t, strings.Join(urls, "\n"), keys, sinkFunc(func(b *pipeline.Batch) {
		found := make([]bool, b.Len())
		list.Match(b, found)
		for i := range found {
			if want := asked < len(strings.Fields(matching)); found[i] != want || b.Status[i] != pipeline.Unique {
				t.Errorf("%s: found is %v, and the status %d", urls[asked], found[i], b.Status[i])
			}
			asked++
		}
	}))
	if err != nil || asked != len(urls) {
		t.Fatal(asked, err)
	}
}

func hostsOf(t *testing.T, lines string, keys *normalize.Normalizer) *Hosts {
	hosts := NewHosts(math.MaxInt64, keys)
	t.Cleanup(hosts.Close)
	if err := pass(t, lines, nil, hosts); err != nil {
		t.Fatal(err)
	}
	return hosts
}

func TestHostsInEveryFormOfLine(t *testing.T) {
	lines := strings.Join([]string{
		"\ufeff# a title", "", "plain.example", "  Spaced.Example.  # why", "tight.example#why", ".dot.example", "*.star.example",
		"0.0.0.0 one.example", "0.0.0.0 two.example\tthree.example ## why", "0.0.0.0 0.0.0.0", "fe80::1%lo0\tsix.example", "0 zero.example",
		"bücher.example", "xn--mnchen-3ya.example", "192.0.2.1", "2001:db8::1", "test", "##",
		"https://url.example/", "two words.example", "||rule.example^", "banner.example##.ad", "1,rank.example", "0.0.0.0 half.example a/b",
	}, "\r\n")
	for _, level := range []normalize.Level{normalize.None, normalize.Safe, normalize.Standard} {
		keys := keysAt(t, level)
		hosts := hostsOf(t, lines, keys)
		if hosts.Strays != 6 || hosts.FirstStray != "stdin:19" {
			t.Errorf("%d strays, from %s", hosts.Strays, hosts.FirstStray)
		}
		expectMatches(t, hosts, keys, `
			http://plain.example/ https://a.b.PLAIN.example.:8/a http://ann@spaced.example http://tight.example http://dot.example
			http://a.star.example http://one.example http://two.example http://three.example http://six.example http://zero.example
			http://xn--bcher-kva.example http://www.München.example http://192.0.2.1:8 http://[2001:db8:0::1]/ ftp://a.test/ http://half.example`, `
			http://notplain.example http://plain.example.org http://example/plain.example http://plain.example@example.org/
			http://192.0.2.11 http://url.example http://words.example http://rule.example http://banner.example mailto:ann@plain.example`)
	}
}

func TestHostsWhoseLabelsAKeyDrops(t *testing.T) {
	keys := keysAt(t, normalize.Loose)
	expectMatches(t, hostsOf(t, "m.example.com\nexample.org\ngoogle.com\ntwitter.com\n", keys), keys,
		"https://m.example.com/ https://www.example.org/ https://twitter.com/a/status/1",
		"https://example.com/ https://shop.example.com/ https://google.com/url?q=https://example.net/")
}

func TestAListStopsAtItsRoom(t *testing.T) {
	var lines strings.Builder
	for i := range 1000 {
		fmt.Fprintf(&lines, "h%d.example.com\n", i%500)
	}
	for room, want := range map[int64]error{500 * 24: nil, 500 * 20: ErrNoRoom} {
		urls := NewURLs(room)
		if err := pass(t, lines.String(), keysAt(t, normalize.Standard), urls); !errors.Is(err, want) {
			t.Errorf("in %d bytes: %v", room, err)
		}
		urls.Close()
	}
}

func TestEndings(t *testing.T) {
	var endings Endings
	for _, written := range []string{"JPG", ".tar.gz", "*.c", "com"} {
		if err := endings.Add(written); err != nil {
			t.Fatal(err)
		}
	}
	for _, level := range []normalize.Level{normalize.None, normalize.Standard} {
		expectMatches(t, &endings, keysAt(t, level),
			"example.org/a.jpg https://example.org/a.Jpg?w=1 https://example.org/a.tar.gz#/x?y https://example.org/.c example.org/a.com",
			`example.com https://example.com?a https://example.org/a?f=b.jpg https://example.org/#/a.jpg https://example.org/a.jpg/
			 https://example.org/ajpg https://example.org/a.gz https://example.org/a.jpeg mailto:ann@example.com`)
	}
	for _, written := range []string{"", ".", "a/b", "jpg png", `\.jpg$`} {
		if endings.Add(written) == nil {
			t.Errorf("%q was taken for an ending", written)
		}
	}
}
