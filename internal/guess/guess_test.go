package guess_test

import (
	"errors"
	"strings"
	"testing"

	"github.com/urlsieve/urlsieve/internal/dev/rowstest"
	"github.com/urlsieve/urlsieve/internal/format"
	"github.com/urlsieve/urlsieve/internal/hint"
	"github.com/urlsieve/urlsieve/internal/link"
	"github.com/urlsieve/urlsieve/internal/rows"
)

func TestAGuessThatWouldLoseRowsIsRefused(t *testing.T) {
	logLine := func(agent string) string {
		return `192.0.2.1 - - [10/Oct/2026:13:55:36 +0000] "GET /a HTTP/1.1" 200 5 "-" "` + agent + "\"\n"
	}
	for _, c := range []struct{ content, message, cure string }{
		{"a.example.com,x,<A>\nb.example.com,x,<A>\n", `"1" (such as "a.example.com"), "3" (such as "https://`, "pass --column 1; or --column 3"},
		{"## A feed, daily\n" + strings.Repeat("192.0.2.1,x,y,<A>\n192.0.2.2,x,y,<A>\n", 2), `"1" (such as "192.0.2.1")`, "--column 1"},
		{`{"host":"a.example.com","license":{"url":"<A>"}}` + "\n" + `{"host":"b.example.com","license":{"url":"<A>"}}`, `"license.url"`, "--column host"},
		{"Landing page,Source\n/a,example.org\n/b,example.org\n", `"Landing page" (such as "/a")`, "--column 'Landing page' --base https://example.com;"},
		{"host,path\nexample.org,/a\nexample.net,/a\nexample.com,/a\nexample.org,/b\n", `"path"`, "--column path --base https://example.org --also host"},
		{"link,target\n<A>,<B>1\n<A>,<B>2\n", `"target"`, "pass --column target; or --column link"},
		{"page_url,image_url\n<A>,<B>\n", `"image_url"`, "pass --column page_url; or --column image_url"},
		{"#Fields: s-ip cs-uri-stem cs-uri-query cs(Referer)\n192.0.2.1 /a - <B>\n", `"cs-uri-stem"`, "pass --column cs-uri-stem --base https://192.0.2.1 --also cs-uri-query"},
		{`{"new":[{"url":"<A>"}],"old":[{"url":"<B>"}]}`, `"old.#.url"`, "pass --column 'new.#.url'; or --column 'old.#.url'; or, to take each URL"},
		{`{"rows":[{"from":"<A>","to":"<B>"}]}`, `"to"`, "pass --column 'rows.#.from'; or --column 'rows.#.to'"},
		{"<moves><move from='<A>' to='<B>'/></moves>", `"move/@to"`, "pass --column move/@from; or --column move/@to"},
		{"Source,Destination\n<A>,<B>\n", `"Source"`, "--column Destination"},
		{"# Report\n\nPage,Views\n/a,1\n", `no column holds URLs; the columns are "Page", "Views"`, "--column Page --base"},
		{strings.Repeat(logLine("M (Bot; <A>)"), 2), "is no table", "--format words -s 7 --base"},
		{logLine("M (Bot; <A>; x)") + strings.Repeat(logLine("M (X11; Linux; x)"), 9), "has one in only 1 of the first 10 rows", "--format words -s 7"},
		{"10:00,1 got <A>\n10:00,2 got <B>\n", "no column holds URLs", "--format words -s 3"},
		{`<a href="<A>?x&amp;y">a</a>`, "no column holds URLs", "--format text"},
		{"link, see <A>\n", "no column holds URLs", "--format text"},
		{"name,license\ndocs/a.html,<A>\ndocs/b.html,<A>\n", `"name" (such as "docs/a.html")`, "--column name --base"},
		{"slug,license\nfoo-bar,<A>\nbaz,<A>\n", `"slug"`, "--column slug --base"},
		{"ioc,ref\n*.a.com,<A>\nb[.]com,<A>\ndb.corp,<A>\n", `"ioc" (such as "*.a.com")`, "pass --column ioc;"},
		{"host,path\nexample.org,a.html\nexample.org,b.html\n", `"path"`, "--column path --base https://example.org;"},
		{"host,path,query\nexample.org,/a,q=1\nexample.org,/b,-\n", `"path"`, "--base https://example.org --also query;"},
		{`{"by":"<A>","links":["<B>1"]}` + "\n" + `{"by":"<A>","links":["<B>2"]}`, `"links.#"`, "--column 'links.#';"},
		{"ioc,reference\na.example.com,<A>\nb.example.com,<A>\n" + strings.Repeat("0c ff,<A>\n", 4), `"ioc"`, "--column ioc;"},
		{strings.Repeat("www.example.com 192.0.2.1 GET /a (A,B)\n", 2), "no column holds URLs", "--format words -s 4 --also 1 --base"},
		{`[{"in":[{"url":"<A>"},{"url":"<A>2"},{"in":[{"url":"<B>"}]}]}]`, `"in.#.in.#.url"`, "--format text"},
		{"policy_url,contact_url\n<A>,<B>\n<A>2,\n", `"policy_url"`, "--column policy_url"},
		{"10:00 GET /a id=1 (A,B)\n10:01 GET /a - (A,B)\n", "no column holds URLs", "--format words -s 3 --also 4 --base"},
		{"Visit example.com/a, or example.org/b\n", "no column holds URLs", "--column"},
	} {
		_, _, err := readFiles(t, rows.Options{}, "in", c.content)
		if _, isColumn := errors.AsType[*rows.ColumnError](err); !isColumn || !strings.Contains(err.Error(), c.message) || !strings.Contains(hint.Of(err), c.cure) {
			t.Errorf("%.60q: got %v, with the hint %q", c.content, err, hint.Of(err))
		}
	}
}

