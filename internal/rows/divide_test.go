package rows_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/urlsieve/urlsieve/internal/dev/rowstest"
	"github.com/urlsieve/urlsieve/internal/format"
	"github.com/urlsieve/urlsieve/internal/guess"
	"github.com/urlsieve/urlsieve/internal/link"
	"github.com/urlsieve/urlsieve/internal/rows"
)

var expand = strings.NewReplacer("<A>", "https://example.com/a", "<B>", "https://example.com/b").Replace

func TestARowCountsOnceForEachURL(t *testing.T) {
	for _, c := range []struct {
		options         rows.Options
		input, raw, url string
	}{
		{rows.Options{Split: "|"}, "id,url,t\r\n1,<A> | <B>|,x\r\n2,|,y\r\n", "1,<A>,x\r\n1,<B>,x\r\n2,|,y\r\n", "<A> <B> |"},
		{rows.Options{Split: ","}, "url,t\n\"<A>?q=1,2,<B>, N/A\",x\n", "\"<A>?q=1,2\",x\n<B>,x\nN/A,x\n", "<A>?q=1,2 <B> N/A"},
		{rows.Options{Split: "\n"}, "url\n\"<A>\r\n<B>\"\n", "<A>\n<B>\n", "<A> <B>"},
		{rows.Options{Split: ";"}, "<A>;<B>\nexample.com;example.org\n", "<A>\n<B>\nexample.com\nexample.org\n", "<A> <B> example.com example.org"},
		{rows.Options{Split: "|"}, "n,sites\n1,example.com|example.org\n", "1,example.com\n1,example.org\n", "example.com example.org"},
		{rows.Options{Split: "|", Format: format.Words, Column: "2"}, "x  <A>|<B> y\n", "x  <A> y\nx  <B> y\n", "<A> <B>"},
		{rows.Options{Split: " "}, "\ufeff" + `{"url": "<A> <B>\"", "n":1}`, `{"url": "<A>", "n":1}` + "\n" + `{"url": "<B>\"", "n":1}` + "\n", `<A> <B>"`},
		{rows.Options{Column: "to.#"}, `{"to":[ "<A>", 5, "<B>" ]}` + "\n" + `{"to":[]}`,
			`{"to":["<A>"]}` + "\n" + `{"to":[5]}` + "\n" + `{"to":["<B>"]}` + "\n" + `{"to":[]}` + "\n", "<A>  <B> "},
		{rows.Options{Column: "a.#.b.#.u"}, `{"a":[{},{"b":[{"u":"<A>"},{"u":"<B>"}],"c":1}]}`,
			`{"a":[{}]}` + "\n" + `{"a":[{"b":[{"u":"<A>"}],"c":1}]}` + "\n" + `{"a":[{"b":[{"u":"<B>"}],"c":1}]}` + "\n", " <A> <B>"},
		{rows.Options{Column: "#", Format: format.JSONL}, ` ["<A>","<B>"] `, ` ["<A>"] ` + "\n" + ` ["<B>"] ` + "\n", "<A> <B>"},
	} {
		_, all, err := rowstest.Read(t, strings.NewReader(expand(c.input)), c.options)
		raw := ""
		for _, row := range all {
			raw += row.Raw
		}
		if err != nil || raw != expand(c.raw) || rowstest.URLs(all) != expand(c.url) {
			t.Errorf("%q: got %q with the URLs %q, %v", c.input, raw, rowstest.URLs(all), err)
		}
	}
}

