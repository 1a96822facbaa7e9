package rows

// Select makes part a Table of the given rows of t, with which it shares their bytes.
func (t *Table) Select(part *Table, chosen []int32) {
	spans := part.spans[:0]
	for _, i := range chosen {
		spans = append(spans, t.spans[i])
	}
	*part = Table{data: t.data, unescaped: t.unescaped, spans: spans}
}
