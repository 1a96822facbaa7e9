package output

import (
	"bytes"
	"encoding/csv"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/urlsieve/urlsieve/internal/format"
)

// Wherever a kill cuts a table, nothing is dropped, and a CSV reader finds the row that is added next.
func TestTornRowSwallowsNothing(t *testing.T) {
	const header, added = "url,note\n", `"https://example.com/c","x"` + "\n"
	const text = header + `"https://example.com/a","two` + "\n" + `""lines"", and more"` + "\nhttps://example.com/b,\"\"\r\n"
	path := filepath.Join(t.TempDir(), "rows.csv")
	for cut := range len(text) + 1 {
		if err := os.WriteFile(path, []byte(text[:cut]), 0o666); err != nil {
			t.Fatal(err)
		}
		file, err := Create(path, Append)
		if err != nil {
			t.Fatal(err)
		}
		file.Begin(format.Shape{Header: []byte(header), Delimiter: ','})
		_, _ = file.WriteString(added)
		if err := file.Commit(false); err != nil {
			t.Fatal(err)
		}
		got, _ := os.ReadFile(path)
		reader := csv.NewReader(bytes.NewReader(got))
		reader.FieldsPerRecord = -1
		rows, err := reader.ReadAll()
		if err != nil || !bytes.HasPrefix(got, []byte(text[:cut])) || !slices.Equal(rows[0], []string{"url", "note"}) ||
			!slices.Equal(rows[len(rows)-1], []string{"https://example.com/c", "x"}) {
			t.Errorf("cut at %d: %q (%v)", cut, got, err)
		}
	}
}
