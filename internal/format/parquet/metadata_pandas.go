package parquet

import (
	"encoding/json"
	"slices"
	"strings"

	"github.com/tidwall/gjson"
)

// pandasNotes are what the metadata of pandas says of a column.
type pandasNotes struct {
	entry string // JSON; "" if it has none, or its type has changed
	// masked is for a dtype such as Int64, without which integers and booleans turn into floats and objects
	// where one is missing.
	masked bool
}

// An object is JSON of which some members are replaced.
type object map[string]json.RawMessage

// objectOf returns an empty object for any other JSON.
func objectOf(text string) (o object) {
	if json.Unmarshal([]byte(text), &o) != nil || o == nil {
		return object{}
	}
	return o
}

// jsonOf is for strings, and for JSON that has been read, so it cannot fail.
func jsonOf[T any](value T) json.RawMessage {
	data, _ := json.Marshal(value)
	return data
}

func isObject(text string) bool { return json.Valid([]byte(text)) && gjson.Parse(text).IsObject() }

func (s *tableSchema) readPandas(text string) {
	if !isObject(text) {
		return
	}
	s.pandas = text
	entries := map[string]gjson.Result{}
	for _, entry := range gjson.Get(text, "columns").Array() {
		name := entry.Get("field_name")
		if !name.Exists() {
			name = entry.Get("name")
		}
		entries[name.String()] = entry
	}
	for _, f := range s.root.children {
		entry := entries[f.name]
		dtype := entry.Get("numpy_type").Str
		f.pandas = pandasNotes{entry.Raw, (f.isInteger() || f.kind == boolean) && (dtype == f.maskedName() || strings.HasSuffix(dtype, "[pyarrow]"))}
		if !s.hasArrow { // as from fastparquet
			f.setZone(entry.Get("metadata.timezone").Str)
			f.ordered = len(f.children) == 0 && entry.Get("metadata.ordered").Bool()
		}
	}
}

var maskedNames = strings.NewReplacer("uint", "UInt", "int", "Int")

func (t dataType) maskedName() string { return maskedNames.Replace(t.String()) }

// encodePandas keeps the index, and gives an entry to each column.
func (s *tableSchema) encodePandas() string {
	var entries []object
	known, isKnown := gjson.Get(s.pandas, "columns.#").Int(), map[string]bool{}
	for _, f := range s.root.children {
		entries, isKnown[f.name] = append(entries, f.pandasEntry()), true
	}
	index := slices.DeleteFunc(gjson.Get(s.pandas, "index_columns").Array(), func(level gjson.Result) bool { return level.Type == gjson.String && !isKnown[level.Str] })
	levels := []json.RawMessage{}
	for _, level := range index {
		levels = append(levels, json.RawMessage(level.Raw))
	}
	all := objectOf(s.pandas)
	all["columns"], all["index_columns"] = jsonOf(entries), jsonOf(levels)
	// pandas would parse the name of a new column as the number or the tuple that the others are.
	if names := gjson.Get(s.pandas, "column_indexes.#.pandas_type").Raw; names != `["unicode"]` && int(known) != len(entries) {
		all["column_indexes"] = json.RawMessage("[]")
	}
	return string(jsonOf(all))
}

func (f *field) pandasEntry() object {
	entry, name := objectOf(f.pandas.entry), jsonOf(f.name)
	if len(entry) == 0 {
		kind := "object"
		if (f.isInteger() || f.kind == float) && f.opaque == "" {
			kind = f.String()
		}
		entry = object{"pandas_type": jsonOf(kind), "numpy_type": jsonOf(kind), "metadata": nil}
		if f.pandas.masked && f.isInteger() {
			entry["numpy_type"] = jsonOf(f.maskedName())
		}
	}
	if gjson.ParseBytes(entry["field_name"]).Str != f.name {
		entry["name"], entry["field_name"] = name, name
	}
	return entry
}
