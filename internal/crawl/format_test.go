package crawl

import (
	"strings"
	"testing"
	"time"

	"github.com/urlsieve/urlsieve/fetch"
	"github.com/urlsieve/urlsieve/internal/format"
	"github.com/urlsieve/urlsieve/internal/guess"
	"github.com/urlsieve/urlsieve/internal/rows"
)

func layoutOf(t *testing.T, input string, options rows.Options) *rows.Layout {
	t.Helper()
	reader, err := guess.NewReader([]string{"-"}, strings.NewReader(input), options)
	if err != nil {
		t.Fatal(err)
	}
	defer reader.Close()
	first, err := reader.First()
	if err != nil {
		t.Fatal(err)
	}
	return first.Layout
}

func TestInputColumns(t *testing.T) {
	const u = "https://example.com/a"
	for _, c := range []struct{ name, input, row, header, csv, json string }{
		{"list", "U\n", "U,\"1\n", "url,", `"U,""1",`, `{"url":"U,\"1",`},
		{"table", "\ufeffid;url\r\n1;U\r\n", "\"a;\nb\";\"U\"\r\n", "\ufeffid;url;", "\"a;\nb\";U;", `{"id":"a;\u000ab","url":"U",`},
		{"no header", "1,U\n2,U\n", "1,U\n", "column1,url,", "1,U,", `{"column1":"1","url":"U",`},
		{"short row", "url,t\nU,x\n", "U\n", "url,t,", "U,,", `{"url":"U","t":"",`},
		{"wide row", "url,t\nU,x\n", "U,1,x,\n", "url,t,", `U,"1,x",`, `{"url":"U","t":"1,x",`},
		{"same names", "url,t,t\nU,x,y\n", "U,x,y\n", "url,t,t,", "U,x,y,", `{"url":"U","t":"x","column3":"y",`},
		{"a report", "url,fetch_outcome\nU,failed\n", "U,failed\n", "url,", "U,", `{"url":"U",`},
		{"JSON", `{"url":"U"}` + "\n", `{"url": "U", "n":[1e99], "fetch_size":1}`, "url,row,",
			`U,"{""url"": ""U"", ""n"":[1e99], ""fetch_size"":1}",`, `{"url":"U","n":[1e99],"input_fetch_size":1,`},
		{"a JSON report", `{"url":"U"}` + "\n", `{"url":"U","fetch_key":1,"fetch_outcome":2}`, "url,row,",
			`U,"{""url"":""U"",""fetch_key"":1,""fetch_outcome"":2}",`, `{"url":"U",`},
		{"an index", "url,fetch_time,input_fetch_time,fetch_key\nU,1,2,3\n", "U,1,2,3\n", "url,input_input_fetch_time,input_fetch_time,fetch_key,",
			"U,1,2,3,", `{"url":"U","input_input_fetch_time":"1","input_fetch_time":"2","fetch_key":"3",`},
		{"JSON on several lines", `{"url":"U"}` + "\n", "{\"url\":\"U\",\"n\":[\n1]}", "url,row,",
			"U,\"{\"\"url\"\":\"\"U\"\",\"\"n\"\":[\n1]}\",", `{"url":"U","n":[1],`},
		{"bad JSON", `{"url":"U"}` + "\n", `{"url"`, "url,row,", `U,"{""url""",`, `{"url":"U","row":"{\"url\"",`},
	} {
		expand := strings.NewReplacer("U", u).Replace
		layout, row := layoutOf(t, expand(c.input), rows.Options{}), []byte(expand(c.row))
		table := newFormat(layout, Style{Format: format.CSV})
		if got := string(table.Header()); !strings.HasPrefix(got, c.header+"fetch_outcome") || !strings.HasSuffix(got, "fetch_time"+layout.LineEnd) {
			t.Errorf("%s: header %q", c.name, got)
		}
		if got := string(table.appendInput(nil, row, u)); got != expand(c.csv) {
			t.Errorf("%s: CSV %q", c.name, got)
		}
		if got := string(newFormat(layout, Style{Format: format.JSONL}).appendInput(nil, row, u)); got != expand(c.json) {
			t.Errorf("%s: JSON %q", c.name, got)
		}
	}
}

func TestResultColumnsKeepServerTextInert(t *testing.T) {
	layout := layoutOf(t, "https://example.com/\n", rows.Options{})
	r := &fetch.Result{
		Outcome: fetch.Failed, Status: 500, FinalURL: "https://example.com/?a&b", ContentType: "\t=SUM(1,2)",
		Err:  &fetch.Error{Kind: fetch.KindHTTP, Detail: "a\nb\x1b[2J\xff"},
		Time: time.Date(2024, 5, 6, 8, 8, 9, 0, time.FixedZone("", 3600)),
	}
	for kind, want := range map[rows.Format]string{
		format.CSV: `failed,500,https://example.com/?a&b,"'=SUM(1,2)",,,,http: a b [2J` + "\ufffd," + stamp + "\n",
		format.JSONL: `"fetch_outcome":"failed","fetch_status":500,"fetch_final_url":"https://example.com/?a&b",` +
			`"fetch_content_type":"'=SUM(1,2)","fetch_size":null,"fetch_sha256":null,"fetch_path":null,` +
			`"fetch_error":"http: a b [2J` + "\ufffd" + `","fetch_time":"` + stamp + "\"}\n",
	} {
		if got := string(newFormat(layout, Style{Format: kind}).appendResult(nil, r, nil)); got != want {
			t.Errorf("got  %q\nwant %q", got, want)
		}
	}
}

func TestAddedColumns(t *testing.T) {
	var added Added
	if err := added.Set("offset, Redirects,modified,fetch_filename,change,key"); err != nil {
		t.Fatal(err)
	}
	if err := new(Added).Set("key,etag"); err == nil || !strings.Contains(err.Error(), "key, change, filename") {
		t.Errorf("an unknown name gave %v", err)
	}
	f := newFormat(layoutOf(t, "url,fetch_key\nhttps://example.com/,1\n", rows.Options{}), Style{Added: added})
	if got := string(f.Header()); !strings.HasPrefix(got, "url,input_fetch_key,") ||
		!strings.HasSuffix(got, ",fetch_time,fetch_key,fetch_change,fetch_filename,fetch_modified,fetch_redirects,fetch_offset\n") {
		t.Errorf("header %q", got)
	}
	for want, r := range map[string]*fetch.Result{
		"ok,200,,,0,,00000.tar,,,k,same,'=a.csv,1994-11-06T08:49:37Z,2,0\n": {
			Outcome: fetch.OK, Status: 200, Path: "00000.tar", Change: fetch.Same, Filename: "=a.csv",
			LastModified: "Sunday, 06-Nov-94 08:49:37 GMT", Redirects: 2,
		},
		"ok,200,,,,,ab/cd.tar,,,k,,,yesterday,0,\n": {Outcome: fetch.OK, Status: 200, Size: -1, Path: "ab/cd.tar", LastModified: "yesterday"},
		",,,,,,,,,k,,,,,\n":                         {},
	} {
		if got := string(f.appendResult(nil, r, []byte("k"))); got != want {
			t.Errorf("got  %q\nwant %q", got, want)
		}
	}
}
