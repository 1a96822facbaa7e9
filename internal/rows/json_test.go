package rows_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/urlsieve/urlsieve/internal/dev/rowstest"
	"github.com/urlsieve/urlsieve/internal/guess"
	"github.com/urlsieve/urlsieve/internal/rows"
)

func TestEachJSONLineGetsItsURLOrItsFault(t *testing.T) {
	const url = "https://example.com/"
	want := []rowstest.Row{
		{Raw: `{"url":"` + url + `"}` + "\n", URL: url},
		{Raw: ` { "a": [{"url": 1}], "url": "https:\/\/example.com\/\u00e9" } ` + "\r\n", URL: url + "é"},
		{Raw: `{"score":NaN,"url":"` + url + `"}` + "\r", URL: url},
		{Raw: `{"url":"` + url + `","score":-NaN}` + "\n", URL: url},
		{Raw: rows.ByteOrderMark + `{"url":"` + url + `"}` + "\n", URL: url},
		{Raw: `{"url":""}` + "\n"},
		{Raw: `{"url":null}` + "\n", Fault: rows.NoField},
		{Raw: `"` + url + `"` + "\n", Fault: rows.NoField},
		{Raw: `{"url":"` + url + `\ud83d"}` + "\n", Fault: rows.Undecodable},
		{Raw: `{"url":"` + url + `"}{"url":"` + url + `2"}` + "\n", Fault: rows.BadJSON},
		{Raw: `{"url":"` + url + `","text":"cut\` + "\n", Fault: rows.BadJSON},
		{Raw: `{"url":"` + url + `",` + "\n", Fault: rows.BadJSON},
		{Raw: `"more":1}` + "\n", Fault: rows.BadJSON},
	}
	var input strings.Builder
	for i := range want {
		want[i].Line = int64(2*i + 1)
		input.WriteString(want[i].Raw + " \n")
	}
	for _, chunkSize := range []int{16, 1 << 16} {
		_, got, err := rowstest.Read(t, strings.NewReader(input.String()), rows.Options{Column: "url", ChunkSize: chunkSize})
		if err != nil || !slices.Equal(got, want) {
			t.Errorf("in chunks of %d: %v\n got %#v\nwant %#v", chunkSize, err, got, want)
		}
	}
}

func TestAJSONFieldIsFoundInAnyRow(t *testing.T) {
	field := rows.JSONField("a.b")
	for raw, want := range map[string]string{
		`{"n":NaN,"a":{"b":"x\ty"}}`: "x\ty", `{"a":{"b":[1, 2]}}`: "[1, 2]", `{"a":{"b":null}}`: "", `{"a":1}`: "",
		rows.ByteOrderMark + `{"a":{"b":1.50}}`: "1.50", `{"n":01,"a":{"b":"x"}}`: "x", `{"a":{"b":"\u12"}}`: "", `{"a":{"b":"cut`: "",
	} {
		if got := field(nil, []byte(raw)); string(got) != want {
			t.Errorf("%s: got %q, want %q", raw, got, want)
		}
	}
}

func TestLocatedCellsAreThoseThatFieldsFind(t *testing.T) {
	const input = `{"url":"https://example.com/","a":"x\u00e9","b":{"c":1.50}}` + "\n\n" + `{"a":"cut","b":{"c":2` + "\n" +
		rows.ByteOrderMark + `{"a":[1],"url":"https://example.com/"}` + "\n" + `{"b":{"c":NaN},"a":null,"url":"https://example.com/"}` + "\n"
	r, err := guess.NewReader([]string{"-"}, strings.NewReader(input), rows.Options{Column: "url"})
	if err != nil {
		t.Fatal(err)
	}
	defer r.Close()
	r.Accept = func(f *rows.File) error {
		f.Also, f.RankBy = []rows.Field{rows.JSONField("a")}, rows.JSONField("b.c")
		f.Locate([]string{"a", "b.c"})
		return nil
	}
	var chunk rows.Chunk
	defer chunk.Release()
	var got []string
	for r.Next(&chunk) == nil && chunk.Split() == nil {
		for i := range 2 * chunk.Len() {
			got = append(got, string(chunk.File.AppendCell(nil, &chunk.Table, i/2, i%2)))
		}
	}
	if want := []string{"xé", "1.50", "cut", "2", "[1]", "", "", "NaN"}; !slices.Equal(got, want) || chunk.File.Layout.FindPath == nil {
		t.Errorf("got %q, want %q, by paths", got, want)
	}
}
