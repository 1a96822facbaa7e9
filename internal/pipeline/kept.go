package pipeline

import (
	"encoding/binary"

	"github.com/urlsieve/urlsieve/internal/rows"
)

// AppendKept appends all that a sink may ask of the Unique row i, for AddKept.
func (b *Batch) AppendKept(dst []byte, i int) []byte {
	dst = binary.AppendUvarint(dst, uint64(b.Line(i)))
	dst = binary.AppendUvarint(dst, uint64(len(b.Key(i))))
	return appendText(appendText(appendText(dst, b.Identity(i)), b.Raw(i)), b.URL(i))
}

// ResetKept makes b an empty batch of file, to be filled by AddKept.
func (b *Batch) ResetKept(file *rows.File) {
	if b.Table == nil {
		b.Table = &rows.Table{}
	}
	b.Reset()
	b.reset()
	b.File, b.identities, b.identityEnds = file, b.identities[:0], append(b.identityEnds[:0], 0)
}

// AddKept adds a row that AppendKept wrote, if admits takes its key.
func (b *Batch) AddKept(kept []byte, admits func(key []byte) bool) {
	in := decoder(kept)
	line, keySize, identity := in.number(), in.number(), in.text()
	if !admits(identity[:keySize]) {
		return
	}
	b.Append(in.text(), in.text(), line, 0)
	b.keys, b.identities = append(b.keys, identity[:keySize]...), append(b.identities, identity...)
	b.identityEnds = append(b.identityEnds, uint32(len(b.identities)))
	b.Status, b.keyEnds = append(b.Status, Unique), append(b.keyEnds, uint32(len(b.keys)))
}
