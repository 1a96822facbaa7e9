package catalog

import (
	"bytes"
	"testing"

	"github.com/urlsieve/urlsieve/fetch"
)

func TestFieldsOfAMergedPageKeepTheirNumbers(t *testing.T) {
	const key = "https://example.com/a"
	stored := (&Entry{Result: fetch.Result{Canonical: "new"}, Kept: &fetch.Copy{Canonical: "old"}, ByRedirect: true}).encode(key)
	if want := "\x32\x00" + "\x33\x03new" + "\x34\x03old"; !bytes.Contains(stored, []byte(want)) {
		t.Errorf("%q lacks %q", stored, want)
	}
	if e, err := decode(key, stored); err != nil || !e.ByRedirect || e.Canonical != "new" || e.Kept.Canonical != "old" {
		t.Errorf("got %+v, %v", e, err)
	}
}
