package arrow

import (
	"encoding/base64"
	"reflect"
	"testing"
)

var sample = Schema{
	Fields: []Field{
		{Name: "when", Nullable: true, Type: Type{Timestamp, [3]int32{2}, "Asia/Tokyo"}, Metadata: []Pair{{"unit", "m"}}},
		{Name: "waits", Type: New(FixedList, 2), Children: []Field{{Name: "item", Type: New(Duration, 0)}}},
		{Name: "size", Type: New(LargeString), Dictionary: &Dictionary{New(Int, 8, 0), true}},
		{Name: "price", Type: New(Decimal, 40, 2, 256)},
	},
	Metadata: []Pair{{"pandas", "{}"}},
}

func TestASchemaReadsBack(t *testing.T) {
	if got, err := Decode(sample.Encode()); err != nil || !reflect.DeepEqual(got, sample) {
		t.Errorf("got %+v, error %v", got, err)
	}
}

func FuzzDecode(f *testing.F) {
	data, _ := base64.StdEncoding.DecodeString(sample.Encode())
	for size := 0; size <= len(data); size += 8 {
		f.Add(data[:size])
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		if schema, err := Decode(base64.StdEncoding.EncodeToString(data)); err == nil {
			if again, err := Decode(schema.Encode()); err != nil || !reflect.DeepEqual(again, schema) {
				t.Errorf("%+v reads back as %+v, error %v", schema, again, err)
			}
		}
	})
}
