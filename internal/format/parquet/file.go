package parquet

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"slices"

	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"
	"github.com/zeebo/xxh3"

	"github.com/urlsieve/urlsieve/internal/format/parquet/column"
	"github.com/urlsieve/urlsieve/internal/format/parquet/compact"
	"github.com/urlsieve/urlsieve/internal/hint"
	"github.com/urlsieve/urlsieve/internal/sys/mem"
)

const (
	magic, encryptedMagic = "PAR1", "PARE"
	maxFooter             = 256 << 20
)

// The fields of the footer, by their numbers in the format.
const (
	versionField = iota + 1
	schemaField
	rowsField
	groupsField
	metadataField
	createdByField
	ordersField
	encryptionField
)

var (
	errEncrypted = column.Unsupported("encryption")
	errChanged   = hint.With(errors.New("changed while it was being read"), "run again once nothing writes to it")
)

// A file is an open Parquet file, and what is needed of its footer.
type file struct {
	name   string
	handle *os.File
	data   *io.SectionReader
	info   os.FileInfo // as it was opened

	footerSize int64
	footerHash uint64
	*schema
	groups   []group
	rows     int64
	metadata [][]byte // encoded pairs of a key and a value
}

// A group is a row group: some rows, stored as one chunk for each leaf.
type group struct {
	first, rows int64
	size        int64 // before compression
	stored      int64
	chunks      []column.Chunk
}

func (g *group) end() int64 { return g.first + g.rows }

// openFile reads the footer. The caller still owns handle.
func openFile(name string, handle *os.File) (*file, error) {
	info, err := handle.Stat()
	if err != nil {
		return nil, err
	}
	f := &file{name: name, handle: handle, data: io.NewSectionReader(handle, 0, info.Size()), info: info}
	var tail [8]byte
	room := info.Size() - int64(len(magic)+len(tail))
	if room >= 0 {
		if _, err := f.data.ReadAt(tail[:], info.Size()-int64(len(tail))); err != nil {
			return nil, err
		}
	}
	f.footerSize = int64(binary.LittleEndian.Uint32(tail[:]))
	switch {
	case string(tail[4:]) == encryptedMagic:
		return nil, errEncrypted
	case string(tail[4:]) != magic:
		return nil, column.Damaged("it is cut off at byte %d, before the footer that tells where its rows are", info.Size())
	case f.footerSize > room:
		return nil, column.Damaged("the footer is longer than the file")
	case f.footerSize > maxFooter:
		return nil, column.Unsupported("a footer of more than %s", mem.Format(maxFooter))
	}
	var arena mem.Arena
	defer arena.Free()
	footer, err := mem.Make[byte](&arena, int(f.footerSize))
	if err == nil {
		_, err = f.data.ReadAt(footer, int64(len(magic))+room-f.footerSize)
	}
	if err != nil {
		return nil, err
	}
	f.footerHash = xxh3.Hash(footer)
	return f, f.parseFooter(footer)
}

func (f *file) parseFooter(footer []byte) error {
	var elements [][]byte
	var declared struct {
		Rows int64 `thrift:"3,required"`
	}
	_, err := compact.Decode(footer, &declared)
	if err == nil {
		err = compact.Walk(footer, func(field int, item []byte) error {
			switch field {
			case schemaField:
				elements = append(elements, slices.Clone(item))
			case metadataField:
				f.metadata = append(f.metadata, slices.Clone(item))
			case encryptionField:
				return errEncrypted
			}
			if len(elements)+len(f.metadata) > maxFields {
				return column.Unsupported("more than %d fields and metadata keys", maxFields)
			}
			return nil
		})
	}
	if err != nil && hint.Of(err) == "" {
		err = column.Damaged("the footer cannot be read")
	}
	if err != nil {
		return err
	}
	if f.schema, err = parseSchema(elements); err != nil {
		return err
	}
	err = compact.Walk(footer, func(field int, item []byte) error {
		if field != groupsField {
			return nil
		}
		return f.addGroup(item)
	})
	if err == nil && declared.Rows > f.rows { // some writers declare none
		err = column.Damaged("the footer declares %d rows, and tells where %d are", declared.Rows, f.rows)
	}
	return err
}

