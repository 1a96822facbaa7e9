package json_test

import (
	"bytes"
	stdjson "encoding/json"
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/urlsieve/urlsieve/internal/dev/rowstest"
	"github.com/urlsieve/urlsieve/internal/format"
	"github.com/urlsieve/urlsieve/internal/format/document"
	"github.com/urlsieve/urlsieve/internal/format/json"
	"github.com/urlsieve/urlsieve/internal/rows"
)

const a, b = "https://example.com/a", "https://example.com/b"

func expand(text string) string { return strings.NewReplacer("$a", a, "$b", b).Replace(text) }

func TestElementsComeAsWritten(t *testing.T) {
	input := expand("\ufeff[\r\n  {\r\n    \"n\": \"]\\\",\\\\\", \"link\": \"$a\"\r\n  },\r\n\r\n  null, \"$b\"\r\n]\r\n")
	want := []rowstest.Row{
		{Raw: expand("  {\r\n    \"n\": \"]\\\",\\\\\", \"link\": \"$a\"\r\n  }"), URL: a, Line: 2},
		{Raw: "  null", Line: 6, Fault: rows.NoField},
		{Raw: expand(` "$b"`), URL: b, Line: 6},
	}
	for _, size := range []int{1, 1 << 10} {
		layout, all, err := rowstest.Read(t, rowstest.Trickle{Reader: strings.NewReader(input), Size: size}, rows.Options{ChunkSize: size})
		if err != nil || layout.Format != format.JSON || !slices.Equal(all, want) {
			t.Errorf("got %#v, %v", all, err)
		}
	}
}

func TestShapesOfArrays(t *testing.T) {
	for _, c := range []struct {
		input   string
		options rows.Options
		want    string
	}{
		{input: `["$a","https:\/\/example.com\/b"]`, want: "$a $b"},
		{input: "[{\"url\":\"$a\"}][]\n[{\"url\":\"$b\"},]\x1a", want: "$a $b"},
		{input: " [ ] "},
		{input: `[{"n":NaN,"m":[Infinity,-Infinity],"url":"$a"}]`, want: "$a"},
		{`[[1,"$a"],[2,"$b"]]`, rows.Options{Column: "1"}, "$a $b"},
		{`[{"page":{"at":"$a"},"icon":"$b"}]`, rows.Options{Column: "page.at"}, "$a"},
		{"{\n\"url\":\"$a\"\n}\n{\n\"url\":\"$b\"\n}\n", rows.Options{Format: format.JSON}, "$a $b"},
		{input: `[{"text":"` + strings.Repeat("x", 200_000) + `","url":"$a"}]`, want: "$a"},
	} {
		_, all, err := rowstest.Read(t, strings.NewReader(expand(c.input)), c.options)
		if err != nil || rowstest.URLs(all) != expand(c.want) {
			t.Errorf("%.60s: got %q, %v", c.input, rowstest.URLs(all), err)
		}
	}
}

func TestLinesInBracketsAreNoArray(t *testing.T) {
	for _, line := range []string{"[2026-01-02] $a", "[INFO] $a", "[1] $a", "[[wiki]] $a", "[] $a", "[ ] $a", `["GET"] $a`} {
		layout, _, err := rowstest.Read(t, strings.NewReader(expand(line+"\n$b\n")), rows.Options{})
		if err != nil || layout.Decoded {
			t.Errorf("%s: got %v, %v", line, layout, err)
		}
	}
}

func TestBadInputFailsAfterTheRowsBefore(t *testing.T) {
	for rest, want := range map[string]string{
		``:                                     "stdin:2: the JSON is cut off after element 1",
		`,{"url":"$b"`:                         "stdin:2: the JSON is cut off after element 1",
		"\n{\"url\":\"$b\"}]":                  "stdin:3: the JSON is damaged",
		",\n{\"url\":\"$b},\n{}]":              "stdin:3: the JSON is damaged: element 2 is not valid",
		`,{"url":"$b"]]`:                       "element 2 is not valid",
		",{\n\"a\":1,\n'b':2\n}]":              "stdin:4: the JSON is damaged: element 2 is not valid (invalid character",
		`,,"$b"]`:                              "element 2 is not valid",
		"]\n$b\n":                              "stands outside any array",
		"," + strings.Repeat("[", 300):         "nested more than 256 deep",
		`,"` + strings.Repeat("x", 999) + `"]`: "longer than 1000 bytes",
	} {
		_, all, err := rowstest.Read(t, strings.NewReader(expand("[\n{\"url\":\"$a\"}"+rest)), rows.Options{MaxRow: 1000})
		if rowstest.URLs(all) != a || err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.40q: got %q, %v", rest, rowstest.URLs(all), err)
		}
	}
}

