package text_test

import (
	"bytes"
	"io"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/japanese"

	"github.com/urlsieve/urlsieve/internal/dev/rowstest"
	"github.com/urlsieve/urlsieve/internal/format"
	"github.com/urlsieve/urlsieve/internal/format/document"
	"github.com/urlsieve/urlsieve/internal/format/text"
	"github.com/urlsieve/urlsieve/internal/link"
	"github.com/urlsieve/urlsieve/internal/rows"
)

func expand(text string) string { return strings.ReplaceAll(text, "$", "https://example.com/") }

var prose = map[string]string{
	"See $a. Or $b, $c; $d! Is it $e?":                                                  "$a $b $c $d $e",
	"[this]($Go_(game)), ($a) [$b]($c \"title\")":                                       "$Go_(game) $a $b $c",
	"$a(see there) $b?x[]=1&y={z}] $c...":                                               "$a $b?x[]=1&y={z} $c",
	"<$a> \"$b\" '$c',1 `$d` $Moore's_law '$it's'":                                      "$a $b $c $d $Moore's_law $it's",
	"**$a** _$b_ $v=x_ ~~$c~~":                                                          "$a $b $v=x_ $c",
	"|$a|x| <$b?x=1|label> $c?family=A|B $d,$e;$f?x|$g":                                 "$a $b?x=1 $c?family=A|B $d $e $f?x $g",
	"$web/2020/$a $to?u=$b&c=1,2":                                                       "$web/2020/$a $to?u=$b&c=1,2",
	"见$文章。然后（$b）“$c” $d… $A–B\u00a0x":                                                   "$文章 $b $c $d $A–B",
	"\x1b[32m$a\x1b[0m\x00$b\r$c":                                                       "$a $b $c",
	`{"u":"https:\/\/example.com\/a?b=1\u0026c=2\n"}`:                                   "$a?b=1&c=2",
	"x <a href=\"$a?b&amp;c&copy=1\">$d?e&#38;f</a> &lt;$g&gt; $h?i&amp;j":              "$a?b&c&copy=1 $d?e&f $g $h?i&amp;j",
	"HTTP://EXAMPLE.COM http://[::1]:80/ http:// https://. ftp://example.com":           "HTTP://EXAMPLE.COM http://[::1]:80/",
	`[x]($p\_1\)) $a\_b\-c\. \($d\(e\)\) $f\[1 $w\?v\=1\&x "$g\" $h\n`:                  "$p_1) $a_b-c $d(e) $f $w?v=1&x $g $h",
	`[x]($Inc.) [y]($b! "t") <$c.> <a href="$d?"> ($e.) "$f." [z]($g, h)`:               "$Inc. $b! $c. $d? $e $f $g",
	"[url]$a.[/url][IMG]$b[/IMG] [url=$c.]x[/url] [b]$d.[/b] $e[/spoiler] $f?g[h]=[/1]": "$a. $b $c. $d $e $f?g[h]=[/1]",
	"$a👈 $b🔥🔥x $c❤️ $d✅$e. $f/👈 $g!☺️ https://example.com🎉":                             "$a $b $c $d $e $f/ $g https://example.com",
	"$tag/🍕 $tag/👩\u200d🔬 $?q=❤️ $らき☆すた $C♯ https://i❤.example/":                        "$tag/🍕 $tag/👩\u200d🔬 $?q=❤️ $らき☆すた $C♯ https://i❤.example/",
	"<alice> $a": "$a",
	"<p align=center><img src=$a></p>\n$b <$c> <a href='/d'>": "$a $b $c /d",
	"": "",
}

func TestAURLEndsWhereAReaderWouldEndIt(t *testing.T) {
	for input, want := range prose {
		_, all, err := rowstest.Read(t, strings.NewReader(expand(input)), rows.Options{Format: format.Text})
		if err != nil || rowstest.URLs(all) != expand(want) {
			t.Errorf("%q: got %q, %v", input, rowstest.URLs(all), err)
		}
	}
}

const page = "\n<!-- saved --><!DOCTYPE html><meta charset=windows-1252><title><a href=no></title><link HREF=s.css>\n" +
	"<script src='//example.org/j'>'<a href=no>'</script><!-- <a href=no> --><p>$no</p>\n" +
	"<a href=' p?a=1&amp;b=2&copy=3\n'><noscript><img src=\"../\xe9\"></noscript>\n" +
	"<a href='javascript:f()'><a href=''><img src='data:,x'><base href='/base/'><base href='/no/'><a href=q>"

func TestAPageGivesItsLinks(t *testing.T) {
	base, _ := link.ParseBase(expand("$d/"))
	for base, want := range map[*link.Base]string{
		nil:  "./s.css //example.org/j ./p?a=1&b=2&copy=3 ../é ./q",
		base: "$d/s.css https://example.org/j $d/p?a=1&b=2&copy=3 $é $base/q",
	} {
		_, all, err := rowstest.Read(t, strings.NewReader(expand(page)), rows.Options{Format: format.Text, Base: base})
		if err != nil || rowstest.URLs(all) != expand(want) {
			t.Fatalf("got %q, %v", rowstest.URLs(all), err)
		}
		if last := all[len(all)-1]; last.Line != 6 || last.Raw != strings.TrimPrefix(last.URL, "./")+"\n" {
			t.Errorf("the last row is %#v", last)
		}
	}
}

