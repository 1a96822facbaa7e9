package parquet

import (
	"cmp"
	"slices"

	"github.com/parquet-go/parquet-go/format"

	"github.com/urlsieve/urlsieve/internal/format/parquet/arrow"
	"github.com/urlsieve/urlsieve/internal/format/parquet/compact"
)

// The metadata in which writers say more of the columns than Parquet can. Arrow's schema has metadata of its own,
// with a second copy of the other two, and that is the one that its readers take.
const arrowKey, pandasKey, huggingFaceKey = "ARROW:schema", "pandas", "huggingface"

// repeatedSchemas are left out once a column changes. Their readers would overlook that, or refuse the file.
var repeatedSchemas = []string{arrowKey, pandasKey, huggingFaceKey, "org.apache.spark.sql.parquet.row.metadata", "parquet.avro.schema", "avro.schema"}

func pairOf(encoded []byte) arrow.Pair {
	var pair format.KeyValue
	_, _ = compact.Decode(encoded, &pair) // one that cannot be read has no key
	return arrow.Pair{Key: pair.Key, Value: pair.Value}
}

func valueOf(pairs []arrow.Pair, key string) string {
	if i := slices.IndexFunc(pairs, func(p arrow.Pair) bool { return p.Key == key }); i >= 0 {
		return pairs[i].Value
	}
	return ""
}

// readMetadata passes over what is malformed, or describes other columns.
func (s *tableSchema) readMetadata() {
	var pairs []arrow.Pair
	for _, encoded := range s.metadata {
		pairs = append(pairs, pairOf(encoded))
	}
	if stated, err := arrow.Decode(valueOf(pairs, arrowKey)); err == nil && len(stated.Fields) == len(s.root.children) {
		s.hasArrow, s.arrowMetadata = true, stated.Metadata
		for i, f := range s.root.children {
			f.readArrow(&stated.Fields[i])
		}
	}
	s.readPandas(cmp.Or(valueOf(s.arrowMetadata, pandasKey), valueOf(pairs, pandasKey)))
	s.readFeatures(cmp.Or(valueOf(s.arrowMetadata, huggingFaceKey), valueOf(pairs, huggingFaceKey)))
}

// encodeMetadata returns the pairs for a footer.
func (s *tableSchema) encodeMetadata() [][]byte {
	if !s.changed {
		return s.metadata
	}
	var pairs []arrow.Pair
	if s.pandas != "" {
		pairs = append(pairs, arrow.Pair{Key: pandasKey, Value: s.encodePandas()})
	}
	if s.huggingFace != "" {
		pairs = append(pairs, arrow.Pair{Key: huggingFaceKey, Value: s.encodeFeatures()})
	}
	isStale := func(p arrow.Pair) bool { return p.Key == "" || slices.Contains(repeatedSchemas, p.Key) }
	if s.hasArrow {
		schema := arrow.Schema{Fields: s.root.asArrow().Children, Metadata: append(slices.DeleteFunc(slices.Clone(s.arrowMetadata), isStale), pairs...)}
		pairs = append(pairs, arrow.Pair{Key: arrowKey, Value: schema.Encode()})
	}
	metadata := slices.DeleteFunc(slices.Clone(s.metadata), func(encoded []byte) bool { return isStale(pairOf(encoded)) })
	for _, p := range pairs {
		metadata = append(metadata, compact.Encode(&format.KeyValue{Key: p.Key, Value: p.Value}))
	}
	return metadata
}
