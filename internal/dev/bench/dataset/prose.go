package dataset

import "math"

// appendProse appends the inside of a JSON string: 500 to 5,300 bytes of made-up words, whose frequencies
// follow Zipf's law, with an escape or a letter outside ASCII every 150 bytes or so.
func (s *Source) appendProse(dst []byte) []byte {
	const vocabulary = 20_000
	for end := len(dst) + 500 + s.random.IntN(4800); len(dst) < end; {
		rank := uint64(math.Pow(vocabulary, s.random.Float64()))
		letters := scramble(rank)
		for range 2 + letters%3 + uint64(math.Log(float64(rank)))/2 {
			letters /= 23
			dst = append(dst, "eeettaaooiinnshrdlcumwf"[letters%23])
		}
		if i := s.random.IntN(200); i < len(punctuation) {
			dst = append(dst, punctuation[i]...)
		} else {
			dst = append(dst, ' ')
		}
	}
	return dst
}

var punctuation = []string{
	`.\n`, `.\n`, `.\n`, `.\n\n`, ` \"`, `\" `, `\u2019s `, "é ", " – ",
	". ", ". ", ". ", ". ", ". ", ". ", ", ", ", ", ", ", ", ", ", ", ", ", ", ", ", ",
}
