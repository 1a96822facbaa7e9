package caps

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/urlsieve/urlsieve/internal/choose/facet"
)

func take(b *Counter, key string) bool { return b.Take(b.AppendGroups(nil, []byte(key), new([]byte))) }

func TestForgettingLetsMoreThroughAndIsTold(t *testing.T) {
	const hosts, most = 40, 3
	for counters := 1; counters <= 2*hosts; counters++ {
		b := New(Options{Caps: []Cap{{facet.Host, most}}, Counters: counters})
		random := rand.New(rand.NewPCG(5, 6))
		passed, over := map[int]int{}, false
		for range 1000 {
			host := random.IntN(hosts)
			if take(b, fmt.Sprintf("https://h%d.example.com/", host)) {
				passed[host]++
				over = over || passed[host] > most
			} else if passed[host] < most {
				t.Fatalf("%d counters: a row was held back after %d of its host", counters, passed[host])
			}
		}
		if over && b.Forgotten() == 0 || counters < hosts/2 && !over || counters == 2*hosts && b.Forgotten() > 0 {
			t.Errorf("%d counters: over the cap is %v, and %d were forgotten", counters, over, b.Forgotten())
		}
		b.Close()
	}
}

func TestKeysWithNoHostShareNoCap(t *testing.T) {
	b := New(Options{Caps: []Cap{{facet.Host, 1}, {facet.Domain, 1}}, Limit: 2, Counters: 10})
	defer b.Close()
	if !take(b, "mailto:a@example.com") || !take(b, "mailto:b@example.com") || take(b, "mailto:c@example.com") {
		t.Error("only the limit should hold them back")
	}
}
