package normalize

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"testing"
)

var levels = []Level{None, Safe, Standard, Loose}

func mustNew(t testing.TB, opts Options) *Normalizer {
	t.Helper()
	n, err := New(opts)
	if err != nil {
		t.Fatal(err)
	}
	return n
}

// same stands for a key that equals its value.
const same = ""

// pinnedKeys are stored in users' states, as fingerprints. A change to one lets its URL through again.
var pinnedKeys = map[Level][][2]string{
	None: {
		{"\ufeff\u00a0 HTTP://Example.com/a b\u200b\t\r\n", "HTTP://Example.com/a b"},
		{"N/A", same},
		{"https://example.com/voilà", same},
		{"https://example.com/അവന്\u200d", same},
	},
	Safe: {
		{"HTTPS://EXAMPLE.com:443", "https://example.com/"},
		{"http:example.com:0080\\a\\b?c\\d", "http://example.com/a/b?c%5Cd"},
		{"\x01 ht\ttp:///exam\nple.com:/%4\r1 \x1f", "http://example.com/A"},
		{"http://example.com:0443?", "http://example.com:443/?"},
		{"https://example.com/a/%2E%2e/b/./c/..", "https://example.com/b/"},
		{"https://example.com/../..//.a/..b/...", "https://example.com//.a/..b/..."},
		{"https://example.com/a?b=/../c", same},
		{"https://example.com/%7e%2f%c3%a9é%%34%31%2541%", "https://example.com/~%2F%C3%A9%C3%A9%2541%2541%25"},
		{"https://example.com/'[|]\xff?'[|]{ }", "https://example.com/'%5B%7C%5D%FF?%27%5B%7C%5D%7B%20%7D"},
		{"https://example.com/!$&()*+,;=:@?b&a&&/?%21", same},
		{"https://example.com/#!/", "https://example.com/"},
		{"https://example.com/#%2Fx", "https://example.com/"},
		{"https://example.com#/%61 b?c#d", "https://example.com/#/a%20b?c#d"},
		{"https://example.com/#!x", same},
		{"https://example.com/?t=post&#038;p=1#top", "https://example.com/?t=post&%23038;p=1"},
		{"https://example.com/it&#x27;s?a&amp;#38;b", "https://example.com/it&%23x27;s?a&amp;%2338;b"},
		{"https://example.com/?a&#038", "https://example.com/?a&"},
		{"https://example.com/a#12;", "https://example.com/a"},
		{"https://example.com/#inbox/7", same},
		{"https://example.com/#%21/", "https://example.com/"},
		{"https://example.com/#a%2Fb", "https://example.com/"},
		{"https://example.com/a#x https://example.org/b", "https://example.com/a#x%20https://example.org/b"},
		{"https://example.com/a\r\nhttps://example.org/b", "https://example.com/a%20https://example.org/b"},
		{"https://example.com/a-\nlong-line", "https://example.com/a-long-line"},
		{"https://exam\nple.com/a", "https://example.com/a"},
		{"https://:@example.com", "https://example.com/"},
		{"https://Ann:@example.com", "https://Ann@example.com/"},
		{"https://a@b:c:d;@example.com", "https://a%40b:c%3Ad%3B@example.com/"},
		{"https://ＢÜcher。example:8080", "https://xn--bcher-kva.example:8080/"},
		{"https://straße.example", "https://xn--strae-oqa.example/"},
		{"https://STRAẞE.example", "https://xn--strae-oqa.example/"},
		{"https://_a--b.é.example", "https://_a--b.xn--9ca.example/"},
		{"https://XN--0.%65xample./", "https://xn--0.example./"},
		{"http://0x7F.1./", "http://127.0.0.1/"},
		{"http://0300.0250.513/", "http://192.168.2.1/"},
		{"http://0xff/", "http://0.0.0.255/"},
		{"http://example.cafe/", same},
		{"http://[0:0:1:0:0:0:A:0]:80", "http://[0:0:1::a:0]/"},
		{"http://[::FFFF:1.2.3.4]", "http://[::ffff:102:304]/"},
		{"Example.COM:8443/a", "https://example.com:8443/a"},
		{"example.co.za", "https://example.co.za/"},
		{"пример.рф/a", "https://xn--e1afmkfd.xn--p1ai/a"},
		{"192.0.2.1:81", "https://192.0.2.1:81/"},
		{"example.com/?u=http://example.org", "https://example.com/?u=http://example.org"},
		{"//intranet/a", "https://intranet/a"},
		{"S3://Bucket/a/../%7e#b", "s3://Bucket/a/../%7e#b"},
		{"MailTo:Ann@Example.com", "mailto:Ann@Example.com"},
		{"data:text/plain,a\r\n b", "data:text/plain,a b"},
	},
	Standard: {
		{"https://example.com/a?UTM_x=mail&id=3&FbClId=y&gclid#/r", "https://example.com/a?id=3#/r"},
		{"https://example.com/?utm%5Fsource=a;b", "https://example.com/"},
		{"https://example.com/?utm_source=a;id=7", same},
		{"https://example.com/?utm_datum=WGS84&utm_e=5.5e5&utm_hemisphere=north&utm_x=500000&utm_zone=33N", same},
		{"https://example.com/?utm_term=7&utm_brand=wired&utm_id=16&utm_team=%E6%97%A5&utm_b=", "https://example.com/"},
		{"https://example.com/?ef_id=1&epik=saga&mc_cid=12&pk_content=40712&s_cid=3&sccid=4006381333931", same},
		{"https://example.com/?ef_id=YQ7zAAAB:G:s&mc_cid=0123456789&pk_content=banner&s_cid=em_12", "https://example.com/"},
		{"https://example.com/?cid=1&feature=2&gclid2=3&id=4&ref=5&s=6&si=7&sid=8&source=9&t=0&utm=1", same},
		{"https://example.com/?b=2&a=9&b=1&a&a-=1&A=1", "https://example.com/?A=1&a=9&a&a-=1&b=2&b=1"},
		{"https://example.com/?long_name_b=1&long_name=3&long_nam=4&long_name=2", "https://example.com/?long_nam=4&long_name=3&long_name=2&long_name_b=1"},
		{"https://example.com/?&&=1&", "https://example.com/?=1"},
		{"https://example.com/%21%2a%27%28%29%20?%27 %2b%20", "https://example.com/!*'()%20?'+%2B+"},
		{"https://example.com.:8443/", "https://example.com:8443/"},
		{"https://example.com../", same},
		{"https://m.youtube.com/watch?v=a&si=b&t=9", "https://m.youtube.com/watch?t=9&v=a"},
		{"https://open.spotify.com./track/a?si=b", "https://open.spotify.com/track/a"},
		{"https://x.com/a/status/1?s=20&t=b", "https://x.com/a/status/1"},
		{"https://blog.x.com/?s=go", same},
		{"https://box.com/?s=go", same},
		{"https://www.youtube.com/watch?feature=player_embedded&v=a&ab_channel=B", "https://www.youtube.com/watch?v=a"},
		{"https://www.reddit.com/r/a/?rdt=53787", "https://www.reddit.com/r/a/"},
		{"https://web.facebook.com/profile.php?id=1&refid=52&_rdc=1&_rdr", "https://web.facebook.com/profile.php?id=1"},
		{"https://notfacebook.com/?_rdc=1&_rdr&ab_channel=2&rdt=3&refid=4", same},
		{"https://example.com/a?Echobox=1587714577#xtor=CS1-32-%5BEchobox%5D", "https://example.com/a"},
		{"https://example.com/a?at_medium=custom7&at_custom1=%5Bpost+type%5D&at_link_id=F4&at_time=9", "https://example.com/a?at_time=9"},
		{"https://example.com/a?utm_source=t|https://example.org/b", "https://example.com/a?utm_source=t%7Chttps://example.org/b"},
	},
	Loose: {
		{"http://ann:pw@www2.m.example.com:80//a///b/#/r", "https://example.com/a/b"},
		{"http://example.com:8080/", "https://example.com:8080/"},
		{"http://example.com:443/", same},
		{"https://example.com:80/", same},
		{"https://www.gov.uk/", same},
		{"https://www.m.github.io/", "https://m.github.io/"},
		{"https://amp.dev/", same},
		{"https://wwwx.example.com/", same},
		{"https://en.m.wikipedia.org/wiki/A", "https://en.wikipedia.org/wiki/A"},
		{"https://www.a.mobile.m.example.co.uk:8080/", "https://a.example.co.uk:8080/"},
		{"https://music.m.youtube.com/watch?si=1&v=a", "https://music.youtube.com/watch?v=a"},
		{"https://shop.mobile.de/", same},
		{"https://a.m.github.io/", same},
		{"https://a.maps.example.com/", same},
		{"https://example.com/#inbox/7", "https://example.com/"},
		{"https://example.com/#!/post/a", same},
		{"https://example.com/?t=post&#038;p=1&amp;#x26;utm_source=a", "https://example.com/?p=1&t=post"},
		{"https://example.com/?cfid=3&CFID=418207&CFTOKEN=9", "https://example.com/?cfid=3"},
		{"https://m.youtube.com/embed/abcdefghijk?start=3", "https://youtube.com/watch?v=abcdefghijk"},
		{"http://dx.doi.org/10.1000%2FAb%3c", "https://doi.org/10.1000/ab%3C"},
		{"https://example.com/web/1/http://example.org//a/", "https://example.com/web/1/http://example.org/a"},
		{"https://example.com/a/Default.ASPX?b=1", "https://example.com/a?b=1"},
		{"https://example.com/a/index.php/amp/index.htm/", "https://example.com/a"},
		{"https://example.com/myindex.html", same},
		{"https://example.com/index.php/Page", same},
		{"https://example.com/a;v=1;JSESSIONID=2/index.jsp;jsessionid=3?PHPSESSID=4&sessionid=5", "https://example.com/a;v=1?sessionid=5"},
		{"https://example.com/a/..;jsessionid=1", same},
		{"https://example.com/?z=1&amp;z=2&amp;amp;utm_source=x&amp;b=3", "https://example.com/?b=3&z=1&z=2"},
		{"https://example.com/a.amp?amp=1", "https://example.com/a"},
		{"https://example.com/a.amp.html?amp", "https://example.com/a.html"},
		{"https://example.com/amp/lamp?amp=20", same},
		{"https://example-com.cdn.ampproject.org/v/s/www.example.com/a/amp?amp_js_v=1&b=2", "https://example.com/a?b=2"},
		{"https://www.google.co.uk/amp/s/example.com/a", "https://example.com/a"},
		{"https://www.google.com/amp/about", "https://google.com/amp/about"},
		{"https://google.de/url?q=words&url=http://example.com/a%3Fb%3D%252F", "https://example.com/a?b=%2F"},
		{"https://l.facebook.com/l.php?u=https%3A%2F%2Fexample.com%2F%3Ffbclid%3D1&h=2", "https://example.com/"},
		{"https://eur01.safelinks.protection.outlook.com/?url=https%3A%2F%2Fyoutu.be%2Fa_B%3Ft%3D9&data=1", "https://youtube.com/watch?t=9&v=a_B"},
		{"https://google.com/search?q=https://example.com", same},
		{"https://google.com/url?q=example.com", same},
		{"https://google.com/url?q=https://", same},
		{"https://google.com/url?q=https://example.com&q=https://example.org", same},
		{"https://google.example.com/url?q=https://example.com", same},
		{"https://youtu.be/a/b", same},
	},
}

