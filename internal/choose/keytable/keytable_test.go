package keytable

import (
	"math/rand/v2"
	"testing"

	"github.com/urlsieve/urlsieve/dedup"
)

func randomPrints(seed uint64, n int) []dedup.Fingerprint {
	random := rand.New(rand.NewPCG(seed, 0))
	prints := make([]dedup.Fingerprint, n)
	for i := range prints {
		prints[i] = dedup.Fingerprint{Hi: random.Uint64(), Lo: random.Uint64()}
	}
	return prints
}

func TestValuesOutlastGrowth(t *testing.T) {
	m := New[int](Quick)
	defer m.Close()
	for round, empty := range []func(){m.Clear, m.Close, m.Clear} {
		prints := randomPrints(uint64(round%2), 5000)
		for i, p := range prints {
			if m.Find(p) != nil {
				t.Fatalf("round %d: print %d is there before it was added", round, i)
			}
			value, err := m.Add(p)
			if err != nil || *value != 0 {
				t.Fatal(value, err)
			}
			*value = i
		}
		for i, p := range prints {
			if value := m.Find(p); value == nil || *value != i {
				t.Fatalf("round %d: print %d has lost its value", round, i)
			}
		}
		empty()
	}
}

func TestACompactSetTakes24BytesAnEntry(t *testing.T) {
	m := New[struct{}](Compact)
	defer m.Close()
	const entries = 1<<segmentBits + 1 // just past a growth, and into a second segment
	prints := randomPrints(2, entries+5000)
	// These differ from an entry in one bit that neither its bucket nor its filter depends on.
	for i := range 1000 {
		prints[entries+i] = dedup.Fingerprint{Hi: prints[i].Hi, Lo: prints[i].Lo ^ 1<<63}
	}
	for _, some := range [][]dedup.Fingerprint{{prints[0], prints[0]}, prints[:entries], prints[:5000]} {
		if err := m.AddAll(some); err != nil {
			t.Fatal(err)
		}
	}
	if m.Len() != entries || m.Bytes() > 24*entries {
		t.Errorf("%d entries take %d bytes", m.Len(), m.Bytes())
	}
	found := make([]bool, len(prints))
	m.Has(prints, found)
	for i := range found {
		if found[i] != (i < entries) {
			t.Fatalf("print %d: found is %v", i, found[i])
		}
	}
}
