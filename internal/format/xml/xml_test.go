package xml_test

import (
	"bytes"
	"encoding/csv"
	stdxml "encoding/xml"
	"io"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/urlsieve/urlsieve/internal/dev/rowstest"
	"github.com/urlsieve/urlsieve/internal/format/document"
	"github.com/urlsieve/urlsieve/internal/format/xml"
	"github.com/urlsieve/urlsieve/internal/guess"
	"github.com/urlsieve/urlsieve/internal/rows"
)

func expand(text string) string { return strings.ReplaceAll(text, "$", "https://example.com/") }

func joined(all []rowstest.Row) string {
	var text strings.Builder
	for _, row := range all {
		text.WriteString(row.Raw)
	}
	return text.String()
}

var documents = map[string]struct{ input, want string }{
	"a sitemap with extensions": {
		"\n\n<?xml version='1.0'?><?xml-stylesheet href='s'?><!-- <url><loc>$no</loc></url> --><urlset xmlns='wrong'><url>" +
			"<image:image><image:loc>$i</image:loc><image:title>I</image:title></image:image><image:loc>$j</image:loc>" +
			"<xhtml:link rel='alternate' href='$de'/><loc>\n  $a\n</loc><lastmod>2026-01-02</lastmod></url></urlset><!-- cached -->\x00",
		"$a,2026-01-02,\n",
	},
	"an index with a prefix": {
		`<s:sitemapindex xmlns:s="x"><s:sitemap><s:loc>$a.xml</s:loc></s:sitemap></s:sitemapindex>`, "$a.xml,,\n",
	},
	"careless sitemaps, joined": {
		"<urlset><urlset><URL><loc>$a</loc><loc>$b</loc></URL><url>$c</url><loc>$d</loc><url/></urlset></urlset>\n" +
			"\ufeff<?xml version='1.0' encoding='UTF-8'?><urlset><url><loc>$e</loc></url></urlset>",
		"$a,,\n$b,,\n$c,,\n$d,,\n,,\n$e,,\n",
	},
	"entities": {
		`<!DOCTYPE urlset [<!-- it's > --><!ENTITY own "a>b"><!ENTITY file SYSTEM "file.txt">]><urlset>` +
			`<url><loc>$?a=1&amp;b=2&copy=3;&#x63;&#100;&eacute;&own;&file;<![CDATA[&amp;]]>,</loc></url></urlset>`,
		"\"$?a=1&b=2&copy=3;cdé&own;&file;&amp;,\",,\n",
	},
	"RSS": {
		`<rss><channel><description>a<br>b</description><link>$</link><image><url>$logo</url></image>` +
			"<item><itunes:title>no</itunes:title><title>1 < 2,\n \x1b\"so\"</title><description>a<br>b</p>\x0b\xff</description>" +
			`<guid>$id</guid><atom:link href="$self" rel="self"/><link>$a</link><pubDate>Fri, 02 Jan 2026 03:04:05 EST</pubDate></item>` +
			`<item><title>=1+1</title><enclosure url="$no"/><guid>$b</guid></item>` +
			`<item><guid isPermaLink="false">$no</guid><enclosure url='$c.mp3?a=>&amp;b'/><dc:date>soon</dc:date></item></channel></rss>`,
		"$a,2026-01-02T08:04:05Z,\"1 < 2, \"\"so\"\"\"\n$b,,'=1+1\n$c.mp3?a=>&b,soon,\n",
	},
	"a podcast whose episodes share a page": {
		`<rss><channel><link>$show/</link><item><link>$show</link><enclosure url="$1.mp3"/></item>` +
			`<item><enclosure url="$2.mp3"/><link>$season</link></item><item><link>$a</link><enclosure type="image/png" url="$1.png"/></item>` +
			`<item><link>$season</link><enclosure url="$3.mp3"/></item><item><link>$a</link><enclosure type="image/png" url="$2.png"/></item>` +
			`<item><link>$season</link><enclosure url="$2.mp3"/></item></channel></rss>`,
		"$1.mp3,,\n$season,,\n$a,,\n$3.mp3,,\n$a,,\n$season,,\n",
	},
	"RSS 1.0": {
		`<rdf:RDF xmlns="http://purl.org/rss/1.0/"><channel><items><rdf:li resource="$a"/></items></channel><item rdf:about="$a"/></rdf:RDF>`,
		"$a,,\n",
	},
	"Atom": {
		`<feed xml:base="$blog/"><link href="$"/><entry><source><link href="$no"/><title>no</title></source><link rel="edit" href="$no"/>` +
			`<link type="application/pdf" href="$no"/><link href="../a"/><published>2020-01-01</published><updated>2026-01-02T03:04:05+01:00</updated>` +
			`<title type="xhtml"><div>A <b>B</b></div></title></entry><entry xml:base="2026/"><id>tag:x</id><link href="b"/></entry></feed>`,
		"$a,2026-01-02T02:04:05Z,A B\n$blog/2026/b,,\n",
	},
	"processing instructions": {
		`<?xml version="1.0"><?xml-stylesheet title="a>b" href="s"><?php if ($a > 1) echo "<b>"; ?><urlset>` +
			`<?old <url><loc>$no</loc></url> ?><url><loc>$a<?x a>b?></loc></url></urlset>`,
		"$a,,\n",
	},
	"titles in HTML": {
		`<feed><entry><id>$a</id><title type="html">&lt;em&gt;A&lt;/em&gt; &amp;amp; Vec&lt;T&gt;&lt;br&gt;B&amp;#8217;s</title></entry>` +
			`<entry><title type="text/html"><![CDATA[1 < 2 &lt;b&gt;]]></title><id>$b?c&amp;amp;</id></entry>` +
			`<entry><id>$c</id><title>&lt;em&gt; &amp;amp;</title></entry></feed>`,
		"$a,,A & Vec<T> B’s\n$b?c&amp;,,1 < 2 <b>\n$c,,<em> &amp;\n",
	},
	"a declared encoding":  {"<?xml version='1.0' encoding='ISO-8859-1'?><urlset><url><loc>$\xe9</loc></url></urlset>", "$é,,\n"},
	"a wrong declaration":  {"<?xml version='1.0' encoding='utf-16'?><urlset><url><loc>$é</loc></url></urlset>", "$é,,\n"},
	"a mark that outranks": {"\ufeff<?xml version='1.0' encoding='latin1'?><urlset><url><loc>$é</loc></url></urlset>", "$é,,\n"},
	"no entries":           {"<urlset/>", ""},
}

