package normalize

import (
	"fmt"
	"math/rand/v2"
	"net/netip"
	"slices"
	"strings"
	"testing"

	"github.com/PuerkitoBio/purell"
)

// A page is a URL in parts, none of them escaped. Its parameters are sorted by name.
type page struct {
	host     string
	segments []string
	params   [][2]string
}

// A speller draws pages, and ways to write them.
type speller struct{ *rand.Rand }

func (s speller) oneIn(n int) bool { return s.IntN(n) == 0 }

func (s speller) pick(choices ...string) string { return choices[s.IntN(len(choices))] }

func (s speller) text(alphabet string) string {
	letters := strings.Split(alphabet, "")
	text := s.pick("k", "K", "q")
	for range s.IntN(12) {
		text += s.pick(letters...)
	}
	return text
}

func (s speller) page(alphabet string) page {
	p := page{host: s.pick("example.com", "a-rather-long-name.for-a-host.example.org", "shop.example.de")}
	for range 1 + s.IntN(4) {
		p.segments = append(p.segments, s.text(alphabet))
	}
	for range s.IntN(3) * s.IntN(fewPieces) {
		p.params = append(p.params, [2]string{s.pick("a", "b", "a_long_name", "a_long_name2", s.text(alphabet)), s.text(alphabet)})
	}
	slices.SortStableFunc(p.params, func(a, b [2]string) int { return strings.Compare(a[0], b[0]) })
	return p
}

// escape escapes what would change the meaning, and other bytes now and then.
func (s speller) escape(text string) string {
	var out strings.Builder
	for _, c := range []byte(text) {
		if strings.IndexByte(`%/\?#&=+ `, c) >= 0 || s.oneIn(12) {
			fmt.Fprintf(&out, s.pick("%%%02x", "%%%02X"), c)
		} else {
			out.WriteByte(c)
		}
	}
	return out.String()
}

// spell writes p in one of the ways that level standard calls the same.
func (s speller) spell(p page) string {
	url := s.pick("https://", "https://", "HTTPS://", " https:\\\\", "//", "") +
		s.pick(p.host, p.host, strings.ToUpper(p.host), p.host+".") + s.pick("", "", ":443")
	for _, segment := range p.segments {
		url += s.pick("/", "/", "/", "\\", "/./", "/x/%2e./") + s.escape(segment)
	}
	// Names take random places, and the repeats of each name fill theirs in order.
	left := slices.Clone(p.params)
	separator := "?"
	for len(left) > 0 {
		name := left[s.IntN(len(left))][0]
		i := slices.IndexFunc(left, func(param [2]string) bool { return param[0] == name })
		url += separator + s.escape(name) + "=" + strings.ReplaceAll(s.escape(left[i][1]), "%20", s.pick("+", " ", "%20")) + "."
		left, separator = slices.Delete(left, i, i+1), s.pick("&", "&", "&", "&&", "&utm_term=x&")
	}
	return url + s.pick("", "", separator, separator+"fbclid=1") + s.pick("", "", "#", "#top", "\n")
}

const richAlphabet = "abcXYZ019-._~!*'() %/\\?#&=+[]|é"

func TestRespellingKeepsTheKeyAndEditingChangesIt(t *testing.T) {
	s := speller{rand.New(rand.NewPCG(5, 6))}
	for _, level := range []Level{Standard, Loose} {
		n := mustNew(t, Options{Level: level})
		for range 1500 {
			p := s.page(richAlphabet)
			first, second := s.spell(p), s.spell(p)
			key, err := n.Key(first)
			if other, _ := n.Key(second); err != nil || other != key {
				t.Fatalf("%v: %q and %q have the keys %q and %q, %v", level, first, second, key, other, err)
			}

			edited := &p.segments[s.IntN(len(p.segments))]
			if len(p.params) > 0 && s.oneIn(2) {
				edited = &p.params[s.IntN(len(p.params))][1]
			}
			*edited = string((*edited)[0]^0x20) + (*edited)[1:]
			third := s.spell(p)
			if other, _ := n.Key(third); other == key {
				t.Fatalf("%v: %q and %q merge", level, first, third)
			}
		}
	}
}

// purell decodes reserved characters in a path and leaves escapes in a query alone, so the URLs
// here have neither.
func TestSafeAgreesWithPurell(t *testing.T) {
	s := speller{rand.New(rand.NewPCG(7, 8))}
	n := mustNew(t, Options{Level: Safe})
	for range 2000 {
		p := s.page("abcXYZ019-._~ é|")
		url := s.pick("http://", "HTTPS://") + s.pick(p.host, strings.ToUpper(p.host), "Bücher.example") + s.pick("", ":80", ":443", ":81")
		for _, segment := range p.segments {
			url += s.pick("/", "/./", "/x/../") + s.escape(segment)
		}
		url += s.pick("", "?b=1&a=2")
		want, err := purell.NormalizeURLString(url, purell.FlagsSafe|purell.FlagRemoveDotSegments)
		if got, _ := n.Key(url); err != nil || got != want {
			t.Fatalf("key of %q = %q; purell gives %q, %v", url, got, want, err)
		}
	}
}

func TestEveryPurellFlagHasAName(t *testing.T) {
	for flag := purell.FlagLowercaseScheme; flag <= purell.FlagRemoveEmptyPortSeparator; flag <<= 1 {
		if !slices.ContainsFunc(purellNames[:], func(known purellName) bool { return known.flags == flag }) {
			t.Errorf("flag %b has no name", flag)
		}
	}
}

func TestIPv6AgreesWithNetip(t *testing.T) {
	s := speller{rand.New(rand.NewPCG(9, 10))}
	valid := 0
	for range 20_000 {
		text := ""
		for range s.IntN(9) {
			text += s.pick("0:", "0:", "0:", "1:", "00aB:", "0:", "0:", "::", ":", "12345:")
		}
		text += s.pick("0", "0", "f", "", ":", "1.2.3.4", "1.2.3", "1.2.3.04", "g")
		want, wantErr := netip.ParseAddr(text)
		got, err := appendIPv6(nil, []byte("["+text+"]"))
		if (err == nil) != (wantErr == nil && want.Is6()) || err == nil && string(got) != "["+want.String()+"]" {
			t.Fatalf("%q gave %q, %v; netip gives %v, %v", text, got, err, want, wantErr)
		}
		if err == nil {
			valid++
		}
	}
	if valid < 1000 {
		t.Errorf("only %d addresses were valid", valid)
	}
}
