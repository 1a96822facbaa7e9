package normalize

import (
	"bytes"
	"math/rand/v2"
	"strings"
	"testing"
)

// scraps are what values are pieced together from, so that chance reaches every rule.
var scraps = strings.Split("http://|https://|https://|https://example.com/|https://www.example.com/|//|HTTP:|ftp://|mailto:|"+
	"www.|m.|amp.|example.com|x.com|co.uk|é|ß|。|0x7f|1|1.2.3.4|[::1]|:|:80|:443|@|.|..|/|/|/|\\|?|?|&|&|=|;|#|#/|#!|"+
	"%|%2e|%2F|%25|%20|%21|%27|%41|%3B|%0A|+| |\t|\n|\x00|\u00a0|\xc2|\xa0|'|(|[|a|b|B|s|a_long_name|utm_a|gclid|"+
	"index.html|default.asp|amp|/amp|.amp|.html|&amp;|amp=1|;jsessionid=1|phpsessid|://|"+
	"&#038;|&#x26;|abcdefghijk|v=abcdefghijk|10.1/|B000000001|https://youtube.com/watch?|https://youtube.com/embed/|"+
	"https://twitter.com/|/status/1|https://dx.doi.org/10.1/|https://amazon.de/dp/|https://imgur.com/|.jpg|"+
	",|%7C|,https://| example.com|.m.|.mobile.|"+
	"https://google.com/url?q=|https://google.com/amp/s/|https://youtu.be/|https://a.cdn.ampproject.org/c/", "|")

func randomValue(random *rand.Rand) []byte {
	var value []byte
	if random.IntN(4) > 0 {
		value = append(value, scraps[random.IntN(5)]...)
	}
	for range random.IntN(14) {
		value = append(value, scraps[random.IntN(len(scraps))]...)
	}
	return value
}

// A checker holds the laws that every value obeys.
type checker struct {
	byLevel []*Normalizer
	purell  *Normalizer
}

func newChecker(t testing.TB) checker {
	c := checker{purell: mustNew(t, Options{Purell: []string{"all-greedy"}})}
	for _, level := range levels {
		c.byLevel = append(c.byLevel, mustNew(t, Options{Level: level}))
	}
	return c
}

// check tries value at each level, and with the switchable rules whose bits are in mix.
func (c checker) check(t *testing.T, value []byte, mix uint32) {
	checkScan(t, value)
	var below []byte
	for i, n := range c.byLevel {
		key := checkKey(t, n, value)
		if i > 1 && (key == nil) != (below == nil) {
			t.Fatalf("%q is valid at only one of %v and %v", value, levels[i-1], levels[i])
		}
		// If a key depends only on the key of the level below, what merges there merges here.
		if through, _ := n.AppendKey(nil, below); below != nil && string(through) != string(key) {
			t.Fatalf("%v: %q has the key %q, but by way of %q it has %q", levels[i], value, key, below, through)
		}
		below = key
	}
	mixed := *c.byLevel[len(levels)-1]
	for _, row := range ruleTable {
		if !row.Fixed {
			mixed.rules = mixed.rules&^row.bit | row.bit&ruleSet(mix)
		}
	}
	checkKey(t, &mixed, value)
	if key, _ := c.purell.AppendKey(nil, value); bytes.ContainsAny(key, "\r\n") {
		t.Fatalf("purell's key of %q breaks a line", value)
	}
}

// checkKey returns the key of value, or nil.
func checkKey(t *testing.T, n *Normalizer, value []byte) []byte {
	const before = "before:/"
	original := string(value)
	got, err := n.AppendKey([]byte(before), value)
	key, kept := bytes.CutPrefix(got, []byte(before))
	if !kept || string(value) != original || (err == nil) != (len(key) > 0) || bytes.ContainsAny(key, "\r\n") {
		t.Fatalf("%v: %q gave %q, %v", n.rules, original, got, err)
	}
	// A leading space turns every shortcut off.
	if general, _ := n.Key(" " + original); general != string(key) {
		t.Fatalf("%v: %q has the key %q, but %q on the general path", n.rules, value, key, general)
	}
	if err != nil {
		return nil
	}
	if again, err := n.Key(string(key)); again != string(key) {
		t.Fatalf("%v: %q has the key %q, whose key is %q, %v", n.rules, value, key, again, err)
	}
	if n.rules.has(ruleSyntax) && (hasPrefix(key, "http:") || hasPrefix(key, "https:")) && Host(key) == nil {
		t.Fatalf("%v: the key %q has no host", n.rules, key)
	}
	reached := original
	_, steps, _ := n.Explain(original)
	for _, step := range steps {
		if step.Before != reached || step.Rule == "" || step.After == "" {
			t.Fatalf("%v: broken steps for %q: %q", n.rules, value, steps)
		}
		reached = step.After
	}
	if reached != string(key) {
		t.Fatalf("%v: the steps for %q miss its key %q: %q", n.rules, value, key, steps)
	}
	return key
}

func TestLawsOnRandomValues(t *testing.T) {
	c := newChecker(t)
	random := rand.New(rand.NewPCG(1, 2))
	for range 10_000 {
		c.check(t, randomValue(random), random.Uint32())
	}
}

func FuzzKey(f *testing.F) {
	for _, level := range levels {
		for _, c := range pinnedKeys[level] {
			f.Add([]byte(c[0]), uint32(0x555555))
		}
	}
	random := rand.New(rand.NewPCG(3, 4))
	for range 100 {
		f.Add(randomValue(random), random.Uint32())
	}
	f.Fuzz(newChecker(f).check)
}
