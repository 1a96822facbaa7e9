package column

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"fmt"
	"io"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/parquet-go/parquet-go/encoding"
	"github.com/parquet-go/parquet-go/encoding/bytestreamsplit"
	"github.com/parquet-go/parquet-go/encoding/delta"
	"github.com/parquet-go/parquet-go/encoding/plain"
	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"
	"github.com/pierrec/lz4/v4"

	"github.com/urlsieve/urlsieve/internal/format/parquet/compact"
)

type entry struct {
	rep, def uint32
	value    string
}

func randomEntries(random *rand.Rand, leaf *Leaf, count, distinct int) []entry {
	entries := make([]entry, count)
	for i := range entries {
		e := entry{def: min(random.Uint32N(3*leaf.MaxDef+1), leaf.MaxDef)}
		if i > 0 {
			e.rep = random.Uint32N(leaf.MaxRep + 1)
		}
		switch n := random.IntN(distinct); {
		case e.def < leaf.MaxDef:
		case leaf.Type == format.Boolean:
			e.value = string([]byte{byte(n % 2)})
		case leaf.Size == 0:
			e.value = fmt.Sprint("https://example.com/", n)
		default:
			e.value = string(binary.LittleEndian.AppendUint64(nil, uint64(n-distinct/2))[:leaf.Size])
		}
		entries[i] = e
	}
	return entries
}

func writeChunk(t *testing.T, leaf *Leaf, codec format.CompressionCodec, entries []entry) (*io.SectionReader, *Chunk, *format.ColumnMetaData) {
	var file bytes.Buffer
	w := NewWriter(&file)
	defer w.Close()
	w.Append([]byte("PAR1"))
	meta := w.Begin(leaf, codec, true)
	for _, e := range entries {
		w.Add(e.rep, e.def, []byte(e.value))
	}
	w.End()
	if err := w.Flush(); err != nil || meta.TotalCompressedSize != int64(file.Len()-4) {
		t.Fatalf("%d bytes are stated and %d written, error %v", meta.TotalCompressedSize, file.Len()-4, err)
	}
	return section(file.Bytes()), &Chunk{Offset: cmp.Or(meta.DictionaryPageOffset, meta.DataPageOffset), Entries: meta.NumValues, Codec: meta.Codec}, meta
}

func section(data []byte) *io.SectionReader {
	return io.NewSectionReader(bytes.NewReader(data), 0, int64(len(data)))
}

func readChunk(file *io.SectionReader, leaf *Leaf, chunk *Chunk, from Mark) (entries []entry, marks []Mark, err error) {
	var loader Loader
	var c Cursor
	defer loader.Close()
	defer c.Close()
	for c.Open(&loader, file, leaf, chunk, from); !c.Ended; c.Next() {
		entries, marks = append(entries, entry{c.Rep, c.Def, string(c.Value)}), append(marks, c.Mark())
	}
	return entries, marks, c.Err
}

func TestChunksReadBack(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	check := func(leaf Leaf, codec format.CompressionCodec, count, distinct int) {
		t.Helper()
		want := randomEntries(random, &leaf, count, distinct)
		file, chunk, _ := writeChunk(t, &leaf, codec, want)
		got, marks, err := readChunk(file, &leaf, chunk, Mark{})
		if err != nil || !slices.Equal(got, want) {
			t.Fatalf("%+v in %s: %d of %d entries, error %v", leaf, codec, len(got), count, err)
		}
		at := count - count/20 - 1
		for want[at].rep != 0 {
			at--
		}
		if got, _, err = readChunk(file, &leaf, chunk, marks[at]); err != nil || !slices.Equal(got, want[at:]) {
			t.Fatalf("%+v in %s: %d entries after the mark at %d of %d, error %v", leaf, codec, len(got), at, count, err)
		}
	}
	texts := Leaf{Type: format.ByteArray, MaxRep: 2, MaxDef: 5}
	for _, codec := range []format.CompressionCodec{format.Uncompressed, format.Snappy, format.Gzip, format.Brotli, format.Lz4, format.Zstd, format.Lz4Raw} {
		for _, leaf := range []Leaf{texts, {Type: format.Boolean, Size: 1, MaxDef: 1}, {Type: format.Int32, Size: 4}} {
			check(leaf, codec, 1+random.IntN(300), 1+random.IntN(50))
		}
	}
	check(texts, format.Snappy, 2*pageEntries, 10)   // pages wait for the dictionary
	check(texts, format.Snappy, 2*pageEntries, 1e12) // the dictionary is given up
}

func TestStatistics(t *testing.T) {
	minusOne, one, long := "\xff\xff\xff\xff", "\x01\x00\x00\x00", string(bytes.Repeat([]byte("z"), longestBound+1))
	for _, c := range []struct {
		leaf                  Leaf
		a, b, least, greatest string
		stated                bool
	}{
		{Leaf{Type: format.Int32, Size: 4, Order: Signed}, one, minusOne, minusOne, one, true},
		{Leaf{Type: format.Int32, Size: 4, Order: Unsigned}, minusOne, one, one, minusOne, true},
		{Leaf{Type: format.ByteArray, Order: Bytewise}, "é", "", "", "é", true},
		{Leaf{Type: format.ByteArray, Order: Bytewise}, "a", long, "", "", false},
		{Leaf{Type: format.Float, Size: 4}, one, minusOne, "", "", false},
	} {
		c.leaf.MaxDef = 1
		_, _, meta := writeChunk(t, &c.leaf, format.Uncompressed, []entry{{0, 1, c.a}, {}, {0, 1, c.b}})
		if s := meta.Statistics; s.NullCount != 1 || string(s.MinValue) != c.least || string(s.MaxValue) != c.greatest || (s.MinValue != nil) != c.stated {
			t.Errorf("%+v: got %+v", c.leaf, s)
		}
	}
}