func TestAQueryIsEscapedInTheEncodingOfItsPage(t *testing.T) {
	for page, want := range map[string]string{
		"<html><meta charset=latin1><a href='$\xe9?q=\xe9&#x8868;#\xe9'><a href='mailto:a?b=\xe9'>": "$é?q=%E9%26%2334920%3B#é mailto:a?b=é",
		"<html><meta charset=shift_jis><a href='/?q=\x95\\'>":                                       `/?q=%95\`,
		"\ufeff<html><meta charset=latin1><a href='/?q=é'>":                                         "/?q=é",
		"<html><meta charset=utf-16><a href='/?q=é'>":                                               "/?q=é",
	} {
		_, all, err := rowstest.Read(t, strings.NewReader(expand(page)), rows.Options{Format: format.Text})
		if err != nil || rowstest.URLs(all) != expand(want) {
			t.Errorf("%q: got %q, %v", page, rowstest.URLs(all), err)
		}
	}
}

func TestOnlyAURLMustFit(t *testing.T) {
	input := strings.Repeat(expand(`"$a",`+strings.Repeat("x", 3000)), 100)
	_, all, err := rowstest.Read(t, strings.NewReader(input), rows.Options{Format: format.Text, MaxRow: 1000})
	if err != nil || len(all) != 100 {
		t.Errorf("got %d rows, %v", len(all), err)
	}
}

func TestBadInputFailsAfterTheRowsBefore(t *testing.T) {
	for input, want := range map[string]string{
		"$a\n$" + strings.Repeat("x", 300_000):                   "stdin:2: the row is longer than 200000 bytes",
		"<html><a href=$a>\n<a href='$b":                         "stdin:2: the HTML is cut off inside a tag",
		"<html><a href=$a>\n<!--" + strings.Repeat("x", 300_000): "stdin:2: a tag or a text is longer than 200000 bytes",
		"<html><a href=$a>\n<a" + strings.Repeat(" b", 90_000):   "stdin:2: a tag has more than 10000 attributes",
	} {
		_, all, err := rowstest.Read(t, strings.NewReader(expand(input)), rows.Options{Format: format.Text, MaxRow: 200_000})
		if rowstest.URLs(all) != expand("$a") || err == nil || err.Error() != want {
			t.Errorf("%.40q: got %.99q, %v", input, rowstest.URLs(all), err)
		}
	}
}

// checkParser wants one URL a line, on lines that never go back, and the same from a slow pipe.
func checkParser(t *testing.T, parse document.Parser, input []byte) []rowstest.Row {
	read := func(in io.Reader) (all []rowstest.Row, err error) {
		err = parse(in, func(raw, url []byte, line int64, _ rows.Fault) {
			if len(url) == 0 || !strings.HasSuffix(string(url)+"\n", string(raw)) || bytes.ContainsAny(url, "\r\n") || len(all) > 0 && line < all[len(all)-1].Line {
				t.Fatalf("got the row %q on line %d", raw, line)
			}
			all = append(all, rowstest.Row{URL: string(url), Line: line})
		})
		return all, err
	}
	got, err := read(bytes.NewReader(input))
	slowly, slowErr := read(rowstest.Trickle{Reader: bytes.NewReader(input), Size: 1})
	if !slices.Equal(got, slowly) || (err == nil) != (slowErr == nil) {
		t.Fatalf("got %v, %v; slowly %v, %v", got, err, slowly, slowErr)
	}
	return got
}

func FuzzText(f *testing.F) {
	for input := range prose {
		f.Add([]byte(expand(input)))
	}
	f.Fuzz(func(t *testing.T, input []byte) {
		const last = "https://example.com/last"
		got := checkParser(t, text.Parser(1<<20), append(slices.Clip(input), " "+last...))
		if len(got) == 0 || got[len(got)-1] != (rowstest.Row{URL: last, Line: 1 + int64(bytes.Count(input, []byte("\n")))}) {
			t.Fatalf("the last URL is missing from %v", got)
		}
	})
}

func FuzzHTML(f *testing.F) {
	f.Add([]byte(expand(page)), false)
	f.Add([]byte(expand("<p>$a<meta http-equiv=Content-Type content='text/html; charset=gbk'><svg><use xlink:href=$b /><script/>")), true)
	base, _ := link.ParseBase(expand("$d/"))
	f.Fuzz(func(t *testing.T, input []byte, mixed bool) {
		text.KindOf(input)
		text.DeclaredEncoding(input)
		kind := text.Page
		if mixed {
			kind = text.Mixed
		}
		checkParser(t, text.HTMLParser(kind, 1<<20, base, japanese.ShiftJIS), input)
	})
}
