package job

import (
	"fmt"
	"strings"
	"testing"

	"github.com/urlsieve/urlsieve/internal/hint"
)

// keyAfter returns the key that a run with the flags k makes of url, on a set that has stored.
func keyAfter(t *testing.T, k KeySettings, stored []byte, url string) string {
	t.Helper()
	for range 2 { // a run may look twice
		if _, err := k.agree(stored); err != nil {
			t.Fatal(err)
		}
	}
	normalizer, err := k.Normalizer()
	if err != nil {
		t.Fatal(err)
	}
	key, _ := normalizer.Key(url)
	return key
}

func storedBy(t *testing.T, k KeySettings) []byte {
	t.Helper()
	stored, err := k.agree(nil)
	if err != nil {
		t.Fatal(err)
	}
	return stored
}

func TestASetOfAnEarlierReleaseGoesOnWithoutSiteIDs(t *testing.T) {
	const short, usual = "https://youtube.com/shorts/abcdefghijk", "https://youtube.com/watch?v=abcdefghijk"
	earlier := []byte(`{"normalize":"loose","disable":["www"]}`)
	for _, k := range []KeySettings{{}, {Level: "loose", Disable: []string{"www"}}, {Disable: []string{"site-ids", "www"}}} {
		if key := keyAfter(t, k, earlier, short); key != short {
			t.Errorf("with %v, the key is %s", &k, key)
		}
	}
	if _, err := (&KeySettings{Enable: []string{"site-ids"}}).agree(earlier); !hint.IsUsage(err) {
		t.Errorf("--enable site-ids gave %v", err)
	}
	stored := storedBy(t, KeySettings{Level: "loose"})
	if key := keyAfter(t, KeySettings{}, stored, short); key != usual || string(stored) != `{"normalize":"loose","site-ids":true}` {
		t.Errorf("a new set stores %s, and has the key %s", stored, key)
	}
	if stored := storedBy(t, KeySettings{}); string(stored) != `{"normalize":"standard"}` {
		t.Errorf("an earlier release cannot join a set that stores %s", stored)
	}
}

func TestASetKeepsTheParametersOfSites(t *testing.T) {
	const url, key = "https://s0.example.com/?ref=1", "https://s0.example.com/"
	sites := func(count int, patterns ...string) KeySettings {
		p := &SiteParams{Drop: map[string][]string{}}
		for i := range count {
			p.Drop[fmt.Sprintf("s%d.example.com", i)] = patterns
		}
		return KeySettings{Sites: p}
	}
	few, many := storedBy(t, sites(1, "ref", "a")), storedBy(t, sites(2000, "ref", "a"))
	if string(few) != `{"normalize":"standard","sites":{"drop-param":{"s0.example.com":["ref","a"]}}}` ||
		string(many) != `{"normalize":"standard","sites":{"digest":"ecf840a99e1f7ba1"}}` {
		t.Errorf("stored %s and %s", few, many)
	}
	if keyAfter(t, KeySettings{}, few, url) != key || keyAfter(t, sites(1, "A", "ref"), few, url) != key || keyAfter(t, sites(2000, "a", "ref"), many, url) != key {
		t.Error("a later run makes other keys")
	}
	for want, c := range map[string]struct {
		given  KeySettings
		stored []byte
	}{
		`drop-param = "a,ref" for s0.example.com`: {sites(1, "ref"), few},
		"no drop-param for s1.example.com":        {sites(2, "ref", "a"), few},
		"no drop-param for s0.example.com":        {sites(1, "ref"), storedBy(t, KeySettings{})},
		"other values":                            {sites(1999, "ref", "a"), many},
		"too many to store":                       {KeySettings{}, many},
	} {
		if _, err := c.given.agree(c.stored); !hint.IsUsage(err) || !strings.Contains(err.Error(), want) {
			t.Errorf("error %v, want %q", err, want)
		}
	}
}
