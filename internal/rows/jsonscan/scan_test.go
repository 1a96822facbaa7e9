package jsonscan

import (
	"bytes"
	"math/rand/v2"
	"regexp"
	"strings"
	"testing"

	"github.com/tidwall/gjson"

	"github.com/urlsieve/urlsieve/internal/dev/bench/dataset"
)

var testPaths = []string{"url", "a", "a.url", "a.b.0", "0", "00", "1.url", `x\.y`, "é", "", "a.1.0"}

var samples = []string{
	`{"url":"https://example.com/"}`,
	` {"a" : {"b":[1e5, -0.25E-3], "url":"x\/y\u00e9\ud83d\ude00\ud83d"}, "url":null}	`,
	`{"a":{"c":1},"a":{"url":"second"},"a":{"url":"third"}}`,
	`{"\u0075rl":"escaped","\u00e9":true,"x.y":false,"":{},"0":[]}`,
	`[[],{"url":"in an array"},"\"\\\b\f\n\r\t"]`,
	`{"a":[0,[12345678901234567890]],"url":"` + strings.Repeat("long text ", 20) + `\n` + strings.Repeat("é", 70) + `"}`,
	"{\n  \"a\": 1,\r\n  \"url\": \"on a later line\"\n}",
	`{"a":NaN,"0":-Infinity,"url":Infinity}`,
	`"only text"`, `0`, `-`, `01`, `1.`, `1e`, `-NaN`, `1NaN`, `nul`, `[1,]`, `{"a":1,}`, `{"a"}`, `{} {}`, `"\u12"`, `"\x"`, "\"\x00\"", `"\`,
	strings.Repeat("[", MaxDepth) + strings.Repeat("]", MaxDepth),
	strings.Repeat("[", MaxDepth+1) + strings.Repeat("]", MaxDepth+1),
}

var stringOrInfinite = regexp.MustCompile(`(?s)"(?:[^"\\]|\\.)*"|NaN|-?Infinity`)

// finite puts a word that gjson knows in the place of each NaN and Infinity.
func finite(data []byte) []byte {
	return stringOrInfinite.ReplaceAllFunc(data, func(match []byte) []byte {
		if match[0] == '"' {
			return match
		}
		return []byte("true")
	})
}

func depthOf(value gjson.Result) (depth int) {
	if value.Type != gjson.JSON {
		return 0
	}
	for _, inner := range value.ForEach {
		depth = max(depth, depthOf(inner))
	}
	return depth + 1
}

func checkAgainstGJSON(t *testing.T, data []byte) {
	t.Helper()
	known := finite(data)
	sound := gjson.ValidBytes(known) && depthOf(gjson.ParseBytes(known)) <= MaxDepth
	if IsSound(data) != sound {
		t.Fatalf("IsSound(%q) is %v", data, !sound)
	}
	paths := NewPaths(testPaths...)
	found, inLine := make([]Value, len(testPaths)), make([]Value, len(testPaths))
	oneLine := !bytes.ContainsAny(data, "\r\n")
	if oneLine {
		if end, ok := paths.Line([]byte(string(data)+"\r\n\"]}\n"), 0, inLine); ok != sound || ok && end != len(data) {
			t.Fatalf("Line(%q) is %d, %v", data, end, ok)
		}
	}
	end, ok := paths.First(data, found)
	if !sound {
		paths.Find(data, found) // it must not panic
		return
	}
	if !ok || end != len(bytes.TrimRight(data, " \t\r\n")) {
		t.Fatalf("First(%q) is %d, %v", data, end, ok)
	}
	for i, path := range testPaths {
		var alone [1]Value
		got := found[i]
		if !NewPaths(path).Find(data, alone[:]) || alone[0] != got || oneLine && inLine[i] != got {
			t.Fatalf("%q in %q: First gives %v, Find %v and Line %v", path, data, got, alone[0], inLine[i])
		}
		var want gjson.Result
		if whole := gjson.ParseBytes(known); whole.Type == gjson.JSON { // or gjson looks inside a string
			want = whole.Get(path)
		}
		if string(finite(got.In(data))) != want.Raw || got.IsString(data) != (want.Type == gjson.String) {
			t.Fatalf("%q in %q is %q, want %q", path, data, got.In(data), want.Raw)
		}
		if text := got.AppendText(nil, data); want.Type == gjson.String && string(text) != want.Str {
			t.Fatalf("%q in %q reads %q, want %q", path, data, text, want.Str)
		}
	}
}

func FuzzScan(f *testing.F) {
	for _, sample := range samples {
		f.Add([]byte(sample))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		if len(data) < 4096 {
			checkAgainstGJSON(t, data)
		}
	})
}

func TestDamagedSamplesAreJudgedAsByGJSON(t *testing.T) {
	const alphabet = "{}[]\",:\\/ \t\n\x00\x1f\x7f\xff0019.-+eEuUdDaftn!#"
	random := rand.New(rand.NewPCG(1, 2))
	for range 4000 {
		data := []byte(samples[random.IntN(8)])
		for range random.IntN(3) {
			at := random.IntN(len(data))
			data = []byte(string(data[:at]) + alphabet[random.IntN(len(alphabet)):][:1] + string(data[at+random.IntN(2):]))
		}
		checkAgainstGJSON(t, data)
	}
}

func TestPlainEndFindsEachByteAtEachPlace(t *testing.T) {
	data := bytes.Repeat([]byte("x"), 150)
	for c := range 256 {
		for at := 3; at < len(data); at++ {
			want := len(data)
			if data[at] = byte(c); c < ' ' || c == '"' || c == '\\' {
				want = at
			}
			if got, byWords := PlainEnd(data, 3), plainEndByWords(data, 3); got != want || byWords != want {
				t.Fatalf("%#x at %d: got %d, and %d by words", c, at, got, byWords)
			}
			data[at] = 'x'
		}
	}
}

func TestHalfASurrogatePairIsTold(t *testing.T) {
	for written, want := range map[string]bool{`\ud83d\ude00`: true, `\ufffd`: true, `\ud83d`: false, `\ude00\ud83d`: false, `\ud83d\u0041`: false} {
		if _, whole := AppendUnescaped(nil, []byte(written)); whole != want {
			t.Errorf("%s: whole is %v", written, whole)
		}
	}
}

func TestAScanAllocatesNothing(t *testing.T) {
	paths, data := NewPaths("url", Itself), []byte(samples[3]+"\n")
	if allocs := testing.AllocsPerRun(10, func() {
		var found [2]Value
		if _, ok := paths.Line(data, 0, found[:]); !ok || string(found[1].In(data)) != samples[3] {
			t.Errorf("found %v", found)
		}
	}); allocs != 0 {
		t.Errorf("%v allocations", allocs)
	}
}

func BenchmarkLine(b *testing.B) {
	for _, shape := range []dataset.Shape{dataset.JSON, dataset.Prose} {
		var file bytes.Buffer
		if err := dataset.Write(&file, shape, 5000); err != nil {
			b.Fatal(err)
		}
		paths, data, found := NewPaths("url"), file.Bytes(), make([]Value, 1)
		b.Run(string(shape), func(b *testing.B) {
			for at := 0; b.Loop(); {
				end, _ := paths.Line(data, at, found)
				if at = end + 1; at == len(data) {
					at = 0
				}
			}
		})
	}
}
