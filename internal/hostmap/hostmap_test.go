package hostmap

import (
	"strings"
	"testing"
)

func TestTheLongestNameWins(t *testing.T) {
	m := map[string]int{"example.com": 1, "shop.example.com": 2, "192.0.2.1": 3, "[::1]": 4}
	for host, want := range map[string]int{
		"example.com": 1, "www.example.com.": 1, "myshop.example.com": 1, "a.shop.example.com": 2, "192.0.2.1": 3, "[::1]": 4,
		strings.Repeat("a.", 500) + "example.com": 1, "notexample.com": -1, "example.com.test": -1, "com": -1, ".": -1, "": -1,
	} {
		if got, fromBytes := Get(m, host, -1), Get(m, []byte(host), -1); got != want || fromBytes != want {
			t.Errorf("%q has %d and %d, want %d", host, got, fromBytes, want)
		}
	}
	long := []byte("a-name-of-more-than-thirty-two-bytes.shop.example.com")
	if allocs := testing.AllocsPerRun(3, func() { Find(m, long) }); allocs > 0 {
		t.Errorf("a look-up allocates %v times", allocs)
	}
}