func TestEntriesBecomeRows(t *testing.T) {
	for name, c := range documents {
		for _, size := range []int{1, 1 << 10} {
			layout, all, err := rowstest.Read(t, rowstest.Trickle{Reader: strings.NewReader(expand(c.input)), Size: size}, rows.Options{ChunkSize: size})
			if err != nil || string(layout.Header) != "url,date,title\n" || joined(all) != expand(c.want) {
				t.Errorf("%s: got %q, %v", name, joined(all), err)
			}
		}
	}
}

func TestDates(t *testing.T) {
	for written, want := range map[string]string{
		"2026-01-02T03:04+02:00":               "2026-01-02T01:04:00Z",
		"2026-01-02T03:04:05.25Z":              "2026-01-02T03:04:05.25Z",
		"2026-01-02t03:04:05-0130":             "2026-01-02T04:34:05Z",
		"2026-01-02 03:04:05 PM":               "2026-01-02T15:04:05Z",
		"Fri, 2 Jan 26 03:04 GMT":              "2026-01-02T03:04:00Z",
		"Friday, 02 January 2026 3:04:05 CEST": "2026-01-02T01:04:05Z",
		"02 Oct 2026 03:04:05 GMT+0100":        "2026-10-02T02:04:05Z",
		"Jan 2, 2026":                          "2026-01-02",
		"2026-01":                              "2026-01",
		"01/02/2026":                           "01/02/2026",
		"2 Jan 2026 03:04:05 IST":              "2 Jan 2026 03:04:05 IST",
		"2026-02-30T03:04:05Z":                 "2026-02-30T03:04:05Z",
	} {
		got, err := parse(strings.NewReader("<urlset><url><lastmod>" + written + "</lastmod></url></urlset>"))
		if err != nil || joined(got) != ","+want+",\n" {
			t.Errorf("%s: got %q, %v", written, joined(got), err)
		}
	}
}

func TestBadInputFailsAfterTheRowsBefore(t *testing.T) {
	for rest, want := range map[string]string{
		"":                                            "stdin:3: the XML is cut off after entry 1",
		"<url><loc>$b":                                "stdin:3: the XML is cut off after entry 1",
		"</urlset><urls":                              "is cut off",
		"<url><loc>$b</loc>\n<url>":                   `stdin:4: the XML is damaged after entry 1: "<url>" is not closed`,
		"<url><loc>$b</lo></url></urlset>":            `"<loc>" is not closed`,
		"url><loc>$b</url></urlset>":                  "closes nothing",
		"<url a='><loc>$b</loc></url><url a='>":       "is not closed",
		"</urlset>$b":                                 "outside the root",
		"</urlset><opml>":                             "<opml> is not the root of a sitemap",
		"</urlset><?xml encoding='latin1'?>":          "another encoding",
		strings.Repeat("<a>", 300):                    "nested more than 256 deep",
		"<!--" + strings.Repeat(">", 2000):            "longer than 1000 bytes",
		"<url><loc>" + strings.Repeat("abc<b/>", 400): "longer than 1000 bytes",
	} {
		input := expand("<urlset>\n<url><loc>$a</loc></url>\n" + rest)
		_, all, err := rowstest.Read(t, strings.NewReader(input), rows.Options{MaxRow: 1000})
		if len(all) != 1 || all[0].Line != 2 || err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.40q: got %v, %v", rest, all, err)
		}
	}
}

