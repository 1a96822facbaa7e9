package json

import (
	"iter"
	"slices"
	"strings"

	"github.com/tidwall/gjson"

	"github.com/urlsieve/urlsieve/internal/rows"
)

// eachElement is the step of a dotted path that stands for every element of an array.
const eachElement = "#"

// Bounds on what Fields yields.
const deepestField, mostElements, mostCells = 8, 1000, 100

// A Field is a value in a row that is no object.
type Field struct {
	Name    string // its dotted path
	Path    string // as rows.JSONField takes it; it leads to the first element of each array
	InArray bool
	Text    string // if it is a string
}

// withoutNaN helps gjson, which loses the member after one.
var withoutNaN = strings.NewReplacer(":NaN", ":0", ": NaN", ":0")

// Fields yields those of a valid row. The strings of a row that is an array are its cells, named by number.
func Fields(row []byte) iter.Seq[Field] {
	return func(yield func(Field) bool) { visit(gjson.Parse(withoutNaN.Replace(string(row))), Field{}, 0, yield) }
}

func visit(value gjson.Result, at Field, depth int, yield func(Field) bool) (goOn bool) {
	if goOn = true; depth > 0 && (!value.IsObject() || depth == deepestField) {
		goOn = yield(Field{at.Name[1:], at.Path[1:], at.InArray, value.Str})
	}
	if !goOn || depth == deepestField || value.Type != gjson.JSON {
		return goOn
	}
	for key, inner := range value.ForEach {
		next := Field{Name: at.Name + "." + key.String(), Path: at.Path + "." + gjson.Escape(key.String()), InArray: at.InArray}
		if isCell := depth == 0 && inner.Type == gjson.String && key.Num < mostCells; value.IsArray() && !isCell {
			if key.Num >= mostElements {
				break
			}
			next = Field{Name: at.Name + "." + eachElement, Path: at.Path + ".0", InArray: true}
		}
		if !visit(inner, next, depth+1, yield) {
			return false
		}
	}
	return true
}

// ParsePath turns a dotted path into that of a rows.Layout. It leads to the first element of each array
// whose elements are all meant, and the paths of those arrays are returned too.
func ParsePath(dotted string) (path string, arrays []string) {
	steps := strings.Split(dotted, ".")
	for i, step := range steps {
		switch {
		case step == eachElement && i == 0:
			arrays, steps[i] = append(arrays, rows.Itself), "0"
		case step == eachElement:
			arrays, steps[i] = append(arrays, strings.Join(steps[:i], ".")), "0"
		default:
			steps[i] = gjson.Escape(step)
		}
	}
	return strings.Join(steps, "."), arrays
}

// CutPath parts a dotted path at the first array inside an object.
func CutPath(dotted string) (array, inside string, found bool) {
	array, inside, found = strings.Cut(dotted+".", "."+eachElement+".")
	return array, strings.TrimSuffix(inside, "."), found
}

// Finder returns a Layout.FindPath that knows the fields of the first of the given rows. A name may
// begin with prefix, the path to those rows.
func Finder(sampled [][]byte, prefix string) func(string) (string, error) {
	const room = 256 << 10
	var kept [][]byte
	for size := 0; len(kept) < len(sampled) && size <= room; size += len(kept[len(kept)-1]) {
		kept = append(kept, slices.Clone(sampled[len(kept)]))
	}
	return func(name string) (string, error) {
		name = strings.TrimPrefix(name, prefix)
		path, _ := ParsePath(name)
		if len(kept) == 0 || slices.ContainsFunc(kept, func(row []byte) bool { return rows.JSONValue(row, path).Exists() }) {
			return path, nil
		}
		var names []string
		listed := map[string]bool{}
		for _, row := range kept {
			for field := range Fields(row) {
				if field.InArray || listed[field.Name] {
					continue
				}
				if rows.SameName(field.Name, name) {
					return field.Path, nil
				}
				names, listed[field.Name] = append(names, field.Name), true
			}
		}
		return "", rows.NoSuchColumn(name, names)
	}
}