func elements(in io.Reader) (all []string, err error) {
	err = json.Parser(1<<20, "", nil)(in, func(raw, _ []byte, _ int64, _ rows.Fault) { all = append(all, strings.TrimSpace(string(raw))) })
	return all, err
}

// FuzzParser holds the parser to encoding/json, and to itself on a slow pipe.
func FuzzParser(f *testing.F) {
	for _, seed := range []string{`[{"a":["]\"",1e3]} , "x\\",null,-1 ,[]]`, "[\n {\n\"a\":1\n}\n][2]{}", `[1,]`, `["a`} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, input []byte) {
		got, err := elements(bytes.NewReader(input))
		slowly, slowErr := elements(rowstest.Trickle{Reader: bytes.NewReader(input), Size: 1})
		if !slices.Equal(got, slowly) || (err == nil) != (slowErr == nil) {
			t.Fatalf("got %q, %v; slowly %q, %v", got, err, slowly, slowErr)
		}
		for _, element := range got {
			if !stdjson.Valid([]byte(element)) && !strings.ContainsAny(element, "NI") {
				t.Fatalf("%q is not valid", element)
			}
		}
		var want []stdjson.RawMessage
		if stdjson.Unmarshal(input, &want) != nil || want == nil || bytes.Count(input, []byte("["))+bytes.Count(input, []byte("{")) > 256 {
			return
		}
		if err != nil || !slices.EqualFunc(got, want, func(g string, w stdjson.RawMessage) bool { return g == string(w) }) {
			t.Fatalf("got %q, %v; want %q", got, err, want)
		}
	})
}

// FuzzObject holds the walk through an object to encoding/json, and to itself on a slow pipe.
func FuzzObject(f *testing.F) {
	for _, seed := range []string{`{"b":{"a":[1],"c":"x\\"},"a":[{"u":"]"} , 2,[]]}`, "{\n\"a\": [\n {}\n]}{\"a\":[null]}", `{"a":[1,],}`, `{"a`} {
		f.Add([]byte(seed))
	}
	within := func(in io.Reader) (all []string, err error) {
		err = json.Parser(1<<20, "a", new(document.Census))(in, func(raw, _ []byte, _ int64, _ rows.Fault) { all = append(all, strings.TrimSpace(string(raw))) })
		return all, err
	}
	f.Fuzz(func(t *testing.T, input []byte) {
		got, err := within(bytes.NewReader(input))
		slowly, slowErr := within(rowstest.Trickle{Reader: bytes.NewReader(input), Size: 1})
		if !slices.Equal(got, slowly) || (err == nil) != (slowErr == nil) {
			t.Fatalf("got %q, %v; slowly %q, %v", got, err, slowly, slowErr)
		}
		_, _, _ = rowstest.Read(t, bytes.NewReader(input), rows.Options{MaxRow: 1 + len(input)})
		var members map[string]stdjson.RawMessage
		var want []stdjson.RawMessage
		if stdjson.Unmarshal(input, &members) != nil || stdjson.Unmarshal(members["a"], &want) != nil || len(input) > 256 ||
			bytes.Count(input, []byte(`"a"`)) > 1 || bytes.Contains(input, []byte(`\u0061`)) {
			return
		}
		if err != nil || !slices.EqualFunc(got, want, func(g string, w stdjson.RawMessage) bool { return g == string(w) }) {
			t.Fatalf("got %q, %v; want %q", got, err, want)
		}
	})
}
