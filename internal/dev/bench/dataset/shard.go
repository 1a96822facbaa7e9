package dataset

import "math/rand/v2"

// AppendShard appends one of the files of a corpus, each of which has so many rows. Every tenth row has the URL of an
// earlier one, of any shard, spelled alike.
func AppendShard(dst []byte, shape Shape, number, rows int) []byte {
	source := Source{shape: shape, random: rand.New(rand.NewPCG(2026, uint64(number)))}
	if shape == Narrow {
		dst = append(dst, narrowHeader...)
	}
	var url []byte
	for row := range rows {
		id := uint64(number*rows + row)
		if id%10 == 9 {
			id = source.random.Uint64N(id)
			id -= id % 10 / 9
		}
		url = appendURL(url[:0], id, plain, false)
		dst = source.appendRow(dst, url, id)
	}
	return dst
}