// TestEncodingsOfParquetGo reads what another writer encodes, in pages of version 2.
func TestEncodingsOfParquetGo(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for _, count := range []int{1, 2, 33, 129, 1000} {
		var numbers []int64
		var joined []byte
		var wantNumbers, wantTexts []entry
		offsets := []uint32{0}
		for i := range count {
			numbers = append(numbers, int64(random.Uint64())>>(i/40*7%64))
			text := fmt.Sprint("https://example.com/", numbers[i])[:random.IntN(22)]
			joined = append(joined, text...)
			offsets = append(offsets, uint32(len(joined)))
			wantNumbers = append(wantNumbers, entry{value: string(binary.LittleEndian.AppendUint64(nil, uint64(numbers[i])))})
			wantTexts = append(wantTexts, entry{value: text})
		}
		check := func(leaf Leaf, e encoding.Encoding, data []byte, want []entry) {
			stored := (&compressor{}).compress(format.Snappy, nil, data)
			page := compact.Encode(&format.PageHeader{
				Type: format.DataPageV2, UncompressedPageSize: int32(len(data)), CompressedPageSize: int32(len(stored)),
				DataPageHeaderV2: thrift.New(format.DataPageHeaderV2{NumValues: int32(count), Encoding: e.Encoding()}),
			})
			got, _, err := readChunk(section(append(page, stored...)), &leaf, &Chunk{Entries: int64(count), Codec: format.Snappy}, Mark{})
			if err != nil || !slices.Equal(got, want) {
				t.Errorf("%d of %s in %s: %d read, error %v", count, leaf.Type, e, len(got), err)
			}
		}
		for _, e := range []encoding.Encoding{&plain.Encoding{}, &delta.BinaryPackedEncoding{}, &bytestreamsplit.Encoding{}} {
			data, _ := e.EncodeInt64(nil, numbers)
			check(Leaf{Type: format.Int64, Size: 8}, e, data, wantNumbers)
		}
		for _, e := range []encoding.Encoding{&plain.Encoding{}, &delta.LengthByteArrayEncoding{}, &delta.ByteArrayEncoding{}} {
			data, _ := e.EncodeByteArray(nil, joined, offsets)
			check(Leaf{Type: format.ByteArray}, e, data, wantTexts)
		}
	}
}

func TestEachMeaningOfLZ4(t *testing.T) {
	half := bytes.Repeat([]byte("https://example.com/"), 20)
	want := slices.Concat(half, half)
	size := func(data []byte) []byte { return binary.BigEndian.AppendUint32(nil, uint32(len(data))) }
	block := (&compressor{}).compress(format.Lz4Raw, nil, half)
	var frame bytes.Buffer
	w := lz4.NewWriter(&frame)
	if _, err := w.Write(want); cmp.Or(err, w.Close()) != nil {
		t.Fatal("cannot write a frame")
	}
	for name, stored := range map[string][]byte{
		"two Hadoop frames":     slices.Concat(size(half), size(block), block, size(half), size(block), block),
		"a frame of two blocks": slices.Concat(size(want), size(block), block, size(block), block),
		"a bare block":          (&compressor{}).compress(format.Lz4Raw, nil, want),
		"an LZ4 frame":          frame.Bytes(),
	} {
		got := make([]byte, len(want))
		if !(&decompressor{}).decompress(format.Lz4, got, stored) || !bytes.Equal(got, want) {
			t.Errorf("%s is not read", name)
		}
	}
}

func TestChecksumsAreChecked(t *testing.T) {
	leaf := &Leaf{Type: format.ByteArray}
	file, chunk, _ := writeChunk(t, leaf, format.Uncompressed, []entry{{value: "https://example.com/a"}})
	data, _ := io.ReadAll(file)
	got, _, err := readChunk(section(bytes.Replace(data, []byte("/a"), []byte("/b"), 1)), leaf, chunk, Mark{})
	if len(got) > 0 || err == nil {
		t.Errorf("got %v, error %v", got, err)
	}
}

// FuzzValues reaches the decoders directly, which a fuzzer of whole files seldom does.
func FuzzValues(f *testing.F) {
	numbers, _ := (&delta.BinaryPackedEncoding{}).EncodeInt32(nil, []int32{1, 5, 2})
	texts, _ := (&delta.ByteArrayEncoding{}).EncodeByteArray(nil, []byte("aab"), []uint32{0, 1, 3})
	f.Add(uint8(format.DeltaBinaryPacked), uint8(1), numbers)
	f.Add(uint8(format.DeltaByteArray), uint8(3), texts)
	f.Add(uint8(format.RLEDictionary), uint8(3), []byte{1, 3, 0x55, 4, 1})
	leaves := []Leaf{{Type: format.Boolean, Size: 1}, {Type: format.Int32, Size: 4}, {Type: format.FixedLenByteArray, Size: 3}, {Type: format.ByteArray}}
	f.Fuzz(func(t *testing.T, encoding, kind uint8, data []byte) {
		leaf := &leaves[int(kind)%len(leaves)]
		var words dictionary
		if !words.open(leaf, data, int(kind)/len(leaves)) {
			return
		}
		values, err := openValues(leaf, format.Encoding(encoding), data, &words)
		for i := 0; err == nil && i < 1000; i++ {
			value, ok := values.next()
			if !ok {
				return
			}
			if leaf.Size > 0 && len(value) != leaf.Size {
				t.Fatalf("a value of %d bytes in a column of %d", len(value), leaf.Size)
			}
		}
	})
}
