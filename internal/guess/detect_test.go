package guess_test

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/unicode"

	"github.com/urlsieve/urlsieve/internal/dev/rowstest"
	"github.com/urlsieve/urlsieve/internal/format"
	"github.com/urlsieve/urlsieve/internal/guess"
	"github.com/urlsieve/urlsieve/internal/hint"
	"github.com/urlsieve/urlsieve/internal/rows"
	"github.com/urlsieve/urlsieve/internal/source"
)

// expand writes out the two URLs that the cases call A and B.
var expand = strings.NewReplacer("<A>", "https://example.com/a", "<B>", "https://example.com/b").Replace

// readFiles reads files that are given as a name, its content, a name, its content, and so on.
func readFiles(t *testing.T, options rows.Options, files ...string) (*rows.Layout, []rowstest.Row, error) {
	t.Helper()
	dir := t.TempDir()
	var paths []string
	for i := 0; i < len(files); i += 2 {
		paths = append(paths, filepath.Join(dir, files[i]))
		if err := os.WriteFile(paths[i/2], []byte(expand(files[i+1])), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	r, err := guess.NewReader(paths, nil, options)
	if err != nil {
		t.Fatal(err)
	}
	defer r.Close()
	first, err := r.First()
	if err != nil {
		return nil, nil, err
	}
	all, err := rowstest.ReadAll(r)
	return first.Layout, all, err
}

func TestDetection(t *testing.T) {
	for _, c := range []struct {
		name, content string
		options       rows.Options
		kind          rows.Kind
		top, urls     string // top is the preamble and the header
	}{
		{"comma.csv", "id,url\n1,<A>\n2,<B>", rows.Options{}, rows.Cells, "id,url\n", "<A> <B>"},
		{"semicolon", "id; URL \r\n1,5;<A>,1\r\n", rows.Options{}, rows.Cells, "id; URL \r\n", "<A>,1"},
		{"tab", "id\tlink\n1\t<A>\n", rows.Options{}, rows.Cells, "id\tlink\n", "<A>"},
		{"bar", "id|url\r1|<A>\r2|<B>\r", rows.Options{}, rows.Cells, "id|url\r", "<A> <B>"},
		{"mark-and-quotes", "\ufeff\"url\",\"from\"\n\"<A>\",\"<B>\"\n", rows.Options{}, rows.Cells, "\ufeff\"url\",\"from\"\n", "<A>"},
		{"excel", "sep=;\nid;url\n1;<A>\n;\n", rows.Options{}, rows.Cells, "sep=;\nid;url\n", "<A>"},
		{"titles", "Internal - All\nMade today\nAddress,Code\n<A>,200\n", rows.Options{}, rows.Cells, "Internal - All\nMade today\nAddress,Code\n", "<A>"},
		{"joined", "id,url\n1,<A>\n\ufeffid,url\r\n2,<B>\n", rows.Options{}, rows.Cells, "id,url\n", "<A> <B>"},
		{"headerless", "1,<A>,x\n2,<B>,y\n", rows.Options{}, rows.Cells, "", "<A> <B>"},
		{"short-row", "url,id,note\n<A>\n<B>,2\n", rows.Options{}, rows.Cells, "url,id,note\n", "<A> <B>"},
		{"inches", "note,url\n5\" disk,<A>\n3\" disk,<B>\n", rows.Options{}, rows.Cells, "note,url\n", "<A> <B>"},
		{"one-column", "url\n<A>,1\n\"<B>,2\"\n", rows.Options{}, rows.Cells, "url\n", "<A>,1 <B>,2"},
		{"commas.txt", "<A>,1\n<A>,2,\"3\n", rows.Options{}, rows.Line, "", "<A>,1 <A>,2,\"3"},
		{"even.csv", "<A>,1\n<B>,2\n", rows.Options{}, rows.Cells, "", "<A> <B>"},
		{"uneven.csv", "<A>,1\n<B>\n", rows.Options{}, rows.Cells, "", "<A>,1 <B>"},
		{"told-delimiter", "<A>,1\n<B>,2\n", rows.Options{Delimiter: ','}, rows.Cells, "", "<A> <B>"},
		{"told-lines.csv", "<A>\t1\n<B>\t2\n", rows.Options{Format: format.Lines}, rows.Line, "", "<A>\t1 <B>\t2"},
		{"told-number", "from,to\n<A>,<B>\n", rows.Options{Column: "2"}, rows.Cells, "from,to\n", "<B>"},
		{"told-name", "From,Final URL\n<A>,<B>\n", rows.Options{Column: "finalurl"}, rows.Cells, "From,Final URL\n", "<B>"},
		{"told-no-header", "id,url\n1,<A>\n", rows.Options{NoHeader: true}, rows.Cells, "", "url <A>"},
		{"told-header", "<A>\n<B>\n", rows.Options{HasHeader: true}, rows.Cells, "<A>\n", "<B>"},
		{"hosts", "example.com\nexample.org\n", rows.Options{}, rows.Line, "", "example.com example.org"},
		{"json", `{"n":1,"url":"https:\/\/example.com\/\u0061"}` + "\n", rows.Options{}, rows.Fields, "", "<A>"},
		{"json-replacement", `{"url":"<A>\uFFFD\ud83d\ude00"}`, rows.Options{}, rows.Fields, "", "<A>\ufffd😀"},
		{"json-nested", `{"page":{"link":"<A>"},"t":"x"}`, rows.Options{}, rows.Fields, "", "<A>"},
		{"json-path", `{"url":"<A>","to":[{"u":"<B>"}]}`, rows.Options{Column: "to.0.u"}, rows.Fields, "", "<B>"},
		{"json-dotted-name", `{"url":"<A>","to.u":"<B>"}`, rows.Options{Column: "to.u"}, rows.Fields, "", "<B>"},
		{"not-utf8", "url,t\n<A>\xe9,\xff\n<B>,x\n", rows.Options{}, rows.Cells, "url,t\n", "<A>\xe9 <B>"},
		{"code-page", "url\n<A>\xe9\n", rows.Options{Config: source.Config{Encoding: charmap.Windows1252}}, rows.Cells, "url\n", "<A>é"},
		{"comment", "# places, by date\n<A>,1\n<A>,2\n<B>\n", rows.Options{}, rows.Line, "", "# places, by date <A>,1 <A>,2 <B>"},
		{"word-above-list", "intranet\n<A>\n", rows.Options{}, rows.Line, "", "intranet <A>"},
		{"name-above-list", "Final URL\n<A>,1\n<B>\n", rows.Options{}, rows.Cells, "Final URL\n", "<A>,1 <B>"},
		{"ragged-export", "Address,Note\n<A>,x\n<B>\n", rows.Options{}, rows.Cells, "Address,Note\n", "<A> <B>"},
		{"no-scheme", "example.com?p=1,2\nexample.com?p=1,3,4\n", rows.Options{}, rows.Line, "", "example.com?p=1,2 example.com?p=1,3,4"},
		{"host-in-title", "Site,example.com\nurl,host\n<A>,example.com\n", rows.Options{}, rows.Cells, "Site,example.com\nurl,host\n", "<A>"},
		{"url-and-host", "target,host\n<A>,example.com\n", rows.Options{}, rows.Cells, "target,host\n", "<A>"},
		{"own-report", "Address,fetch_final_url\n<A>,<B>\n", rows.Options{}, rows.Cells, "Address,fetch_final_url\n", "<A>"},
		{"header-only", "Address,Status Code\n", rows.Options{}, rows.Cells, "Address,Status Code\n", ""},
		{"json-under-banner", "starting\n" + `{"url":"<A>"}` + "\n", rows.Options{}, rows.Fields, "", " <A>"},
		{"blank", "\n \r\n", rows.Options{}, rows.Line, "", ""},
	} {
		layout, all, err := readFiles(t, c.options, c.name, c.content)
		if err != nil {
			t.Errorf("%s: %v", c.name, err)
			continue
		}
		top := string(layout.Preamble) + string(layout.Header)
		if layout.Kind != c.kind || top != expand(c.top) || rowstest.URLs(all) != expand(c.urls) || layout.Warning != nil {
			t.Errorf("%s: got %d under %q with URLs %q and the warning %v", c.name, layout.Kind, top, rowstest.URLs(all), layout.Warning)
		}
	}
}

func TestAListThatMayBeATableWarns(t *testing.T) {
	for _, content := range []string{"<A>,1\n<A>,2\n", "Links, by date\n<A>,1\n<A>,2\n<B>\n"} {
		layout, all, err := readFiles(t, rows.Options{}, "list", content)
		if err != nil || !strings.Contains(rowstest.URLs(all), expand("<A>,1 <A>,2")) || !strings.Contains(hint.Of(layout.Warning), "-d") {
			t.Errorf("%q: got %q, %v, %v", content, rowstest.URLs(all), layout.Warning, err)
		}
	}
}

func TestASlowPipeIsDetectedByItsFirstRows(t *testing.T) {
	for start, warns := range map[string]bool{
		`{"msg":"start","host":"example.com"}` + "\n": true,
		"site,link\nexample.com,\n":                   true,
		"id,url\n1,example.com\n":                     false,
		expand("<A>\r<B>"):                            false,
	} {
		open, writer := io.Pipe()
		r, _ := guess.NewReader([]string{"-"}, io.MultiReader(strings.NewReader(start), open), rows.Options{})
		if first, err := r.First(); err != nil || warns != (first.Layout.Warning != nil) {
			t.Errorf("%q: got %+v, %v", start, first, err)
		}
		writer.Close()
		r.Close()
	}
}

func TestUndecodableURLsDoNotMerge(t *testing.T) {
	_, all, err := readFiles(t, rows.Options{Config: source.Config{Encoding: japanese.ShiftJIS}}, "in", "url,note\n<A>\xa0,x\n<B>,\xa0\n")
	if err != nil || len(all) != 2 || all[0].Fault != rows.Undecodable || all[1].Fault != 0 {
		t.Errorf("got %#v, %v", all, err)
	}
}

func TestUTF16(t *testing.T) {
	text := expand("id\turl\r\n1\t<A>/é😀\r\n")
	for _, order := range []unicode.Endianness{unicode.LittleEndian, unicode.BigEndian} {
		for _, mark := range []unicode.BOMPolicy{unicode.UseBOM, unicode.IgnoreBOM} {
			encoded, _ := unicode.UTF16(order, mark).NewEncoder().String(text)
			layout, all, err := rowstest.Read(t, rowstest.Trickle{Reader: strings.NewReader(encoded), Size: 1}, rows.Options{})
			if err != nil || len(all) != 1 || string(layout.Header)+all[0].Raw != text {
				t.Errorf("%q: got %#v, %v", encoded, all, err)
			}
		}
	}
}

func TestFaults(t *testing.T) {
	for content, want := range map[string]rows.Fault{
		"id,url\n1,\"https://\"example.com/\"\n2,<B>\n":     rows.OpenQuote,
		"id,url\n1,\"<A>\n2,<B>\n":                          rows.OpenQuote,
		"id,url\n1,\"<A>\n\"2\",\"<B>\"\n":                  rows.OpenQuote,
		"id,url\n1,<A>,cut\n2,<B>\n":                        rows.TooWide,
		"id,url,\n1,<A>,cut\n2,<B>,\n":                      rows.TooWide,
		"id,url\n1\n2,<B>\n":                                rows.TooShort,
		`{"url":"<A>"` + "\n" + `{"url":"<B>"}`:             rows.BadJSON,
		`{"url":"<A>"}{"url":"x"}` + "\n" + `{"url":"<B>"}`: rows.BadJSON,
		`{"url":"<A>\ud83d"}` + "\n" + `{"url":"<B>"}`:      rows.Undecodable,
		`{"url":5}` + "\n" + `{"url":"<B>"}`:                rows.NoField,
	} {
		_, all, err := readFiles(t, rows.Options{}, "in", content)
		if err != nil || len(all) != 2 || all[0].Fault != want || all[1].URL != expand("<B>") {
			t.Errorf("%q: got %#v, %v", content, all, err)
		}
	}
}

func TestRefusals(t *testing.T) {
	for _, c := range []struct {
		content       string
		options       rows.Options
		message, cure string
	}{
		{"from,to\n<A>,<B>\n", rows.Options{}, `cannot tell which column has the URLs: "from" (such as "https://example.com/a"), "to" (such as`, "--column"},
		{"Host,Notes\nexample.com,<A>\nexample.org,\n", rows.Options{}, `"Host" (such as "example.com"), "Notes"`, "--column"},
		{"id,url\n", rows.Options{Format: format.JSONL}, "in:1: the line is not valid JSON", "--format"},
		{"id,name\n1,x\n", rows.Options{}, `no column holds URLs; the columns are "id", "name"`, "--column"},
		{"id,url\n1,<A>\n", rows.Options{Column: "link"}, `there is no column "link"; the columns are "id", "url"`, "--column"},
		{"id,url\n1,<A>\n", rows.Options{Column: "3"}, `there is no column "3"`, "--column"},
		{`{"a":{"b":"<A>"}}`, rows.Options{Column: "a.c"}, `the columns are "a.b"`, "--column"},
		{`{"a":` + strings.Repeat("[", 1e6), rows.Options{}, "in:1: JSON is nested more than 256 deep", "flatten"},
		{"\n<A>" + strings.Repeat("x", 200_000), rows.Options{MaxRow: 100}, "in:2: the row is longer than 100 bytes", "--max-row-size"},
		{"url" + strings.Repeat(",", rows.MaxColumns), rows.Options{}, "more than 100000 columns", ""},
		{"PAR1\x15\x04", rows.Options{}, "damaged Parquet", "again"},
	} {
		_, _, err := readFiles(t, c.options, "in", c.content)
		if err == nil || !strings.Contains(err.Error(), c.message) || !strings.Contains(hint.Of(err), c.cure) {
			t.Errorf("%.40q: got %v, with the hint %q", c.content, err, hint.Of(err))
		}
		if _, isColumn := errors.AsType[*rows.ColumnError](err); isColumn != (c.cure == "--column") {
			t.Errorf("%.40q: is a ColumnError: %v", c.content, isColumn)
		}
	}
}

func TestSeveralFiles(t *testing.T) {
	_, all, err := readFiles(t, rows.Options{}, "empty", "", "one", "id,url\n1,<A>", "two", "\ufeff\"ID\",URL\r\n\r\n2,<B>\r\n", "three", "3,<A>\n")
	if err != nil || rowstest.URLs(all) != expand("<A> <B> <A>") || all[0].Raw != expand("1,<A>\n") || all[1].Line != 3 {
		t.Errorf("got %#v, %v", all, err)
	}
	_, all, err = readFiles(t, rows.Options{}, "no-rows", "Code,Address\n", "rows", "Code,Address\n200,<A>\n")
	if err != nil || rowstest.URLs(all) != expand("<A>") {
		t.Errorf("after a file with no rows: got %#v, %v", all, err)
	}
	_, all, err = readFiles(t, rows.Options{}, "table", "url,n\n<A>,1\n", "list", "<B>,1\n<B>,2\n")
	if err != nil || rowstest.URLs(all) != expand("<A> <B>,1 <B>,2") {
		t.Errorf("a list after a table: got %#v, %v", all, err)
	}
	for _, other := range []string{"url,id\n<B>,2\n", "id;url\n2;<B>\n", "<B>\n", `{"url":"<B>"}`, "<B>\t2\n"} {
		_, all, err = readFiles(t, rows.Options{}, "one", "id,url\n1,<A>\n", "two", other)
		if err != nil || rowstest.URLs(all) != expand("<A> <B>") {
			t.Errorf("%q: got %#v, %v", other, all, err)
		}
	}
}

func TestLongRowsAndManyRows(t *testing.T) {
	long := expand("<A>") + strings.Repeat("x", 3*rows.DefaultChunkSize)
	content := "url,note\n" + long + ",\"" + strings.Repeat("line\n", 70_000) + "\"\n" + strings.Repeat("a\n", 3*rows.MaxTableRows) + "<B>\n"
	_, all, err := readFiles(t, rows.Options{}, "in", content)
	if err != nil || len(all) != 2+3*rows.MaxTableRows || all[0].URL != long {
		t.Fatalf("got %d rows, %v", len(all), err)
	}
	if last := all[len(all)-1]; last.URL != expand("<B>") || last.Line != 70_003+3*rows.MaxTableRows {
		t.Errorf("the last row is %#v", last)
	}
}
