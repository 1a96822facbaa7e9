package dedup

// ownSeed makes the fingerprints of Add, which do not outlast the process.
var ownSeed = NewSeed()

// Add remembers key, and reports whether it is new. It makes the fingerprint with a seed of its own, so
// a set is used either through Add or through Sift, which is several times faster.
func (s *Set) Add(key string) (isNew bool) {
	prints, verdicts := [...]Fingerprint{ownSeed.Fingerprint([]byte(key))}, [1]Verdict{}
	s.Sift(prints[:], verdicts[:])
	return verdicts[0] == New
}
