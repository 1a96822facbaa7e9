package parquet_test

import (
	"cmp"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/urlsieve/urlsieve/internal/dev/rowstest"
	"github.com/urlsieve/urlsieve/internal/format"
	"github.com/urlsieve/urlsieve/internal/format/parquet"
	"github.com/urlsieve/urlsieve/internal/guess"
	"github.com/urlsieve/urlsieve/internal/hint"
	"github.com/urlsieve/urlsieve/internal/rows"
)

var samples = []string{"links", "nested", "types", "encodings"}

func sample(name string) string {
	return filepath.Join("..", "..", "..", "testdata", "parquet", name+".parquet")
}

func readFile(t testing.TB, path string) []byte {
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func writeFile(t testing.TB, path string, data []byte) string {
	if err := os.WriteFile(path, data, 0o666); err != nil {
		t.Fatal(err)
	}
	return path
}

// An input is a file whose URLs were read.
type input struct {
	*parquet.Table
	path    string
	options rows.Options
	rows    []rowstest.Row
}

func read(path string, options rows.Options) (input, error) {
	in := input{path: path, options: options}
	reader, err := guess.NewReader([]string{path}, nil, options)
	if err == nil {
		reader.Accept = func(file *rows.File) error {
			in.Table = parquet.TableOf(file.Layout)
			if err := in.CheckRows(true); err != nil {
				return fmt.Errorf("%s: %w", path, err)
			}
			return nil
		}
		in.rows, err = rowstest.ReadAll(reader)
	}
	return in, err
}

func (in input) print(as rows.Format) (string, error) {
	printer := &parquet.Printer{AsJSON: as == format.JSONL}
	var err error
	defer printer.Close()
	text := slices.Clone(printer.Layout(in.Table).Header)
	for _, row := range in.rows {
		if text, err = printer.Append(text, in.Table, row.Line, []byte(row.Raw)); err != nil {
			break
		}
	}
	return string(text), err
}

func (in input) write() ([]byte, error) { return join(in, []input{in}) }

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func TestValuesAsText(t *testing.T) {
	in := must(read(sample("types"), rows.Options{}))
	for as, want := range map[rows.Format]string{
		format.JSONL: `{"url":"https://example.com/1","flag":true,"tiny":-128,"u32":4294967295,"u64":18446744073709551615,"f32":1.1,"f64":"NaN",` +
			`"money":-0.05,"wide":-12345678901234567890.123,"day":"1969-12-31","clock":"01:02:03.25","moment":"2026-01-02T03:04:05.123456789",` +
			`"id":"f81d4fae-7dec-11d0-a765-00a0c91e6bf6","span":"P14M3DT4.500S","bytes":"\\x00\\xFFa","doc":{"a":[1,2]},` +
			`"names":{"1":"one","2":null},"grid":[[1,null],[],null]}` + "\n" +
			`{"url":"https://example.com/2","flag":false,"tiny":null,"u32":null,"u64":null,"f32":100.0,"f64":1e+300,"money":null,"wide":null,` +
			`"day":null,"clock":null,"moment":null,"id":null,"span":null,"bytes":"plain","doc":null,"names":null,"grid":null}` + "\n",
		format.CSV: "url,flag,tiny,u32,u64,f32,f64,money,wide,day,clock,moment,id,span,bytes,doc,names,grid\n" +
			`https://example.com/1,true,-128,4294967295,18446744073709551615,1.1,NaN,-0.05,-12345678901234567890.123,1969-12-31,01:02:03.25,` +
			`2026-01-02T03:04:05.123456789,f81d4fae-7dec-11d0-a765-00a0c91e6bf6,P14M3DT4.500S,\x00\xFFa,"{""a"": [1, 2]}",` +
			`"{""1"":""one"",""2"":null}","[[1,null],[],null]"` + "\nhttps://example.com/2,false,,,,100.0,1e+300,,,,,,,,plain,,,\n",
	} {
		if got := must(in.print(as)); got != want {
			t.Errorf("got\n%swant\n%s", got, want)
		}
	}
}

func TestEncodings(t *testing.T) {
	var want strings.Builder
	for i := range 300 {
		fmt.Fprintf(&want, `{"url":"https://example.com/%d","square":%d,"quarter":%d.%s,"kind":"kind %d","numbers":[%s]}`+"\n",
			i, i*i-500, i/4, []string{"0", "25", "5", "75"}[i%4], i%3, []string{"", "0", "0,1", "0,1,2"}[i%4])
	}
	if got := must(must(read(sample("encodings"), rows.Options{ChunkSize: 500})).print(format.JSONL)); got != want.String() {
		t.Errorf("got\n%.400s", got)
	}
}

// pick keeps each row as often as times says.
func (in input) pick(times func() int) input {
	all := in.rows
	in.rows = nil
	for _, row := range all {
		in.rows = append(in.rows, slices.Repeat([]rowstest.Row{row}, times())...)
	}
	return in
}

// checkCopy holds what a Writer makes of some rows to what a Printer does.
func checkCopy(t *testing.T, in input, options rows.Options) {
	t.Helper()
	copied := must(read(writeFile(t, filepath.Join(t.TempDir(), "copy.parquet"), must(in.write())), options))
	if got, want := must(copied.print(format.JSONL)), must(in.print(format.JSONL)); got != want {
		t.Fatalf("%s in %s: got\n%.600s\nwant\n%.600s", options.Column, in.path, got, want)
	}
}

func TestCopiesHoldTheChosenRows(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, c := range []struct{ file, column, split string }{
		{"links", "url", ""}, {"types", "url", ""}, {"encodings", "url", "/"},
		{"nested", "page.link", ""}, {"nested", "page.link", "#"}, {"nested", "links.#", ""}, {"nested", "joined", "|"},
	} {
		options := rows.Options{Column: c.column, Split: c.split}
		in := must(read(sample(c.file), options))
		for most := range 4 {
			checkCopy(t, in.pick(func() int { return random.IntN(most + 1) }), options)
		}
	}
}

func TestRowGroupsEndInsideThoseOfTheInput(t *testing.T) {
	options := rows.Options{Column: "page.link"}
	in := must(read(sample("nested"), options)).pick(func() int { return 90_000 })
	copied := must(read(writeFile(t, filepath.Join(t.TempDir(), "copy.parquet"), must(in.write())), options))
	if len(copied.rows) != len(in.rows) {
		t.Fatalf("%d rows of %d", len(copied.rows), len(in.rows))
	}
	every := func(n int) func() int {
		count := 0
		return func() int { count++; return 1 - min(count%n, 1) }
	}
	if got, want := must(copied.pick(every(1000)).print(format.CSV)), must(in.pick(every(1000)).print(format.CSV)); got != want {
		t.Errorf("got\n%.600s\nwant\n%.600s", got, want)
	}
}

func TestAFileThatChangesIsRefused(t *testing.T) {
	path := writeFile(t, filepath.Join(t.TempDir(), "in.parquet"), readFile(t, sample("links")))
	in := must(read(path, rows.Options{}))
	if err := os.Chtimes(path, time.Time{}, time.Now().Add(time.Hour)); err != nil {
		t.Fatal(err)
	}
	_, printErr := in.print(format.CSV)
	_, writeErr := in.write()
	for _, err := range []error{printErr, writeErr} {
		if err == nil || !strings.Contains(err.Error(), "in.parquet: changed while it was being read") {
			t.Errorf("got %v", err)
		}
	}
}

func TestRefusalsNameTheirCause(t *testing.T) {
	links := string(readFile(t, sample("links")))
	withFooter := func(footer string) string {
		return "PAR1\x15" + footer + string([]byte{byte(len(footer)), byte(len(footer) >> 8), byte(len(footer) >> 16), 0}) + "PAR1"
	}
	const snappyURL, group = "\x03url\x15\x02", "\x35\x00\x18\x01a\x15\x02\x00" // a required group of one field
	for want, data := range map[string]string{
		"cut off at byte 500": links[:500],
		"with encryption":     links[:len(links)-1] + "E",
		`:1: column "url": cannot read Parquet with LZO`: strings.Replace(links, snappyURL, "\x03url\x15\x06", 1),
		"the footer cannot be read":                      withFooter(strings.Repeat("\x1c", 1<<20)),
		"nested more than 100 deep":                      withFooter("\x29\xfc\x70" + strings.Repeat(group, 0x70) + "\x16\x00\x00"),
	} {
		_, err := read(writeFile(t, filepath.Join(t.TempDir(), "in.parquet"), []byte(data)), rows.Options{})
		if err == nil || !strings.Contains(err.Error(), want) || hint.Of(err) == "" {
			t.Errorf("got %v, want %s and a hint", err, want)
		}
	}
}

// useInEveryWay fails if an error does not name the file, or if a copy cannot be read.
func useInEveryWay(t *testing.T, dir string, data []byte, column string) (urls int, err error) {
	data = append([]byte("PAR1\x15"), data[min(len(data), 5):]...)
	options := rows.Options{Column: column, MaxRow: 1 << 16}
	in, err := read(writeFile(t, filepath.Join(dir, "in.parquet"), data), options)
	if err == nil {
		_, printErr := in.print(format.JSONL)
		copied, writeErr := join(in, []input{in}, parquet.Added{Name: "n"})
		if err = cmp.Or(printErr, writeErr); writeErr == nil {
			again, err := read(writeFile(t, filepath.Join(dir, "copy.parquet"), copied), options)
			if err != nil || len(again.rows) != len(in.rows) {
				t.Fatalf("the copy has %d rows of %d, error %v", len(again.rows), len(in.rows), err)
			}
		}
	}
	if err != nil && (!strings.Contains(err.Error(), "in.parquet") || hint.Of(err) == "") {
		t.Fatalf("no place or no hint: %v", err)
	}
	return len(in.rows), err
}

func TestDamageLosesNoRowSilently(t *testing.T) {
	random, dir := rand.New(rand.NewPCG(3, 4)), t.TempDir()
	for _, name := range samples {
		sound := readFile(t, sample(name))
		column := map[string]string{"nested": "page.link"}[name]
		want, refusals := must(useInEveryWay(t, dir, sound, column)), 0
		for range 60 {
			data, at := slices.Clone(sound), random.IntN(len(sound))
			data[at] ^= 1 << random.IntN(8)
			got, err := useInEveryWay(t, dir, data, column)
			if _, lostItsName := errors.AsType[*rows.ColumnError](err); err != nil && !lostItsName {
				refusals++
			} else if err == nil && got != want {
				t.Errorf("%s with byte %d changed: %d rows of %d", name, at, got, want)
			}
		}
		if refusals == 0 {
			t.Errorf("%s: no damage was noticed", name)
		}
	}
}

func FuzzFile(f *testing.F) {
	f.Add(readFile(f, sample("links")), "")
	f.Add(readFile(f, sample("types")), "")
	f.Add(readFile(f, sample("nested")), "links.#")
	dir := f.TempDir()
	f.Fuzz(func(t *testing.T, data []byte, column string) { _, _ = useInEveryWay(t, dir, data, column) })
}