func TestOneRowMayFillManyTables(t *testing.T) {
	const urls = 3 * rows.MaxTableRows
	var cell strings.Builder
	for i := range urls {
		fmt.Fprintf(&cell, "/%d|", i)
	}
	base, _ := link.ParseBase("https://example.com")
	input := "url,note\n" + cell.String() + ",x\n\n/last,y\n" + strings.Repeat("z", 1<<20)
	_, all, err := rowstest.Read(t, strings.NewReader(input), rows.Options{Split: "|", Base: base, MaxRow: 1 << 19})
	if err == nil || !strings.Contains(err.Error(), "the row is longer") || len(all) != urls+1 {
		t.Fatalf("got %d rows, %v", len(all), err)
	}
	for i, row := range all[:urls] {
		if want := (rowstest.Row{Raw: fmt.Sprintf("/%d,x\n", i), URL: fmt.Sprintf("https://example.com/%d", i), Line: 2}); row != want {
			t.Fatalf("got %#v, want %#v", row, want)
		}
	}
	if all[urls].Line != 4 {
		t.Errorf("the last row is %#v", all[urls])
	}
}

func TestFields(t *testing.T) {
	for _, c := range []struct {
		options           rows.Options
		input, name, want string
	}{
		{rows.Options{}, "url,Seen At\n<A>,\"1,\"\"2\"\"\"\r\n", "seenat", `1,"2"`},
		{rows.Options{}, "url,n\n<A>\n", "2", ""},
		{rows.Options{NoQuotes: true}, "url\tn\n<A>\t\"x\"\n", "n", `"x"`},
		{rows.Options{Format: format.Words}, "<A> [\x1b[32m200\x1b[0m]\n", "2", "200"},
		{rows.Options{}, `{"url":"<A>","at":{"N":1.50}}`, "at.n", "1.50"},
		{rows.Options{}, `{"url":"<A>","at":["\u0061"]}`, "at.0", "a"},
		{rows.Options{}, `{"url":"<A>","at":null}`, "at", ""},
	} {
		layout, all, err := rowstest.Read(t, strings.NewReader(expand(c.input)), c.options)
		if err != nil {
			t.Fatal(err)
		}
		if field, err := layout.Field(c.name); err != nil || string(field.Append(nil, []byte(all[0].Raw))) != c.want {
			t.Errorf("%q: %s is not %q: %v", c.input, c.name, c.want, err)
		}
		_, err = layout.Field("missing")
		if _, isColumn := errors.AsType[*rows.ColumnError](err); !isColumn {
			t.Errorf("%q: a missing column gives %v", c.input, err)
		}
	}
}

// FuzzOptions reads any input under the options that rewrite rows or URLs.
func FuzzOptions(f *testing.F) {
	for _, input := range []string{
		"id,url\n1,\"<A>|/b,c\" \n2, \"../x\"\n", "\x1b[1m<A>\x1b[0m [200]\t\"/b|c\"\n",
		`{"to":[{"u":"<A>|<B>"},[],"x"]}` + "\n" + `{"to":["/a"]}`, "Host;Path;Terms\nexample.com;/a;<A>\nexample.org;/b;<A>\n",
	} {
		for bits := range uint8(6) {
			f.Add(expand(input), bits*43)
		}
	}
	base, _ := link.ParseBase("https://example.com/a/b")
	f.Fuzz(func(t *testing.T, input string, bits uint8) {
		options := rows.Options{
			Split:     []string{"", "|", ",", " "}[bits&3],
			Column:    []string{"", "2", "to.#", "to.#.u"}[bits>>2&3],
			Format:    []rows.Format{format.Auto, format.Words}[bits>>4&1],
			Base:      []*link.Base{nil, base}[bits>>5&1],
			NoQuotes:  bits>>6&1 == 1,
			ChunkSize: 64, MaxRow: 1 + len(input),
		}
		layout, all, _ := rowstest.Read(t, strings.NewReader(input), options)
		for i, row := range all {
			if row.Raw == "" || row.Fault != 0 && row.URL != "" || i > 0 && row.Line < all[i-1].Line {
				t.Fatalf("%q: the row %#v is malformed", input, row)
			}
			guess.AdviseOnRow(layout, []byte(row.Raw), []byte(row.URL), row.Fault)
			for _, alternative := range layout.Alternatives {
				alternative.Field(nil, []byte(row.Raw))
			}
		}
	})
}
