package dedup

import (
	"math/rand/v2"

	"github.com/zeebo/xxh3"
)

// A Fingerprint stands for a key, whatever the key's length. It has 128 bits because with 64,
// 10^10 rows against 10^7 remembered keys would lose a key in one run of 200.
type Fingerprint struct{ Hi, Lo uint64 }

// A Seed picks one fingerprint function. Fingerprints compare only under the same seed.
type Seed uint64

// NewSeed returns a random seed, so that no input can be prepared to collide.
func NewSeed() Seed { return Seed(rand.Uint64()) }

// Fingerprint returns the seeded XXH3-128 of key. Stored states depend on it: it never changes.
func (s Seed) Fingerprint(key []byte) Fingerprint {
	sum := xxh3.Hash128Seed(key, uint64(s))
	return Fingerprint{Hi: sum.Hi, Lo: sum.Lo}
}

// A Verdict answers whether a key was seen before.
type Verdict uint8

const (
	// New is the verdict on a key that is not remembered.
	New Verdict = iota
	// Seen is the verdict on a repeat.
	Seen
	// Held defers the answer until the input has ended. Only a set that spills to disk gives it.
	Held
)
