package parquet_test

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"strings"
	"testing"

	"github.com/urlsieve/urlsieve/internal/dev/python"
	"github.com/urlsieve/urlsieve/internal/format"
	"github.com/urlsieve/urlsieve/internal/format/parquet"
	"github.com/urlsieve/urlsieve/internal/hint"
	"github.com/urlsieve/urlsieve/internal/rows"
)

type schemaSource interface {
	NewWriter(io.Writer, []parquet.Added) *parquet.Writer
}

// join writes all rows of some inputs, with 7 in each added column.
func join(schema schemaSource, inputs []input, added ...parquet.Added) ([]byte, error) {
	var out bytes.Buffer
	writer := schema.NewWriter(&out, added)
	defer writer.Close()
	for _, in := range inputs {
		for _, row := range in.rows {
			if err := writer.Add(in.Table, row.Line, []byte(row.Raw), [][]byte{[]byte("7")}[:len(added)]); err != nil {
				return nil, err
			}
		}
	}
	err := writer.Finish()
	return out.Bytes(), err
}

func joinPlain(inputs []input) ([]byte, error) {
	for _, in := range inputs {
		if mine, firsts := in.Difference(inputs[0].Table); mine != firsts {
			return nil, hint.With(fmt.Errorf("%s, not %s", mine, firsts), "pass --union")
		}
	}
	return join(inputs[0], inputs)
}

func joinUnion(inputs []input) ([]byte, error) {
	var union parquet.Union
	for _, in := range inputs {
		if err := union.Add(in.Table); err != nil {
			return nil, err
		}
	}
	for i, in := range inputs { // as a run opens them again
		if len(in.rows) > 0 {
			inputs[i] = must(read(in.path, in.options))
		}
	}
	return join(&union, inputs)
}

func TestPyarrowReadsJoinedFilesAsTheirInputs(t *testing.T) {
	t.Parallel()
	run, dir := python.With(t, "pyarrow", "pandas"), t.TempDir()
	script := filepath.Join(filepath.Dir(sample("")), "joins.py")
	run(script, "write", dir)
	for _, folder := range must(filepath.Glob(filepath.Join(dir, "*"))) {
		var inputs []input
		for _, path := range must(filepath.Glob(filepath.Join(folder, "*"))) {
			inputs = append(inputs, must(read(path, rows.Options{})))
		}
		withAdded := func(inputs []input) ([]byte, error) {
			return join(inputs[0], inputs[:1], parquet.Added{Name: "n", IsNumber: true})
		}
		for name, write := range map[string]func([]input) ([]byte, error){"plain": joinPlain, "union": joinUnion, "added": withAdded} {
			if data, err := write(inputs); err == nil {
				writeFile(t, filepath.Join(folder, name+".parquet"), data)
			} else if writeFile(t, filepath.Join(folder, name+".txt"), []byte(err.Error())); hint.Of(err) == "" {
				t.Errorf("no hint for %v", err)
			}
		}
	}
	run(script, "check", dir)
}

// stringTable returns an input of one row.
func stringTable(t *testing.T, urlColumn, header, row string, added ...parquet.Added) input {
	var out bytes.Buffer
	writer := parquet.NewCellWriter(&out, strings.Split(header, ","), added)
	if err := errors.Join(writer.Add(bytes.Split([]byte(row), []byte(","))), writer.Finish()); err != nil {
		t.Fatal(err)
	}
	return must(read(writeFile(t, filepath.Join(t.TempDir(), "in.parquet"), out.Bytes()), rows.Options{Column: urlColumn}))
}

func TestTheURLColumnsOfAUnionAreOne(t *testing.T) {
	inputs := []input{stringTable(t, "url", "url,a", "a.com,1"), stringTable(t, "link", "b,url,link", "2,other,b.com")}
	joined := must(read(writeFile(t, filepath.Join(t.TempDir(), "out.parquet"), must(joinUnion(inputs))), rows.Options{}))
	if got, want := must(joined.print(format.CSV)), "url,a,b,url_1\na.com,1,,\nb.com,,2,other\n"; got != want {
		t.Errorf("got\n%swant\n%s", got, want)
	}
}

func TestAUnionRefusesATableAndGoesOn(t *testing.T) {
	words, numbers := stringTable(t, "url", "url,v", "a.com,x"), stringTable(t, "url", "url,w", "b.com,y,1", parquet.Added{Name: "v", IsNumber: true})
	var union parquet.Union
	if err := union.Add(words.Table); err != nil {
		t.Fatal(err)
	}
	got, _ := errors.AsType[*parquet.TypeError](union.Add(numbers.Table))
	if want := (parquet.TypeError{Column: "v", Type: "int64", Earlier: "string", EarlierFile: words.path}); got == nil || *got != want {
		t.Errorf("got %v", got)
	}
	if !bytes.Equal(must(join(&union, []input{words})), must(words.write())) {
		t.Error("the table that was refused left a trace")
	}
	if _, err := join(&union, []input{numbers}); err == nil {
		t.Error("its rows were written all the same")
	}
}

func TestSizeForetellsTheFile(t *testing.T) {
	var cells, copied bytes.Buffer
	check := func(what string, foretold int64, finish func() error, out *bytes.Buffer) {
		if err := finish(); err != nil || foretold < int64(out.Len())*4/5 || foretold > int64(out.Len())*5/4 {
			t.Errorf("%s: %d bytes foretold, %d written, error %v", what, foretold, out.Len(), err)
		}
	}
	cellWriter := parquet.NewCellWriter(&cells, []string{"url"}, nil)
	for i := range 20_000 {
		if err := cellWriter.Add([][]byte{fmt.Appendf(nil, "https://example.com/a/long/way/down/%d", i*i)}); err != nil || cellWriter.Size() <= 0 {
			t.Fatal(err)
		}
	}
	check("cells", cellWriter.Size(), cellWriter.Finish, &cells)

	in := must(read(writeFile(t, filepath.Join(t.TempDir(), "in.parquet"), cells.Bytes()), rows.Options{}))
	writer := in.NewWriter(&copied, nil)
	defer writer.Close()
	for _, row := range in.rows[:10_000] {
		if err := writer.Add(in.Table, row.Line, nil, nil); err != nil {
			t.Fatal(err)
		}
	}
	check("copies", writer.Size(), writer.Finish, &copied)
}
