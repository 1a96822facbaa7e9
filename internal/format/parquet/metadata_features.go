package parquet

import (
	"fmt"
	"slices"
	"strings"

	"github.com/tidwall/gjson"
)

// featureNotes are what the metadata of Hugging Face says of a column.
type featureNotes struct {
	entry string // JSON; "" if it has none, or its type has changed
	// special is what it says beyond the type, such as the names of class labels, in a form that does not depend on
	// the version that wrote it.
	special string
}

func (s *tableSchema) readFeatures(text string) {
	features := gjson.Get(text, "info.features")
	if !isObject(text) || !features.IsObject() {
		return
	}
	s.huggingFace = text
	entries := features.Map()
	for _, f := range s.root.children {
		special := specialFeatures(entries[f.name], "", 0)
		slices.Sort(special)
		f.feature = featureNotes{entries[f.name].Raw, strings.Join(special, ", ")}
	}
}

func specialFeatures(feature gjson.Result, path string, depth int) (found []string) {
	switch kind := feature.Get("_type").Str; {
	case depth > maxDepth || feature.Type != gjson.JSON || kind == "Value":
	case feature.IsArray():
		return specialFeatures(feature.Get("0"), path, depth+1)
	case kind == "Sequence" || kind == "List" || kind == "LargeList":
		return specialFeatures(feature.Get("feature"), path, depth+1)
	case kind == "":
		for name, member := range feature.Map() {
			found = append(found, specialFeatures(member, path+name+": ", depth+1)...)
		}
	default:
		var settings []string
		for name, value := range feature.Map() {
			if value.Type != gjson.Null && !slices.Contains([]string{"_type", "id", "decode", "mono", "num_classes", "names_file"}, name) {
				settings = append(settings, fmt.Sprintf("%s=%s", name, jsonOf(value.Value())))
			}
		}
		slices.Sort(settings)
		return []string{path + kind + "(" + strings.Join(settings, ", ") + ")"}
	}
	return found
}

// encodeFeatures lists them in the order of the columns. One that is left out is inferred by its reader.
func (s *tableSchema) encodeFeatures() string {
	var members []string
	for _, f := range s.root.children {
		entry := f.feature.entry
		if entry == "" && (f.isInteger() || f.kind == float || f.kind == text) && f.opaque == "" && !f.ordered {
			entry = fmt.Sprintf(`{"dtype":%q,"_type":"Value"}`, f.dataType)
		}
		if entry != "" {
			members = append(members, string(jsonOf(f.name))+":"+entry)
		}
	}
	all := objectOf(s.huggingFace)
	info := objectOf(string(all["info"]))
	info["features"] = []byte("{" + strings.Join(members, ",") + "}")
	all["info"] = jsonOf(info)
	return string(jsonOf(all))
}