func TestPinnedKeys(t *testing.T) {
	for level, cases := range pinnedKeys {
		n := mustNew(t, Options{Level: level})
		for _, c := range cases {
			value, want := c[0], c[1]
			if want == same {
				want = value
			}
			if got, err := n.Key(value); got != want {
				t.Errorf("%v: key of %q = %q, %v; want %q", level, value, got, err, want)
			}
		}
	}
}

var invalidValues = map[reason][]string{
	errEmpty: {"", " \u200b", "\x00"},
	errNotURL: {
		"N/A", "none", "two words", "notes.txt", "3.14", "1.2.3", "01.02.03.04", "999.1.1.1", "12:30", ".com",
		"Note: x", "Data: none", "Category:Cats", "localhost:8080", "db:5432/app", "see example.com", "a,b.com", "a..com",
	},
	errRelative:      {"/a", "./a", "../a", "?a=1", "#top", "///a"},
	errFilePath:      {`C:\dir`, "c:/dir", "C://dir", `\\example.com\share`},
	errEmail:         {"ann@example.com", "ann:pw@example.com/a"},
	errOnlyScheme:    {"mailto:", "ftp://"},
	errNoHost:        {"https://", "http://ann@:80/", "//", "https://\u00ad/"},
	errHostSpace:     {"https://a b/", "http: example.com"},
	errHostCharacter: {"https://a%2Fb/", "https://a|b/", "https://%/"},
	errHostEncoding:  {"https://caf\xe9.example/"},
	errHostIDNA:      {"https://a\u200db.example/", "https://\ufffd/"},
	errHostLength:    {"https://" + strings.Repeat("é", maxUnicodeHost) + "/"},
	errIPv4:          {"http://1.2.3.256/", "http://example.1/", "http://1.2.3.4.5/", "http://08/", "http://a.0x/"},
	errIPv6:          {"http://[::1/", "http://[1::2::3]/", "http://[::1]x/", "http://[::1%25eth0]/", "http://[::01.2.3.4]/"},
	errPort:          {"https://example.com:65536/", "https://example.com:x/", "example.com: a shop"},
}

