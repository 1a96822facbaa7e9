package normalize

import (
	"crypto/sha256"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
)

// States hold fingerprints of keys, so a key that changes lets its URL through again. These digests
// notice a change that pinnedKeys has no case for: in a rule, in a list, or in a library's tables.
var pinnedDigests = map[Level]string{
	None:     "825ff673d13a2c52",
	Safe:     "f2a22e539827677f",
	Standard: "8b5baaf9089b3541",
	Loose:    "bc13b450fcd8f193",
}

func TestKeysOfStatesStayValid(t *testing.T) {
	var values []string
	random := rand.New(rand.NewPCG(11, 12))
	for range 20_000 {
		values = append(values, string(randomValue(random)))
	}
	for _, group := range paramGroups {
		for _, site := range append([]string{"example.com"}, group.sites...) {
			for name := range strings.FieldsSeq(group.names) {
				values = append(values, "https://"+strings.Replace(site, "*", "a", 1)+"/a?"+name+"=1")
			}
		}
	}
	for level, want := range pinnedDigests {
		n, digest := mustNew(t, Options{Level: level}), sha256.New()
		for _, value := range values {
			key, _ := n.Key(value)
			fmt.Fprintln(digest, key)
		}
		if got := fmt.Sprintf("%.8x", digest.Sum(nil)); got != want {
			t.Errorf("%v: keys have changed; their digest is %s, not %s", level, got, want)
		}
	}
}