// maxFields leaves room for the most columns to be lists.
const maxFields = 400_000

// addGroup decodes one chunk at a time, since parquet-go's form of one is ten times the stored size.
func (f *file) addGroup(encoded []byte) error {
	const chunksField = 1
	damaged := column.Damaged("the footer's entry for the rows from %d on cannot be right", f.rows+1)
	var declared struct {
		Rows int64 `thrift:"3,required"`
	}
	if _, err := compact.Decode(encoded, &declared); err != nil || declared.Rows < 0 || declared.Rows > math.MaxInt64/2-f.rows {
		return damaged
	}
	g := group{first: f.rows, rows: declared.Rows, chunks: make([]column.Chunk, 0, min(len(f.leaves), len(encoded)))}
	err := compact.Walk(encoded, func(field int, item []byte) error {
		if field != chunksField {
			return nil
		}
		var chunk struct {
			Path string                             `thrift:"1,optional"`
			Meta thrift.Null[format.ColumnMetaData] `thrift:"3,optional"`
		}
		if _, err := compact.Decode(item, &chunk); err != nil || !chunk.Meta.Valid || len(g.chunks) == len(f.leaves) {
			return damaged
		}
		if chunk.Path != "" {
			return hint.With(fmt.Errorf("cannot read Parquet with its columns in other files, such as %.200q", chunk.Path), "name those files")
		}
		leaf, meta := f.leaves[len(g.chunks)], &chunk.Meta.V
		c := chunkOf(meta)
		if meta.Type != leaf.Type || c.Entries < g.rows || c.Entries > g.rows && leaf.MaxRep == 0 || g.rows > 0 && (c.Offset < int64(len(magic)) || c.Offset >= f.data.Size()) {
			return damaged
		}
		g.chunks, g.size = append(g.chunks, c), g.size+min(max(c.Size, 0), 1<<40)
		g.stored += min(max(meta.TotalCompressedSize, 0), f.data.Size())
		return nil
	})
	switch {
	case err != nil:
		return err
	case g.rows == 0:
		return nil
	case len(g.chunks) < len(f.leaves):
		return damaged
	}
	f.groups, f.rows = append(f.groups, g), g.end()
	return nil
}

func chunkOf(meta *format.ColumnMetaData) column.Chunk {
	chunk := column.Chunk{Offset: meta.DataPageOffset, Entries: meta.NumValues, Size: meta.TotalUncompressedSize, Codec: meta.Codec}
	if at := meta.DictionaryPageOffset; at > 0 && at < chunk.Offset { // some writers put 0 for none
		chunk.Offset = at
	}
	chunk.Dictionary = slices.ContainsFunc(meta.Encoding, column.UsesDictionary)
	return chunk
}

// groupOf returns the group of a row, counted from 0, that the file has.
func (f *file) groupOf(row int64) *group {
	i, _ := slices.BinarySearchFunc(f.groups, row, func(g group, row int64) int { return cmp.Compare(g.end()-1, row) })
	return &f.groups[i]
}

// checkUnchanged keeps a URL from being paired with a row that was written after it was read.
func (f *file) checkUnchanged() error {
	info, err := f.handle.Stat()
	if err == nil && (info.Size() != f.info.Size() || !info.ModTime().Equal(f.info.ModTime()) || !os.SameFile(info, f.info)) {
		return errChanged
	}
	return err
}

// failureOf explains a cursor that has no entry where one should be, or the reverse.
func failureOf(leaf *node, cursor *column.Cursor) error {
	err := cursor.Err
	if err == nil {
		err = column.Damaged("its values do not match the rows of the other columns")
	}
	return fmt.Errorf("column %.200q: %w", leaf.path, err)
}

// place names the file and the row, counted from 0, in err.
func (f *file) place(row int64, err error) error {
	return fmt.Errorf("%s:%d: %w", f.name, row+1, err)
}