func TestInvalidValuesGiveTheirReason(t *testing.T) {
	for _, level := range levels[1:] {
		n := mustNew(t, Options{Level: level})
		for want, values := range invalidValues {
			for _, value := range values {
				if got, err := n.AppendKey([]byte("kept"), []byte(value)); !errors.Is(err, want) || string(got) != "kept" {
					t.Errorf("%v: %.40q gave %.40q, %v; want %v", level, value, got, err, want)
				}
			}
		}
	}
}

func TestLineBreakIsRefusedWhereItWouldStay(t *testing.T) {
	for value, opts := range map[string]Options{
		"a\nb":                         {Level: None},
		"https://example.com/a\rb":     {Level: None},
		"https://example.com/?a%0Ab=1": {Purell: []string{"sort-query"}},
	} {
		if key, err := mustNew(t, opts).Key(value); !errors.Is(err, errLineBreak) {
			t.Errorf("key of %q = %q, %v", value, key, err)
		}
	}
}

func TestOptions(t *testing.T) {
	list := strings.Fields
	bySite := Options{
		DropParams:     list("all"),
		SiteDropParams: map[string][]string{"a.b": list("ref sort*"), "shop.a.b": {}},
		SiteKeepParams: map[string][]string{"shop.a.b": list("utm_*"), "keep.a.b": list("ref")},
	}
	for _, c := range []struct {
		opts        Options
		value, want string
	}{
		{Options{Enable: list("WWW")}, "http://www.example.com/a/", "http://example.com/a/"},
		{Options{Disable: list("sort-query")}, "http://a.b/?b&gclid=1&a", "http://a.b/?b&a"},
		{Options{Disable: list("empty-query")}, "http://a.b/?b&&a", "http://a.b/?&a&b"},
		{Options{Disable: list("fragment")}, "http://a.b/?#t op", "http://a.b/#t%20op"},
		{Options{Disable: list("add-scheme")}, "example.com", ""},
		{Options{Level: Safe, Enable: list("amp")}, "http://a.b/c/amp/", "http://a.b/c/"},
		{Options{Level: Safe, DropParams: list("ref")}, "http://a.b/?z&REF=1&refs", "http://a.b/?z&refs"},
		{Options{DropParams: list("a[*] x?z")}, "http://a.b/?a%5B0%5D=1&a=2&xéz&xz", "http://a.b/?a=2&xz"},
		{Options{DropParams: []string{"a b", "c%2A"}}, "http://a.b/?a%20b&a%2Bb&c*&cd", "http://a.b/?a%2Bb&cd"},
		{Options{DropParams: list("*a*b")}, "http://a.b/?aabab&aba", "http://a.b/?aba"},
		{Options{DropParams: list("*"), KeepParams: list("id")}, "http://a.b/?x=1&id=2", "http://a.b/?id=2"},
		{Options{KeepParams: list("utm_c*")}, "http://a.b/?utm_source=1&utm_content=2", "http://a.b/?utm_content=2"},
		{Options{Level: Loose, KeepParams: list("jsessionid")}, "https://a.b/;jsessionid=1", "https://a.b/;jsessionid=1"},
		{bySite, "http://a.b/?ref=1&all=2&utm_term=3", "http://a.b/?all=2"},
		{bySite, "http://www.a.b./?REF=1&sort_by=2", "http://www.a.b/"},
		{bySite, "http://shop.a.b/?ref=1&all=2&utm_term=3", "http://shop.a.b/?all=2&ref=1&utm_term=3"},
		{bySite, "http://keep.a.b/?ref=1&sort=2", "http://keep.a.b/?ref=1"},
		{bySite, "http://ba.b/?ref=1&all=2", "http://ba.b/?ref=1"},
		{Options{Level: Loose, SiteKeepParams: map[string][]string{"en.m.example.org": list("gclid")}}, "https://en.m.example.org/?gclid=1", "https://en.example.org/?gclid=1"},
		{Options{Level: Loose, KeepParams: list("t")}, "https://youtu.be/abcdefghijk?t=9&list=a", "https://youtube.com/watch?t=9&v=abcdefghijk"},
		{Options{Level: Loose, KeepParams: list("*")}, "https://youtube.com/watch?v=abcdefghijk&t=9", "https://youtube.com/watch?t=9&v=abcdefghijk"},
		{Options{Level: Loose, SiteKeepParams: map[string][]string{"twitter.com": list("s")}}, "https://twitter.com/a/status/1?s=2", "https://x.com/i/status/1?s=2"},
		{Options{Purell: list("safe FlagSortQuery")}, " HTTP://A.b:80/a%2Fb?z=1&y#f", "http://a.b/a/b?y=&z=1#f"},
		{Options{Purell: list("unsafe")}, "https://www.a.b/c/", "http://a.b/c"},
		{Options{Purell: list("safe")}, "http://a b/", ""},
	} {
		if got, err := mustNew(t, c.opts).Key(c.value); got != c.want {
			t.Errorf("%+v: key of %q = %q, %v; want %q", c.opts, c.value, got, err, c.want)
		}
	}
}

