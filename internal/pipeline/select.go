package pipeline

import "github.com/urlsieve/urlsieve/internal/rows"

// Select makes part a batch of the given rows of b, with which it shares their bytes. It has no identities.
func (b *Batch) Select(part *Batch, chosen []int32) {
	if part.Table == nil {
		part.Table = new(rows.Table)
	}
	b.Table.Select(part.Table, chosen)
	part.reset()
	part.File, part.firstLine, part.counts = b.File, b.firstLine, part.counts[:0]
	for n, row := range chosen {
		i := int(row)
		part.keys = append(part.keys, b.Key(i)...)
		part.Status, part.keyEnds = append(part.Status, b.Status[i]), append(part.keyEnds, uint32(len(part.keys)))
		if part.counts = append(part.counts, b.Count(i)); b.Status[i] == Invalid {
			part.setReason(n, b.Reason(i))
		}
	}
}
