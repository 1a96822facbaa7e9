package pipeline

import (
	"encoding/binary"

	"github.com/urlsieve/urlsieve/internal/rows"
)

// AppendKept appends the Unique row i, for AddKept. Its place is left out: to keep each file's layout
// would make memory grow with the number of files.
func (b *Batch) AppendKept(dst []byte, i int) []byte {
	dst = binary.AppendUvarint(dst, uint64(len(b.Key(i))))
	return appendText(appendText(appendText(dst, b.Identity(i)), b.Raw(i)), b.URL(i))
}

// ResetKept makes b an empty batch of no file, to be filled by AddKept.
func (b *Batch) ResetKept() {
	if b.Table == nil {
		b.Table, b.File = &rows.Table{}, &rows.File{Layout: rows.EmptyLayout()}
	}
	b.Reset()
	b.reset()
	b.identities, b.identityEnds = b.identities[:0], append(b.identityEnds[:0], 0)
}

// AddKept adds a row that AppendKept wrote, if admits takes its key.
func (b *Batch) AddKept(kept []byte, admits func(key []byte) bool) {
	in := decoder(kept)
	keySize, identity := in.number(), in.text()
	if !admits(identity[:keySize]) {
		return
	}
	b.Append(in.text(), in.text(), 0, 0)
	b.keys, b.identities = append(b.keys, identity[:keySize]...), append(b.identities, identity...)
	b.identityEnds = append(b.identityEnds, uint32(len(b.identities)))
	b.Status, b.keyEnds = append(b.Status, Unique), append(b.keyEnds, uint32(len(b.keys)))
}