func TestEachOfManySitesHasItsOwnParameters(t *testing.T) {
	for _, count := range []int{1, 3, 4, 2000} {
		sites := map[string][]string{}
		for i := range count {
			sites[fmt.Sprintf("s%d.example.com", 2*i)] = []string{fmt.Sprint("p", 2*i%7)}
		}
		n := mustNew(t, Options{SiteDropParams: sites})
		for i := range 2 * count {
			page := fmt.Sprintf("https://a.s%d.example.com/?p9", i)
			if key, _ := n.Key(fmt.Sprint(page, "&p", i%7)); (key == page) != (i%2 == 0) {
				t.Fatalf("of %d sites, number %d has the key %s", count, i, key)
			}
		}
	}
}

func TestBadOptions(t *testing.T) {
	list := strings.Fields
	for want, opts := range map[string]Options{
		`unknown rule "wwww"; the rules are trim, add-scheme, `: {Enable: list("wwww")},
		`unknown rule "drop-param"`:                             {Disable: list("drop-param")},
		"both enabled and disabled: www":                        {Enable: list("www amp"), Disable: list("www")},
		"cannot be disabled: escapes":                           {Disable: list("escapes")},
		"needs level safe":                                      {Level: None, DropParams: list("a")},
		"is empty":                                              {KeepParams: []string{""}},
		"unknown level 7":                                       {Level: 7},
		`unknown purell flag "sort"; the flags are safe, `:      {Purell: list("sort")},
		"replace the rules":                                     {Purell: list("safe"), Enable: list("www")},
	} {
		if _, err := New(opts); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%+v: error %v, want %q", opts, err, want)
		}
	}
}