func TestOrdinaryFilesNeedNoWord(t *testing.T) {
	base, _ := link.ParseBase("https://example.com")
	for _, c := range []struct {
		name, content string
		options       rows.Options
		urls          string
	}{
		{"crawl", "Address,Canonical Link\n<A>,<A>\n<B>,<A>\n", rows.Options{}, "<A> <B>"},
		{"picture", "link,image\n<A>,<B>1\n<A>,<B>2\n", rows.Options{}, "<A> <A>"},
		{"server", "Address,Website\n192.0.2.1,<A>\n", rows.Options{}, "<A>"},
		{"logo", "Website,Logo\nexample.com,<A>\n", rows.Options{}, "example.com"},
		{"sitemap", "Website,Sitemap URL\n<A>,<B>\n", rows.Options{}, "<A>"},
		{"copy", "first,second\n<A>,<A>\n<B>,<B>\n", rows.Options{}, "<A> <B>"},
		{"page", `{"next":"<A>","results":[{"url":"<B>"}]}`, rows.Options{}, "<B>"},
		{"pages", `{"next":"<A>","results":[{"url":"<B>"}]}` + "\n" + `{"next":null,"results":[{"url":"<A>"}]}`, rows.Options{}, "<B> <A>"},
		{"indented", "{\n\"n\": NaN, \"log\": {\"entries\": [\n{\"request\": {\"url\": \"<A>\"}},\n{\"request\": {\"url\": \"<B>\"}}]}}", rows.Options{}, "<A> <B>"},
		{"asked-inside", "{\n\"a\": [{\"u\": \"<A>\"}], \"b\": [\"<B>\"]}", rows.Options{Column: "b.#"}, "<B>"},
		{"own-href", `{"href":"<B>","items":[{"href":"<A>","images":[{"url":"<B>1"},{"url":"<B>2"}]},{"href":"<A>2"}]}`, rows.Options{}, "<A> <A>2"},
		{"own-url", `{"items":[{"url":"<B>1"},{"url":"<B>2"}],"url":"<A>"}`, rows.Options{}, "<A>"},
		{"long-line", `{"items":[{"text":"` + strings.Repeat("x", 100_000) + `","url":"<A>"},{"url":"<B>"}]}`, rows.Options{}, "<A> <B>"},
		{"media", `{"id":1,"media":[{"src":"<A>"}]}`, rows.Options{}, "<A>"},
		{"tree", "<opml><outline xmlUrl='<A>' htmlUrl='<B>1'><outline xmlUrl='<B>' htmlUrl='<B>2'/></outline></opml>", rows.Options{}, "<A> <B>"},
		{"offers", "<offers><offer><image><url><B></url></image><url> <![CDATA[<A>]]></url></offer></offers>", rows.Options{}, "<A>"},
		{"products", "<rss><channel><item><g:link><A></g:link></item><item><g:link><A>1</g:link><guid><B></guid></item></channel></rss>", rows.Options{}, "<A> <B>"},
		{"ids", "<feed><entry><link href='<A>'/><id><B></id></entry></feed>", rows.Options{Column: "id"}, "<B>"},
		{"web-page", "<!doctype html><a href='<A>'><B></a>", rows.Options{}, "<A>"},
		{"w3c", "#Version: 1.0\n#Fields: date cs-uri-stem cs(Referer)\n2026-01-01 /a <B>\n", rows.Options{Base: base}, "<A>"},
		{"zeek", "#separator \\x09\n#fields\tts\turi\treferrer\n1.5\t/b\t<A>\n", rows.Options{Base: base}, "<B>"},
		{"ranks", "Rank,Domain,IDN_Domain\n1,example.com,example.org\n2,www.example.net,www.example.org\n", rows.Options{}, "example.com www.example.net"},
		{"json", `{"image":"<B>","href":"<A>"}`, rows.Options{}, "<A>"},
		{"python", `{"n":NaN,"m":[-Infinity],"url":"<A>"}`, rows.Options{}, "<A>"},
		{"called-url", "url,host\n<A>,example.org\n<A>,example.net\n", rows.Options{}, "<A> <A>"},
		{"visits", "client_ip,page\n192.0.2.1,<A>\n192.0.2.2,<A>\n", rows.Options{}, "<A> <A>"},
		{"saved", "link,local_file\n<A>,/tmp/1\n<A>,/tmp/2\n", rows.Options{}, "<A> <A>"},
		{"files", "repository,file\n<A>,a.py\n<A>,b.py\n", rows.Options{}, "<A> <A>"},
		{"users", "username,website\njo.me,<A>\nal.me,<A>\n", rows.Options{}, "<A> <A>"},
		{"types", "target,mime,version,mail\n<A>,text/html,v1.2,a@example.com\n<A>,image/png,v1.3,b@example.com\n", rows.Options{}, "<A> <A>"},
		{"pictures", `{"link":"<A>","images":["<B>1"]}` + "\n" + `{"link":"<A>","images":["<B>2"]}`, rows.Options{}, "<A> <A>"},
		{"slugs", "website,slug\nhttps://example.org,a\nhttps://example.org,b\n", rows.Options{}, "https://example.org https://example.org"},
		{"zones", "target,zone\n" + strings.Repeat("<A>,Asia/Tokyo\n<A>,Europe/Rome\n", 2), rows.Options{}, "<A> <A> <A> <A>"},
		{"arrays", `[["2025","<A>"],["2026","<B>"]]`, rows.Options{}, "<A> <B>"},
		{"own-path", "target,path\n<A>?utm_source=1,/a?utm_source=1\n<A>,/a\n", rows.Options{}, "<A>?utm_source=1 <A>"},
		{"sparse", "name,see\n" + strings.Repeat("x,N/A\n", 5) + "y,<A>\n", rows.Options{}, "N/A N/A N/A N/A N/A <A>"},
		{"titled", "Made today\n<A>\tcat\n<B>\tdog\n", rows.Options{}, "Made today <A> <B>"},
		{"one-row", "1,example.com\n", rows.Options{}, "example.com"},
		{"places.csv", "<A>?q=48.1,11.5\n<A>?q=48.1,-11.6\n", rows.Options{}, "<A>?q=48.1,11.5 <A>?q=48.1,-11.6"},
		{"items.csv", "<A>;id=1\n<A>;id=2\n", rows.Options{}, "<A>;id=1 <A>;id=2"},
		{"titles.csv", "<A>?t=A|B\n<A>?t=A|C\n", rows.Options{}, "<A>?t=A|B <A>?t=A|C"},
		{"labels.csv", "<A>?v=x,cat\n<B>?v=y,dog\n", rows.Options{}, "<A>?v=x <B>?v=y"},
		{"spaces", "<A> b.pdf\n<A> c.pdf\n", rows.Options{}, "<A> b.pdf <A> c.pdf"},
		{"quoted-word", "\"Jaws, II\" poster,<A>\n\"x\" y,<B>\n", rows.Options{}, "<A> <B>"},
		{"padded", "\"id\" , \"url\"\n1, \"<A>,1\" \n2,\"<B>\"  \n", rows.Options{}, "<A>,1 <B>"},
		{"padded-stray", "t\turl\n \"x\t<A>\ny\"\t<B>\n", rows.Options{}, "<A> <B>"},
		{"no-quotes", "\"x\t<A>\ny\"\t<B>\n", rows.Options{NoQuotes: true}, "<A> <B>"},
		{"paths", "/a,1\n/b,2\n", rows.Options{Base: base, Delimiter: ','}, "<A> <B>"},
		{"paths-and-sources", "Page,Source\n/a,example.org\n/a,example.net\n", rows.Options{Base: base}, "<A> <A>"},
		{"words", "\x1b[0m  1\t\x1b[1;32m<A>\x1b[0m x\n2 \"<B>\"\n", rows.Options{Format: format.Words}, "<A> <B>"},
		{"words-named", "CODE  LINK\n200   <A>\n", rows.Options{Format: format.Words, Column: "link"}, "<A>"},
		{"words-short", "x\nx /b\n", rows.Options{Format: format.Words, Column: "2", Base: base}, " <B>"},
	} {
		layout, all, err := readFiles(t, c.options, c.name, c.content)
		if err != nil || layout.Warning != nil || rowstest.URLs(all) != expand(c.urls) {
			t.Errorf("%s: got %q under %+v, %v", c.name, rowstest.URLs(all), layout, err)
		}
	}
}

func TestWordsMayDifferInNumberBetweenFiles(t *testing.T) {
	_, all, err := readFiles(t, rows.Options{Format: format.Words}, "one", "1 <A>\n", "two", "2 <B> <A> x\n")
	if err != nil || rowstest.URLs(all) != expand("<A> <B>") {
		t.Errorf("got %#v, %v", all, err)
	}
}
