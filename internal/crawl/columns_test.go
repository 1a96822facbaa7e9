package crawl

import (
	"fmt"
	"slices"
	"testing"

	"github.com/urlsieve/urlsieve/fetch"
)

func TestAColumnIsOneEntry(t *testing.T) {
	own := optionalColumns
	defer func() { optionalColumns = own }()
	optionalColumns = slices.Clone(own)
	for i := len(own); i < 64; i++ {
		optionalColumns = append(optionalColumns, optionalColumn{
			name: fmt.Sprint("fetch_", i), numeric: i == 63, cell: func(*fetch.Result, []byte) string { return fmt.Sprint(i) },
		})
	}
	var added Added
	if err := added.Set("63,key,20"); err != nil {
		t.Fatal(err)
	}
	fixed := len(resultColumns)
	if got := fmt.Sprint(added.names()[fixed:], added.cells(&fetch.Result{}, []byte("k"))[fixed:]); got != "[fetch_key fetch_20 fetch_63] [k 20 63]" {
		t.Errorf("got %s", got)
	}
	if !isNumeric("fetch_63") || isNumeric("fetch_20") || !isResultColumn("fetch_20") {
		t.Error("an added column is not known by its name")
	}
}