func TestLevelNames(t *testing.T) {
	for _, level := range levels {
		if got, err := ParseLevel(strings.ToUpper(level.String())); got != level || err != nil {
			t.Errorf("%v came back as %v, %v", level, got, err)
		}
	}
	if _, err := ParseLevel("tight"); err == nil || !strings.Contains(err.Error(), "none, safe, standard, loose") {
		t.Errorf("error %v does not list the levels", err)
	}
}

func TestHost(t *testing.T) {
	for key, want := range map[string]string{
		"https://example.com/a@b":       "example.com",
		"https://ann:pw@example.com:8/": "example.com",
		"http://[::1]:8080/":            "[::1]",
		"HTTP:\\\\Example.com?a/b":      "Example.com",
		"s3://bucket/a":                 "bucket",
		"//example.com#a":               "example.com",
		"example.com:8080/a":            "example.com",
		"file:///etc/hosts":             "",
		"mailto:ann@example.com":        "",
		"ann@example.com":               "",
		"N/A":                           "",
		"/a.b":                          "",
		"":                              "",
	} {
		if got := Host([]byte(key)); string(got) != want || (got == nil) != (want == "") {
			t.Errorf("Host(%q) = %q, want %q", key, got, want)
		}
	}
}

func TestWrappersPastTheLimitStayWhole(t *testing.T) {
	n := mustNew(t, Options{Level: Loose})
	value := "https://example.com/a"
	for depth := 1; depth <= maxWrappers+1; depth++ {
		value = "https://google.com/url?q=" + strings.NewReplacer("%", "%25", "?", "%3F").Replace(value)
		want := "https://example.com/a"
		if depth > maxWrappers {
			want = value
		}
		if got, err := n.Key(value); got != want {
			t.Errorf("depth %d: key %q, %v", depth, got, err)
		}
	}
}

