package dedup

import "testing"

// A wrong guess changes no verdict, so only this test would notice one.
func TestGuessesAreMostlyRight(t *testing.T) {
	const keys = 5000
	set := newTestSet(t, Options{Capacity: keys})
	prints := make([]Fingerprint, 2*keys)
	for i := range prints {
		prints[i] = Seed(1).Fingerprint([]byte{byte(i), byte(i >> 8)})
	}
	set.Sift(prints[:keys], make([]Verdict, keys))
	right := 0
	for start, guesses := range set.strides(prints) {
		for i, at := range guesses {
			if at == set.find(prints[start+i]) {
				right++
			}
		}
	}
	if right < len(prints)*9/10 {
		t.Errorf("%d of %d guesses are right", right, len(prints))
	}
}