func TestAnEntryDoesNotWaitForTheNext(t *testing.T) {
	in, out := io.Pipe()
	defer out.Close()
	go func() { _, _ = io.WriteString(out, expand("<urlset><url><loc>$a</loc></url><url><lo")) }()
	giveUp := time.AfterFunc(time.Minute, func() { out.Close() })
	reader, err := guess.NewReader([]string{"-"}, in, rows.Options{})
	if err != nil {
		t.Fatal(err)
	}
	defer reader.Close()
	var chunk rows.Chunk
	if err := reader.Next(&chunk); err != nil || chunk.Len() != 1 || !giveUp.Stop() {
		t.Errorf("got %d rows, %v", chunk.Len(), err)
	}
}

func parse(in io.Reader) (all []rowstest.Row, err error) {
	err = xml.Parser(1<<20, nil, nil)(in, func(raw, url []byte, line int64, _ rows.Fault) {
		all = append(all, rowstest.Row{Raw: string(raw), URL: string(url), Line: line})
	})
	return all, err
}

// FuzzParser wants rows of sound CSV, the same from a slow pipe, and the URLs that encoding/xml finds.
func FuzzParser(f *testing.F) {
	for _, c := range documents {
		f.Add([]byte(expand(c.input)))
	}
	f.Add([]byte(`<urlset><url a="b>"><loc>x&lt;<!--c--><![CDATA[y]]></loc></url><url><loc>z</loc><b/></url></urlset>`))
	f.Fuzz(func(t *testing.T, input []byte) {
		xml.ReadProlog(input)
		got, err := parse(bytes.NewReader(input))
		slowly, slowErr := parse(rowstest.Trickle{Reader: bytes.NewReader(input), Size: 1})
		if !slices.Equal(got, slowly) || (err == nil) != (slowErr == nil) {
			t.Fatalf("got %v, %v; slowly %v, %v", got, err, slowly, slowErr)
		}
		for _, row := range got {
			cells, err := csv.NewReader(strings.NewReader(row.Raw)).Read()
			if err != nil || len(cells) != 3 || !strings.HasSuffix(cells[0], row.URL) || strings.Count(row.Raw, "\n") != 1 {
				t.Fatalf("%q is no row of %q: %v", row.Raw, row.URL, err)
			}
		}
		var peer struct {
			XMLName stdxml.Name `xml:"urlset"`
			Locs    []struct {
				Text  string     `xml:",chardata"`
				Inner []struct{} `xml:",any"`
			} `xml:"url>loc"`
		}
		// Prefixes, declarations and references to odd characters are read otherwise on purpose.
		count := func(text string) int { return bytes.Count(input, []byte(text)) }
		if err != nil || count(":")+count("#")+count("<?")+count("<!") > count("<!--")+count("<![CDATA[") || stdxml.Unmarshal(input, &peer) != nil {
			return
		}
		for _, loc := range peer.Locs {
			want := strings.NewReplacer("\t", "", "\n", "", "\r", "").Replace(strings.TrimSpace(loc.Text))
			if want != "" && loc.Inner == nil && !slices.ContainsFunc(got, func(row rowstest.Row) bool { return row.URL == want }) {
				t.Fatalf("%q is missing from %v", want, got)
			}
		}
	})
}

// FuzzPathParser holds the values at a path to encoding/xml, and to themselves on a slow pipe.
func FuzzPathParser(f *testing.F) {
	for _, seed := range []string{`<r><a u="x"><u>https://example.com/?a&amp;b</u></a><a><u><![CDATA[y]]></u><b/></a></r>`, `<r><a><u>x<br></u></a>`} {
		f.Add([]byte(seed))
	}
	values := func(in io.Reader) (all []string, err error) {
		err = xml.PathParser("a/u", 1<<20, new(document.Census))(in, func(_, url []byte, _ int64, _ rows.Fault) { all = append(all, string(url)) })
		return all, err
	}
	f.Fuzz(func(t *testing.T, input []byte) {
		got, err := values(bytes.NewReader(input))
		slowly, slowErr := values(rowstest.Trickle{Reader: bytes.NewReader(input), Size: 1})
		if !slices.Equal(got, slowly) || (err == nil) != (slowErr == nil) {
			t.Fatalf("got %q, %v; slowly %q, %v", got, err, slowly, slowErr)
		}
		_, _, _ = rowstest.Read(t, bytes.NewReader(input), rows.Options{MaxRow: 1 + len(input)})
		var peer struct {
			XMLName stdxml.Name `xml:"r"`
			Values  []struct {
				Inner string `xml:",innerxml"`
			} `xml:"a>u"`
		}
		if err != nil || bytes.ContainsAny(input, ":?!") || stdxml.Unmarshal(input, &peer) != nil {
			return
		}
		for _, value := range peer.Values {
			if text := strings.TrimSpace(value.Inner); text != "" && !strings.ContainsAny(text, "<&\t\r\n") && !slices.Contains(got, text) {
				t.Fatalf("got %q; want %q among them", got, text)
			}
		}
	})
}