func TestEveryRedirectorIsUnwrapped(t *testing.T) {
	n := mustNew(t, Options{Level: Safe, Enable: []string{"unwrap"}})
	for _, r := range redirectors {
		for _, param := range r.params {
			url := "https://" + strings.Replace(r.site, "*", "com", 1) + r.path + "/?" + param + "=http://example.com/"
			if got, _ := n.Key(url); got != "http://example.com/" {
				t.Errorf("key of %q = %q", url, got)
			}
		}
	}
}

func TestEveryListedParameterIsDropped(t *testing.T) {
	n := mustNew(t, Options{Level: Loose, Disable: []string{"unwrap"}})
	tracking := 0
	for _, group := range paramGroups {
		for name := range strings.FieldsSeq(group.names) {
			page, value := "https://example.com/", "7"
			if values := []string{"a-long-token-7", "0", "1", "amp"}; group.values != nil {
				value = values[slices.IndexFunc(values, func(v string) bool { return group.values.fits([]byte(v)) })]
			}
			if group.sites != nil {
				page = "https://" + group.sites[0] + "/"
			} else if group.rule == ruleTracking {
				tracking++
			}
			url := page + "?" + strings.ToUpper(strings.Replace(name, "*", "x", 1)) + "=" + value
			if got, _ := n.Key(url); got != page {
				t.Errorf("key of %q = %q", url, got)
			}
		}
	}
	if tracking < 100 {
		t.Errorf("only %d tracking names", tracking)
	}
}

// Quadratic work on any of these would run into the timeout of the test.
func TestHugeValues(t *testing.T) {
	const count = 200_000
	many := func(s string) string { return strings.Repeat(s, count) }
	params := make([]string, count/4)
	for i := range params {
		params[i] = fmt.Sprintf("a_long_name_%06d=1", i)
	}
	sorted := strings.Join(params, "&")
	slices.Reverse(params)

	const page = "https://example.com/"
	n := mustNew(t, Options{Level: Loose, DropParams: []string{"*a*a*b"}})
	for _, c := range [][2]string{
		{page + many("a/") + many("../"), page},
		{page + many("/"), page},
		{page + many("index.php/amp/"), page},
		{page + "a" + many(".amp") + ".html", page + "a.html"},
		{page + many(";jsessionid=1"), page},
		{page + many("é"), page + many("%C3%A9")},
		{page + "?" + strings.Join(params, "&"), page + "?" + sorted},
		{page + "?" + many("amp;") + many("&gclid"), page},
		{page + "?" + many("a"), same},
		{page + "?gclid=" + many("a.b,/,"), page},
		{page + many("\na"), page + many("a")},
		{"https://a" + many(".m") + ".example.com/", same},
		{"https://" + many("www.") + "example.com/?" + many("s&") + "s", same},
		{"https://" + many("google.com/amp/s/") + "example.com", same},
	} {
		if got, err := n.Key(c[0]); got != c[1] && (c[1] != same || got != c[0]) {
			t.Errorf("key of %.60q = %.60q, %v", c[0], got, err)
		}
	}
}

func TestNoAllocationForASCIIHosts(t *testing.T) {
	var values [][]byte
	for _, level := range levels {
		for _, c := range pinnedKeys[level] {
			values = append(values, []byte(c[0]))
		}
	}
	for _, list := range invalidValues {
		for _, value := range list {
			values = append(values, []byte(value))
		}
	}
	key := make([]byte, 0, 4096)
	for _, level := range levels {
		n := mustNew(t, Options{Level: level})
		for _, value := range values {
			if slices.ContainsFunc(Host(value), func(c byte) bool { return c >= 0x80 }) {
				continue
			}
			if allocs := testing.AllocsPerRun(3, func() { key, _ = n.AppendKey(key[:0], value); Host(key) }); allocs > 0 {
				t.Errorf("%v: %q allocates %v times", level, value, allocs)
			}
		}
	}
}

func TestConcurrentUse(t *testing.T) {
	n := mustNew(t, Options{Level: Loose})
	var group sync.WaitGroup
	for worker := range 4 {
		group.Go(func() {
			for i := range 200 {
				repeats := strings.Repeat(fmt.Sprintf("a=%d&", worker), 2*fewPieces)
				want := fmt.Sprintf("https://site%d.com/?%sb", i, repeats)
				if got, err := n.Key(fmt.Sprintf("www.site%d.com?b&%s", i, repeats)); got != want {
					t.Errorf("key %q, %v; want %q", got, err, want)
				}
			}
		})
	}
	group.Wait()
}
